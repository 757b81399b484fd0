package report

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

type parameter struct {
	quantity
	index int
	// levels is nil for a continuous parameter.
	levels []float64
	window
	format number.Format
}

// A window is a range of one parameter, ends included.
type window struct{ low, high float64 }

func (w window) holds(v float64) bool { return v >= w.low && v <= w.high }

// levelFormat gives all levels the same decimals: as many as they were written with or, for the
// likes of thirds, enough to tell them apart.
func levelFormat(levels []float64) number.Format {
	const sample = 500 // of neighbours, which show the step
	size := max(math.Abs(levels[0]), math.Abs(levels[len(levels)-1]))
	levels = slices.Compact(slices.Concat(levels[:min(len(levels), sample)], levels[len(levels)-1:]))
	exact := func(f number.Format) bool {
		return !slices.ContainsFunc(levels, func(v float64) bool { return f.Round(v) != v })
	}
	if exact(number.Significant(10, size)) {
		return number.Significant(1, size).Until(exact)
	}
	return number.Significant(4, size).Until(func(f number.Format) bool {
		return len(slices.CompactFunc(slices.Clone(levels), func(a, b float64) bool { return f.Round(a) == f.Round(b) })) == len(levels)
	})
}

func (p *parameter) text(v float64) string { return p.format.Text(v) }

// within returns the levels in w, or nil for a continuous parameter.
func (p *parameter) within(w window) []float64 {
	from, _ := slices.BinarySearch(p.levels, w.low)
	to, found := slices.BinarySearch(p.levels, w.high)
	if found {
		to++
	}
	return p.levels[from:to]
}

// sample returns at most count evenly spread values in w, in rising order, and the ones to keep.
// They are levels, if the parameter has any.
func (p *parameter) sample(w window, count int, keep ...float64) []float64 {
	levels := p.within(w)
	if p.levels != nil && len(levels) <= count {
		return levels
	}
	values := slices.Clone(keep)
	for i := range count {
		share := float64(i) / float64(count-1)
		if p.levels == nil {
			values = append(values, min(max((1-share)*w.low+share*w.high, w.low), w.high))
		} else {
			values = append(values, levels[int(math.Round(share*float64(len(levels)-1)))])
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// nearest returns the allowed value that is closest to v.
func (p *parameter) nearest(v float64) float64 {
	v = min(max(v, p.low), p.high)
	above, found := slices.BinarySearch(p.levels, v)
	if found || p.levels == nil {
		return v
	}
	if v-p.levels[above-1] < p.levels[above]-v {
		return p.levels[above-1]
	}
	return p.levels[above]
}

// fine reports whether the parameter has too many values to make out in a map of its whole range.
func (p *parameter) fine() bool { return p.levels == nil || len(p.levels) > 60 }

// around returns a fifth of the range about v, or five levels on each side if that is more.
func (p *parameter) around(v float64) window {
	reach := (p.high - p.low) / 10
	w := window{max(v-reach, p.low), min(v+reach, p.high)}
	if at, found := slices.BinarySearch(p.levels, v); found {
		w = window{min(w.low, p.levels[max(at-5, 0)]), max(w.high, p.levels[min(at+5, len(p.levels)-1)])}
	}
	return w
}

// axis returns an axis that ends with the tiles around values.
func (p *parameter) axis(values []float64) figure.Axis {
	edges, levels := figure.Edges(values), p.within(window{values[0], values[len(values)-1]})
	whole := levels != nil && !slices.ContainsFunc(levels, func(v float64) bool { return v != math.Trunc(v) })
	return figure.Axis{Label: p.label(), Min: edges[0], Max: edges[len(edges)-1], Whole: whole, Levels: levels}
}

// span returns an axis with a margin around values.
func (p *parameter) span(values []float64) figure.Axis {
	axis, span := p.axis(values), figure.Span("", values...)
	axis.Min, axis.Max = span.Min, span.Max
	return axis
}

// assign writes the given parameters of a cell, as in "F = 0.38 and B = 170,000 t".
func assign(cell core.Cell, parameters []*parameter) string {
	var parts []string
	for _, p := range parameters {
		parts = append(parts, p.String()+"\u00a0=\u00a0"+p.withUnit(number.Exact(p.format.Round(cell[p.index]))))
	}
	return list(parts)
}

// agree reports whether two cells have the same values of the given parameters.
func agree(a, b core.Cell, parameters []*parameter) bool {
	return !slices.ContainsFunc(parameters, func(p *parameter) bool { return a[p.index] != b[p.index] })
}

// moved returns a copy of cell with another value of p.
func moved(cell core.Cell, p *parameter, v float64) core.Cell {
	cell = slices.Clone(cell)
	cell[p.index] = v
	return cell
}
