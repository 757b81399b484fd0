package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Panel is one pair of axes.
type Panel struct {
	Title string
	// Alt says in words what the panel shows.
	Alt  string
	X, Y Axis
	// Layers are drawn in order, and clipped to the axes.
	Layers []Layer
	// Rows, if any, sets the height to suit so many [Boxes].
	Rows int
	// Scale, if any, is explained below the axes.
	Scale *Scale
}

// A Layer is one kind of mark. Those with a label, and something to show, appear in the key.
type Layer interface {
	paint(frame)
	label() string
	swatch(draw.Canvas)
}

// titleLine is the height of a line of a title.
const titleLine = 12

// title returns the lines of the title in a panel of the given width.
func (p Panel) title(width vg.Length) []string { return wrap(p.Title, titleText, width-7) }

// draw sets the axes lower by extra, which makes room for a title of several lines.
func (p Panel) draw(c draw.Canvas, extra vg.Length) {
	const titleHeight, axisRoom = 20, 48
	for i, line := range p.title(c.Size().X) {
		c.FillText(titleText, vg.Point{X: c.Min.X + 1, Y: c.Max.Y - 13 - titleLine*vg.Length(i)}, line)
	}
	c = draw.Crop(c, 1, -6, 2, -titleHeight-extra)
	if p.Rows > 0 {
		c.Min.X += boxIndent
	}
	if p.Scale != nil {
		c.Min.Y += scaleHeight
	}
	chart := plot.New()
	chart.BackgroundColor = nil
	p.X.apply(&chart.X, c.Size().X-axisRoom, func(label string) vg.Length { return tickText.Width(label) + 9 })
	p.Y.apply(&chart.Y, c.Size().Y-axisRoom/2, func(string) vg.Length { return 18 })
	chart.Add(layers(p.Layers))
	chart.Draw(c)
	if p.Scale != nil {
		c.Min.Y, c.Max.Y = c.Min.Y-scaleHeight, c.Min.Y
		p.Scale.draw(c)
	}
}

// layers is a plot.Plotter.
type layers []Layer

func (all layers) Plot(c draw.Canvas, chart *plot.Plot) {
	for _, layer := range all {
		layer.paint(frame{c, chart})
	}
}

// An XY is a place in the units of a panel's axes.
type XY struct{ X, Y float64 }

// A frame is the area within a panel's axes.
type frame struct {
	draw.Canvas
	chart *plot.Plot
}

// at returns the point for a place. Places far outside, infinite ones too, are brought near
// enough to be clipped, and NaN goes outside.
func (f frame) at(x, y float64) vg.Point {
	near := func(v float64) float64 {
		const far = 1000
		if math.IsNaN(v) {
			return -far
		}
		return min(max(v, -far), far)
	}
	return vg.Point{X: f.X(near(f.chart.X.Norm(x))), Y: f.Y(near(f.chart.Y.Norm(y)))}
}

// clamp returns the point of the frame that is nearest to p.
func (f frame) clamp(p vg.Point) vg.Point {
	return vg.Point{X: min(max(p.X, f.Min.X), f.Max.X), Y: min(max(p.Y, f.Min.Y), f.Max.Y)}
}
