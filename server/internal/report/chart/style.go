package chart

import (
	"image/color"
	"math"
	"sort"
	"strings"
	"unicode/utf8"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Blue and orange stay apart under every common colour blindness. No mark relies on them: each
// has a shape of its own.
var (
	ink       = color.RGBA{0x1b, 0x26, 0x31, 0xff}
	grey      = color.RGBA{0x66, 0x70, 0x7a, 0xff}
	slate     = color.RGBA{0x44, 0x4e, 0x58, 0xff}
	lightGrey = color.RGBA{0xb4, 0xbc, 0xc3, 0xff}
	paleGrey  = color.RGBA{0xe3, 0xe6, 0xe9, 0xff}
	blue      = color.RGBA{0x00, 0x66, 0xa6, 0xff}
	midBlue   = color.RGBA{0x6f, 0xb1, 0xdc, 0xff}
	paleBlue  = color.RGBA{0xcf, 0xe4, 0xf3, 0xff}
	orange    = color.RGBA{0x9a, 0x3d, 0x00, 0xff}
	vermilion = color.RGBA{0xd5, 0x4a, 0x00, 0xff}
	purple    = color.RGBA{0x8e, 0x24, 0x8e, 0xff}
	green     = color.RGBA{0x00, 0x73, 0x55, 0xff}
	yellow    = color.RGBA{0xff, 0xd9, 0x2e, 0xff}
)

// The fills of tiles and bands that have no scale.
var (
	Highlight color.Color = color.RGBA{0x4a, 0x9d, 0xd4, 0xff}
	Tint      color.Color = color.RGBA{0xae, 0xd3, 0xec, 0xff}
	Deep      color.Color = color.RGBA{0x86, 0xbd, 0xe2, 0xff}
	Unknown   color.Color = lightGrey
	Muted     color.Color = paleGrey
)

var (
	titleText = textStyle(10, xfont.WeightBold, ink)
	labelText = textStyle(9, xfont.WeightNormal, ink)
	tickText  = textStyle(8.5, xfont.WeightNormal, grey)
)

func textStyle(size vg.Length, weight xfont.Weight, c color.Color) text.Style {
	face := font.Font{Typeface: "Liberation", Variant: "Sans", Weight: weight, Size: size}
	return text.Style{Color: c, Font: face, Handler: plot.DefaultTextHandler}
}

// fit cuts the middle out of a label that is wider than width, and replaces the characters that
// XML cannot hold.
func fit(label string, style text.Style, width vg.Length) string {
	label = strings.Map(func(r rune) rune {
		if r < ' ' || r == 0xfffe || r == 0xffff {
			return '\ufffd'
		}
		return r
	}, label)
	runes := []rune(label)
	for keep := len(runes) / 2; keep > 0 && style.Width(label) > width; keep-- {
		label = string(runes[:keep]) + "…" + string(runes[len(runes)-keep+1:])
	}
	return label
}

func fill(c draw.Canvas, with color.Color, path vg.Path) {
	if len(path) > 0 {
		c.SetColor(with)
		c.Fill(path)
	}
}

func stroke(c draw.Canvas, style draw.LineStyle, path vg.Path) {
	if len(path) > 0 {
		c.SetLineStyle(style)
		c.Stroke(path)
	}
}

// polylines joins lines into one path, which keeps an SVG file small.
func polylines(lines ...[]vg.Point) vg.Path {
	var path vg.Path
	for _, line := range lines {
		for i, point := range line {
			if i == 0 {
				path.Move(point)
			} else {
				path.Line(point)
			}
		}
	}
	return path
}

// wrap breaks a label into lines that are no wider than width: at spaces, or within a word that is too
// long. Only a label that needs more than mostLines is cut.
func wrap(label string, style text.Style, width vg.Length) (lines []string) {
	const mostLines = 10
	rest := []rune(fit(label, style, vg.Length(math.Inf(1))))
	for len(lines) < mostLines-1 && style.Width(string(rest)) > width {
		end := max(sort.Search(len(rest), func(n int) bool { return style.Width(string(rest[:n+1])) > width }), 1)
		if space := strings.LastIndexByte(string(rest[:end]), ' '); space > 0 {
			end = utf8.RuneCountInString(string(rest[:end])[:space+1])
		}
		lines, rest = append(lines, string(rest[:end])), rest[end:]
	}
	return append(lines, fit(string(rest), style, width))
}
