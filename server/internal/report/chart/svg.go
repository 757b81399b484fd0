package chart

import (
	"bytes"
	"fmt"
	"html"
	"html/template"
	"regexp"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// fontFamily has the metrics of the font in which text is measured, wherever it is viewed.
const fontFamily = "Liberation Sans, Arial, Helvetica, sans-serif"

// Inline returns each panel as an svg element for a page.
func (f Figure) Inline() []template.HTML {
	var elements []template.HTML
	extra := f.titleRoom()
	for _, panel := range f.Panels {
		width, height := f.panelSize(panel)
		elements = append(elements, svgElement(width, height+extra, panel.Alt, func(c draw.Canvas) { panel.draw(c, extra) }))
	}
	return elements
}

// InlineScale returns the scale that the panels share as an svg element, or nothing.
func (f Figure) InlineScale() template.HTML {
	if f.Scale == nil {
		return ""
	}
	return svgElement(sharedScaleWidth, sharedScaleHeight, "The colour scale of "+f.ScaleLabel, f.drawScale)
}

// svgElement returns an element that assistive tools read as alt, or skip if that is empty.
func svgElement(width, height vg.Length, alt string, paint func(draw.Canvas)) template.HTML {
	role := `aria-hidden="true"`
	if alt != "" {
		role = `role="img" aria-label="` + html.EscapeString(alt) + `"`
	}
	// The drawing is safe as markup because vgsvg escapes all text.
	return template.HTML(svg(role, width, height, paint))
}

func svgFile(width, height vg.Length, paint func(draw.Canvas)) []byte {
	attributes := fmt.Sprintf(`xmlns="http://www.w3.org/2000/svg" width="%.1fpt" height="%.1fpt"`, width, height)
	return []byte(`<?xml version="1.0" encoding="UTF-8"?>` + "\n" + svg(attributes, width, height, paint))
}

// styleAttribute cannot match within text, where quotation marks are escaped.
var styleAttribute = regexp.MustCompile(`style="[^"]*"`)

// svg draws with vgsvg under a root element of our own, and turns its style attributes, which a
// strict Content-Security-Policy forbids, into presentation attributes.
func svg(attributes string, width, height vg.Length, paint func(draw.Canvas)) string {
	canvas := vgsvg.New(width, height)
	paint(draw.New(canvas))
	var file bytes.Buffer
	_, _ = canvas.WriteTo(&file) // A buffer takes every write.
	_, drawing, _ := strings.Cut(file.String(), "<g ")
	return fmt.Sprintf(`<svg %s viewBox="0 0 %.1f %.1f" font-family="%s" stroke-linejoin="round">`+"\n<g %s",
		attributes, width, height, fontFamily, styleAttribute.ReplaceAllStringFunc(drawing, presentation))
}

func presentation(style string) string {
	var attributes []string
	for declaration := range strings.SplitSeq(strings.Trim(strings.TrimPrefix(style, "style="), `"`), ";") {
		name, value, _ := strings.Cut(declaration, ":")
		if name != "font-family" && value != "normal" {
			attributes = append(attributes, name+`="`+value+`"`)
		}
	}
	return strings.Join(attributes, " ")
}
