package figure

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/leadline-opt/leadline/server/internal/number"
)

// A Panel is one pair of axes.
type Panel struct {
	Title string
	// Alt says in words what the panel shows.
	Alt  string
	X, Y Axis
	// Layers are drawn in order, and clipped to the axes.
	Layers []Layer
	// Scale, if any, is explained below the axes.
	Scale *Scale
}

// A Layer is one kind of mark. Those with a label, and something to show, appear in the key.
type Layer interface {
	paint(frame)
	label() string
	swatch(draw.Canvas)
}

// An Axis is linear. One without a label is not drawn.
type Axis struct {
	Label    string
	Min, Max float64
	// Whole keeps ticks on whole numbers.
	Whole bool
	// Levels, if there are any and their labels have room, are the ticks.
	Levels []float64
}

// Span returns an axis that holds every finite value with a margin. It has a length even if
// the values are all the same.
func Span(label string, values ...float64) Axis {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			low, high = min(low, v), max(high, v)
		}
	}
	size := max(math.Abs(low), math.Abs(high))
	margin := 0.06*high - 0.06*low
	switch {
	case low > high:
		low, high, margin = 0, 0, 1
	case size == 0:
		margin = 1
	case margin <= 1e-13*size:
		margin = 0.05 * size
	}
	return Axis{Label: label, Min: low - margin, Max: high + margin}
}

// Holds reports whether v is on the axis.
func (a Axis) Holds(v float64) bool { return v >= a.Min && v <= a.Max }

// ticks returns round values, as many as have room for their labels along the given length.
func (a Axis) ticks(length vg.Length, room func(label string) vg.Length) plot.ConstantTicks {
	ticks := a.levelTicks(length, room)
	if ticks != nil {
		return ticks
	}
	for count := 7; count >= 2 && a.Label != ""; count-- {
		step := number.RoundStep((a.Max - a.Min) / float64(count))
		if a.Whole {
			step = max(step, 1)
		}
		format := number.ToStep(step, max(math.Abs(a.Min), math.Abs(a.Max)))
		var widest vg.Length
		ticks = nil
		for i := range count + 1 {
			if v := (math.Ceil(a.Min/step) + float64(i)) * step; a.Holds(v) {
				ticks = append(ticks, plot.Tick{Value: v, Label: format.Text(v)})
				widest = max(widest, room(format.Text(v)))
			}
		}
		if widest <= length*vg.Length(step/(a.Max-a.Min)) {
			break
		}
	}
	return ticks
}

func (a Axis) levelTicks(length vg.Length, room func(label string) vg.Length) plot.ConstantTicks {
	const most = 8
	if len(a.Levels) > most {
		return nil
	}
	var ticks plot.ConstantTicks
	for i, v := range a.Levels {
		label := number.Exact(v)
		if i > 0 && length*vg.Length((v-a.Levels[i-1])/(a.Max-a.Min)) < (room(label)+room(ticks[i-1].Label))/2 {
			return nil
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: label})
	}
	return ticks
}

func (a Axis) apply(to *plot.Axis, length vg.Length, room func(string) vg.Length) {
	to.Min, to.Max, to.Padding = a.Min, a.Max, 0
	to.Label.Text, to.Label.Padding = fit(a.Label, labelText, length), 4
	to.Label.TextStyle.Font, to.Label.TextStyle.Color = labelText.Font, labelText.Color
	to.Tick.Label.Font, to.Tick.Label.Color = tickText.Font, tickText.Color
	to.Tick.Marker, to.Tick.Length = a.ticks(length, room), 3
	to.Color, to.Tick.Color = grey, grey
	if a.Label == "" {
		to.Width = 0
	}
}

func (p Panel) draw(c draw.Canvas) {
	const titleHeight, axisRoom = 20, 48
	c = draw.Crop(c, 1, -6, 2, 0)
	c.FillText(titleText, vg.Point{X: c.Min.X, Y: c.Max.Y - 13}, fit(p.Title, titleText, c.Size().X))
	c.Max.Y -= titleHeight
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
