package space

import (
	"math"
	"slices"
)

// A Frame gives cells their points. A parameter with numbers has one coordinate, from 0 to 1. One
// with labels has a coordinate for each, so placed that any two labels are 1 apart. A cell that lacks a
// parameter is in the middle of its range, or has none of its labels.
type Frame struct {
	axes              []Axis
	numbers, labelled []int // the axes that vary
	width             int
}

func newFrame(axes []Axis) *Frame {
	f := &Frame{axes: axes}
	for d, a := range axes {
		switch {
		case a.Max == a.Min:
		case a.Labels == nil:
			f.numbers, f.width = append(f.numbers, d), f.width+1
		default:
			f.labelled, f.width = append(f.labelled, d), f.width+len(a.Levels)
		}
	}
	return f
}

// Points scales cells to the unit cube.
func (f *Frame) Points(cells []Cell) []Point {
	points := matrix[Point](len(cells), f.width)
	for j, d := range f.numbers {
		a := &f.axes[d]
		for i, cell := range cells {
			if a.presence != nil && !f.Has(cell, d) {
				points[i][j] = 0.5
			} else if a.Log {
				points[i][j] = a.share(cell[d])
			} else {
				points[i][j] = (cell[d] - a.Min) / (a.Max - a.Min)
			}
		}
	}
	first := len(f.numbers)
	for _, d := range f.labelled {
		for i, cell := range cells {
			if f.Has(cell, d) {
				points[i][first+f.axes[d].nearest(cell[d])] = 1 / math.Sqrt2
			}
		}
		first += len(f.axes[d].Levels)
	}
	return points
}

// Point scales one cell to the unit cube.
func (f *Frame) Point(cell Cell) Point { return f.Points([]Cell{cell})[0] }

// LabelCounts returns the number of coordinates of each labelled parameter. They end a point.
func (f *Frame) LabelCounts() (counts []int) {
	for _, d := range f.labelled {
		counts = append(counts, len(f.axes[d].Levels))
	}
	return counts
}

// Unscale turns a length along each coordinate of a point into one along each axis: in its units,
// in its natural logarithm, or in the distance between two labels.
func (f *Frame) Unscale(lengths []float64) []float64 {
	unscaled := make([]float64, len(f.axes))
	for j, d := range f.numbers {
		unscaled[d] = lengths[j] * f.axes[d].span(1)
	}
	lengths = lengths[len(f.numbers):]
	for _, d := range f.labelled {
		n := len(f.axes[d].Levels)
		unscaled[d], lengths = slices.Min(lengths[:n]), lengths[n:]
	}
	return unscaled
}

// UnevenLevels returns, for each coordinate of a point that holds a number, its possible values if
// their steps differ, and otherwise nil.
func (f *Frame) UnevenLevels() [][]float64 {
	uneven := make([][]float64, len(f.numbers))
	for j, d := range f.numbers {
		a := f.axes[d]
		scaled, even := make([]float64, len(a.Levels)), true
		for i, v := range a.Levels {
			scaled[i] = a.share(v)
			even = even && math.Abs(scaled[i]*float64(len(scaled)-1)-float64(i)) < unevenness
		}
		if !even {
			uneven[j] = slices.Compact(scaled)
		}
	}
	return uneven
}
