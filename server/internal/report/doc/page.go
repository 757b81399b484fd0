package doc

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	stylesheet string

	pages = template.Must(template.New("page").Parse(pageSource))
)

// A Page is a document in the report's style.
type Page struct {
	Title string
	// Nav stands above Main, and is not printed.
	Nav, Main template.HTML
	// Script, if any, may fetch from the page's own origin.
	Script string
}

// Policy returns the Content-Security-Policy that allows the page's own style and script, and
// nothing else.
func (p Page) Policy() string {
	policy := "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src " + hashSource(stylesheet)
	if p.Script != "" {
		policy += "; connect-src 'self'; script-src " + hashSource(p.Script)
	}
	return policy
}

func hashSource(content string) string {
	sum := sha256.Sum256([]byte(content))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// HTML returns the document. It carries its policy, so that a saved copy keeps it.
func (p Page) HTML() ([]byte, error) {
	return render("document", struct {
		Page
		Style template.CSS
		Code  template.JS
	}{p, template.CSS(stylesheet), template.JS(p.Script)})
}

// A drawing is a figure as the page holds it.
type drawing struct {
	// Panels is empty if the page has no room for them.
	Panels []template.HTML
	Scale  template.HTML
	Key    []KeyEntry
	// File is the whole figure, to save. It too needs room.
	File template.URL
}

// figureRoom is the bytes that all figures may take, which keeps any page under 5 MB.
const figureRoom = 3_000_000

// draw returns the drawings by number. If room runs out, the files to save go first, and then
// the heaviest figures.
func draw(figures []*Figure, room int) map[int]*drawing {
	drawings, weights := map[int]*drawing{}, map[int]int{}
	for _, p := range figures {
		drawings[p.Number] = &drawing{Panels: p.Inline(), Scale: p.InlineScale(), Key: p.Key()}
		for _, panel := range drawings[p.Number].Panels {
			weights[p.Number] += len(panel)
		}
	}
	lightestFirst := slices.SortedStableFunc(slices.Values(figures), func(a, b *Figure) int { return weights[a.Number] - weights[b.Number] })
	for _, p := range lightestFirst {
		if room -= weights[p.Number]; room < 0 {
			drawings[p.Number] = &drawing{}
		}
	}
	for _, p := range lightestFirst {
		if room -= base64.StdEncoding.EncodedLen(weights[p.Number]); room >= 0 {
			drawings[p.Number].File = template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(p.SVG()))
		}
	}
	return drawings
}

// Page returns the document without navigation or script.
func (d *Document) Page() (Page, error) {
	main, err := render("report", struct {
		*Document
		Drawings map[int]*drawing
	}{d, draw(d.Figures(), figureRoom)})
	return Page{Title: d.Name, Main: template.HTML(main)}, err
}

func render(name string, data any) ([]byte, error) {
	var out bytes.Buffer
	if err := pages.ExecuteTemplate(&out, name, data); err != nil {
		return nil, fmt.Errorf("writing the report's page: %w", err)
	}
	return out.Bytes(), nil
}
