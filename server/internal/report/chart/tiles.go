package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Lattice is a set of rows and columns, each in rising order. Its nodes are numbered row by
// row: node i is at X[i%len(X)], Y[i/len(X)].
type Lattice struct{ X, Y []float64 }

// Edges returns the borders of tiles around values: halfway between neighbours, and as far
// beyond each end. With log, that holds of the logarithms.
func Edges(values []float64, log bool) []float64 {
	if log {
		return each(Edges(each(values, math.Log), false), math.Exp)
	}
	n := len(values)
	if n == 1 {
		span := Span("", values...)
		return []float64{span.Min, span.Max}
	}
	edges := make([]float64, n+1)
	for i := 1; i < n; i++ {
		edges[i] = values[i-1]/2 + values[i]/2
	}
	edges[0], edges[n] = 2*values[0]-edges[1], 2*values[n-1]-edges[n-1]
	return edges
}

// Tiles covers a lattice with one tile for each node. A nil fill leaves the tile out.
type Tiles struct {
	Lattice
	Fills []color.Color
	// Hatched is empty, or has a value for each node. Label explains it.
	Hatched []bool
	Label   string
}

func (t Tiles) label() string { return labelIf(slices.Contains(t.Hatched, true), t.Label) }

func (Tiles) swatch(c draw.Canvas) { Region{}.swatch(c) }

func (t Tiles) paint(f frame) {
	// Tiles overlap a little, or smoothing would show the paper along every seam.
	overlap := vg.Point{X: 0.2, Y: 0.2}
	xs, ys := Edges(t.X, f.chart.X.Scale == logScale{}), Edges(t.Y, f.chart.Y.Scale == logScale{})
	var areas areas
	for row := range t.Y {
		fills := t.Fills[row*len(t.X):][:len(t.X)]
		for start, end := 0, 1; end <= len(fills); end++ {
			if end == len(fills) || fills[end] != fills[start] {
				low, high := f.at(xs[start], ys[row]).Sub(overlap), f.at(xs[end], ys[row+1]).Add(overlap)
				areas.add(fills[start], vg.Rectangle{Min: f.clamp(low), Max: f.clamp(high)})
				start = end
			}
		}
	}
	areas.fill(f.Canvas)
	var hatching vg.Path
	for i, hatched := range t.Hatched {
		if column, row := i%len(t.X), i/len(t.X); hatched {
			tile := vg.Rectangle{Min: f.clamp(f.at(xs[column], ys[row])), Max: f.clamp(f.at(xs[column+1], ys[row+1]))}
			hatching = append(hatching, hatch(tile, 8, everywhere)...)
		}
	}
	strokeHatching(f.Canvas, hatching)
}

// A Shade draws nothing, and explains a fill in the key.
type Shade struct {
	Label string
	Fill  color.Color
}

func (s Shade) label() string { return s.Label }

func (s Shade) swatch(c draw.Canvas) { fill(c, s.Fill, c.Path()) }

func (Shade) paint(frame) {}

// areas gathers rectangles into one path for each colour.
type areas struct {
	order []color.Color
	paths map[color.Color]vg.Path
}

func (a *areas) add(c color.Color, r vg.Rectangle) {
	if c == nil {
		return
	}
	if a.paths == nil {
		a.paths = map[color.Color]vg.Path{}
	}
	if a.paths[c] == nil {
		a.order = append(a.order, c)
	}
	a.paths[c] = append(a.paths[c], r.Path()...)
}

func (a *areas) fill(c draw.Canvas) {
	for _, with := range a.order {
		fill(c, with, a.paths[with])
	}
}
