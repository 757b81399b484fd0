package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// rowHeight is the room for one box with its name.
	rowHeight = 25
	// boxIndent is the room for half of the first tick's label, which an upright axis would otherwise leave.
	boxIndent = 20
)

// A Box has a name, and five values in rising order: the ends of its whiskers, its edges, and its middle.
type Box struct {
	Name   string
	Values [5]float64
}

// Boxes lie along X, the first at the top, each under its name. Their panel needs as many Rows.
type Boxes struct {
	Label string
	Boxes []Box
}

func (b Boxes) label() string { return labelIf(len(b.Boxes) > 0, b.Label) }

func (Boxes) swatch(c draw.Canvas) {
	var at [5]vg.Length
	for i, share := range []vg.Length{0, 0.25, 0.5, 0.75, 1} {
		at[i] = c.Min.X + share*c.Size().X
	}
	drawBox(c, at, c.Center().Y)
}

func (b Boxes) paint(f frame) {
	for row, box := range b.Boxes {
		top := f.Max.Y - rowHeight*vg.Length(row)
		f.FillText(tickText, vg.Point{X: f.Min.X - boxIndent, Y: top - 8}, fit(box.Name, tickText, f.Size().X+boxIndent))
		if !slices.ContainsFunc(box.Values[:], math.IsNaN) {
			var at [5]vg.Length
			for i, v := range box.Values {
				at[i] = f.clamp(f.at(v, 0)).X
			}
			drawBox(f.Canvas, at, top-16)
		}
	}
}

func drawBox(c draw.Canvas, at [5]vg.Length, y vg.Length) {
	const half = 4
	edge, box := draw.LineStyle{Color: slate, Width: 0.8}, vg.Rectangle{Min: vg.Point{X: at[1], Y: y - half}, Max: vg.Point{X: at[3], Y: y + half}}.Path()
	c.StrokeLine2(edge, at[0], y, at[4], y)
	fill(c, Tint, box)
	stroke(c, edge, box)
	c.StrokeLine2(draw.LineStyle{Color: ink, Width: 2}, at[2], y-half, at[2], y+half)
}
