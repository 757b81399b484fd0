package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Stroke is a kind of line.
type Stroke int

// The strokes.
const (
	Solid Stroke = iota
	Dashed
	Faint
	Marker
	Thin
	Bold
	firstSeries
)

// MostSeries is the number of strokes that [Series] has.
const MostSeries = 6

// Series returns the stroke of one of several lines of equal rank. They differ in dashes as well
// as in colour.
func Series(i int) Stroke { return firstSeries + Stroke(i) }

var strokes = map[Stroke]draw.LineStyle{
	Solid:  {Color: blue, Width: 1.5},
	Dashed: {Color: ink, Width: 0.9, Dashes: []vg.Length{4, 2.5}},
	Faint:  {Color: lightGrey, Width: 0.6},
	Thin:   {Color: slate, Width: 0.55},
	Bold:   {Color: ink, Width: 1.9},
	Marker: {Color: yellow, Width: 3},

	firstSeries:     {Color: ink, Width: 1.5},
	firstSeries + 1: {Color: vermilion, Width: 1.7, Dashes: []vg.Length{5, 2}},
	firstSeries + 2: {Color: purple, Width: 1.9, Dashes: []vg.Length{1.6, 1.6}},
	firstSeries + 3: {Color: green, Width: 1.7, Dashes: []vg.Length{6, 1.5, 1.5, 1.5}},
	firstSeries + 4: {Color: blue, Width: 1.7, Dashes: []vg.Length{10, 3}},
	firstSeries + 5: {Color: grey, Width: 1.7, Dashes: []vg.Length{3, 3.5}},
}

// Lines joins the places of each run in order, and leaves a gap at one that is NaN.
type Lines struct {
	Label  string
	Stroke Stroke
	Runs   [][]XY
}

func (l Lines) label() string { return labelIf(len(l.Runs) > 0, l.Label) }

func (l Lines) swatch(c draw.Canvas) {
	c.StrokeLine2(strokes[l.Stroke], c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
}

func (l Lines) paint(f frame) {
	var lines [][]vg.Point
	for _, run := range l.Runs {
		for _, piece := range pieces(run, func(at XY) bool { return math.IsNaN(at.X) || math.IsNaN(at.Y) }) {
			line := make([]vg.Point, len(piece))
			for i, place := range piece {
				line[i] = f.at(place.X, place.Y)
			}
			lines = append(lines, line)
		}
	}
	stroke(f.Canvas, strokes[l.Stroke], polylines(f.ClipLinesXY(lines...)...))
}

// pieces returns the stretches between the items that are missing.
func pieces[T any](items []T, missing func(T) bool) (all [][]T) {
	for len(items) > 0 {
		end := slices.IndexFunc(items, missing)
		if end < 0 {
			return append(all, items)
		} else if end > 0 {
			all = append(all, items[:end])
		}
		items = items[end+1:]
	}
	return all
}

// An Interval is a vertical range at X.
type Interval struct{ X, Lower, Upper float64 }

// A Band shades the area that intervals, in order of X, sweep out.
type Band struct {
	Label     string
	Intervals []Interval
	// Fill is pale unless it is given.
	Fill color.Color
}

func (b Band) shade() color.Color { return cmp.Or[color.Color](b.Fill, paleBlue) }

func (b Band) label() string { return labelIf(len(b.Intervals) > 0, b.Label) }

func (b Band) swatch(c draw.Canvas) { fill(c, b.shade(), c.Path()) }

func (b Band) paint(f frame) {
	for _, piece := range pieces(b.Intervals, func(i Interval) bool { return math.IsNaN(i.Lower) || math.IsNaN(i.Upper) }) {
		outline := make([]vg.Point, 2*len(piece))
		for i, interval := range piece {
			outline[i] = f.at(interval.X, interval.Lower)
			outline[len(outline)-1-i] = f.at(interval.X, interval.Upper)
		}
		f.FillPolygon(b.shade(), f.ClipPolygonXY(outline))
	}
}

// Bars draws each interval on its own.
type Bars struct {
	Label     string
	Intervals []Interval
}

var barStroke = draw.LineStyle{Color: midBlue, Width: 1.3}

func (b Bars) label() string { return labelIf(len(b.Intervals) > 0, b.Label) }

func (b Bars) swatch(c draw.Canvas) {
	c.StrokeLine2(barStroke, c.Center().X, c.Min.Y, c.Center().X, c.Max.Y)
}

func (b Bars) paint(f frame) {
	var lines [][]vg.Point
	for _, interval := range b.Intervals {
		low, high := f.at(interval.X, interval.Lower), f.at(interval.X, interval.Upper)
		if f.ContainsX(low.X) && !math.IsNaN(interval.Lower) {
			lines = append(lines, []vg.Point{f.clamp(low), f.clamp(high)})
		}
	}
	stroke(f.Canvas, barStroke, polylines(lines...))
}
