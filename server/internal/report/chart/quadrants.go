package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The fills of quadrants, from good to bad. They darken, so that they also differ in grey.
var (
	Good     color.Color = color.RGBA{0xdd, 0xf2, 0xdc, 0xff}
	Doubtful color.Color = color.RGBA{0xfb, 0xe9, 0x9c, 0xff}
	Poor     color.Color = color.RGBA{0xfa, 0xcd, 0x96, 0xff}
	Bad      color.Color = color.RGBA{0xee, 0xa8, 0xa0, 0xff}
)

// Quadrants divides a panel at one place. Each has a fill: the upper left and right, then the lower left and right.
type Quadrants struct {
	At    XY
	Fills [4]color.Color
}

func (Quadrants) label() string { return "" }

func (Quadrants) swatch(draw.Canvas) {}

func (q Quadrants) paint(f frame) {
	centre := f.clamp(f.at(q.At.X, q.At.Y))
	for i, corner := range f.corners() {
		fill(f.Canvas, q.Fills[i], vg.Rectangle{Min: centre, Max: corner}.Path())
	}
	stroke(f.Canvas, draw.LineStyle{Color: slate, Width: 0.7}, polylines(
		[]vg.Point{{X: f.Min.X, Y: centre.Y}, {X: f.Max.X, Y: centre.Y}}, []vg.Point{{X: centre.X, Y: f.Min.Y}, {X: centre.X, Y: f.Max.Y}}))
}

func (f frame) corners() [4]vg.Point {
	return [4]vg.Point{{X: f.Min.X, Y: f.Max.Y}, f.Max, f.Min, {X: f.Max.X, Y: f.Min.Y}}
}

// Corners writes a few words in each corner of a panel, in the order of [Quadrants].
type Corners [4]string

func (Corners) label() string { return "" }

func (Corners) swatch(draw.Canvas) {}

func (c Corners) paint(f frame) {
	for i, at := range f.corners() {
		at = at.Add(vg.Point{X: 3, Y: 3})
		if i%2 == 1 {
			at.X -= titleText.Width(c[i]) + 6
		}
		if i < 2 {
			at.Y -= 15
		}
		f.FillText(titleText, at, c[i])
	}
}
