package report

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

type parameter struct {
	quantity
	index int
	// levels is nil for a continuous parameter.
	levels []float64
	// labels is nil for a number. Otherwise the levels are indexes into it.
	labels []string
	log    bool
	window
	format number.Format
	// digits takes the place of format on a log scale, where values differ in size.
	digits int
}

func newParameter(given *pb.Parameter, index int, levels []float64) *parameter {
	p := &parameter{quantity: quantity{given.GetName(), given.GetUnit()}, index: index, levels: levels, log: given.GetScale() == pb.Scale_SCALE_LOG, digits: 4}
	if levels == nil {
		p.window = window{given.GetMin(), given.GetMax()}
		p.format = number.ToStep((p.high-p.low)/10_000, max(math.Abs(p.low), math.Abs(p.high)))
		return p
	}
	p.window, p.format = window{levels[0], levels[len(levels)-1]}, levelFormat(levels)
	if len(given.GetLabels()) > 0 {
		p.labels, p.unit = given.GetLabels(), ""
	} else if len(levels) > 1 {
		p.tellApart(levels[len(levels)-2], p.high)
	}
	return p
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

func (p *parameter) numeric() bool { return p.labels == nil }

// round returns the value that a reader sees.
func (p *parameter) round(v float64) float64 {
	if p.log {
		return number.Significant(p.digits, v).Round(v)
	}
	return p.format.Round(v)
}

// text writes a value for a table, where numbers line up.
func (p *parameter) text(v float64) string {
	if p.labels != nil || p.log {
		return p.brief(v)
	}
	return p.format.Text(v)
}

// brief writes a value for a sentence, without trailing zeros.
func (p *parameter) brief(v float64) string {
	if p.labels != nil {
		return isolate(p.labels[int(v)])
	}
	return number.Exact(p.round(v))
}

// tellApart adds digits until two values look different.
func (p *parameter) tellApart(a, b float64) {
	const mostDigits = 17
	p.format = p.format.Until(func(f number.Format) bool { return f.Round(a) != f.Round(b) })
	for p.log && p.digits < mostDigits && p.round(a) == p.round(b) {
		p.digits++
	}
}

// position returns where v lies in w, from 0 to 1, on the parameter's scale.
func (p *parameter) position(w window, v float64) float64 {
	if p.log {
		return math.Log(v/w.low) / math.Log(w.high/w.low)
	}
	return (v - w.low) / (w.high - w.low)
}

// at is the inverse of position, kept within w.
func (p *parameter) at(w window, position float64) float64 {
	v := (1-position)*w.low + position*w.high
	if p.log {
		v = w.low * math.Pow(w.high/w.low, position)
	}
	return min(max(v, w.low), w.high)
}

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
		if p.levels == nil || p.log {
			values = append(values, p.nearest(p.at(w, share)))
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

// draw returns an allowed value at random.
func (p *parameter) draw(random *rand.Rand) float64 {
	if p.labels != nil {
		return p.levels[random.IntN(len(p.levels))]
	}
	return p.nearest(p.at(p.window, random.Float64()))
}

// fine reports whether the parameter has too many values to make out in a map of its whole range.
func (p *parameter) fine() bool { return p.labels == nil && (p.levels == nil || len(p.levels) > 60) }

// around returns a fifth of the range about v, or five levels on each side if that is more.
func (p *parameter) around(v float64) window {
	if p.labels != nil {
		return p.window
	}
	middle := p.position(p.window, v)
	w := window{min(p.at(p.window, middle-0.1), v), max(p.at(p.window, middle+0.1), v)}
	if at, found := slices.BinarySearch(p.levels, v); found {
		w = window{min(w.low, p.levels[max(at-5, 0)]), max(w.high, p.levels[min(at+5, len(p.levels)-1)])}
	}
	return w
}

// axis returns an axis that ends with the tiles around values.
func (p *parameter) axis(values []float64) figure.Axis {
	edges, levels := figure.Edges(values, p.log), p.within(window{values[0], values[len(values)-1]})
	whole := levels != nil && !slices.ContainsFunc(levels, func(v float64) bool { return v != math.Trunc(v) })
	axis := figure.Axis{Label: p.label() + when(p.log, ", on a log scale"), Min: edges[0], Max: edges[len(edges)-1], Whole: whole, Levels: levels, Log: p.log}
	if p.labels != nil {
		axis.Names = each(levels, p.brief)
	}
	return axis
}

// span returns an axis with a margin around values.
func (p *parameter) span(values []float64) figure.Axis {
	axis, span := p.axis(values), figure.Span("", values...)
	if p.log {
		span = figure.LogSpan("", values...)
	} else if p.labels != nil {
		span.Min, span.Max = values[0]-0.5, values[len(values)-1]+0.5
	}
	axis.Min, axis.Max = span.Min, span.Max
	return axis
}

// assign writes the given parameters of a cell, as in "F = 0.38 and B = 170,000 t".
func assign(cell core.Cell, parameters []*parameter) string {
	var parts []string
	for _, p := range parameters {
		parts = append(parts, p.String()+"\u00a0=\u00a0"+p.withUnit(p.brief(cell[p.index])))
	}
	return list(parts)
}

// agree reports whether two cells have the same values of the given parameters.
func agree(a, b core.Cell, parameters []*parameter) bool {
	return !slices.ContainsFunc(parameters, func(p *parameter) bool { return a[p.index] != b[p.index] })
}

// same reports whether two cells are one. A rule has NaN for its operating model, which equals NaN here.
func same(a, b core.Cell) bool { return slices.Compare(a, b) == 0 }

// moved returns a copy of cell with another value of p.
func moved(cell core.Cell, p *parameter, v float64) core.Cell {
	cell = slices.Clone(cell)
	cell[p.index] = v
	return cell
}
