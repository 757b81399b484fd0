package subject

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
)

// A Parameter is an input of the simulator, with its levels and the digits that suit them.
type Parameter struct {
	Quantity
	Index int
	// Levels is nil for a continuous parameter.
	Levels []float64
	// Labels is nil for a number. Otherwise the levels are indexes into it.
	Labels []string
	Log    bool
	Window
	format number.Format
	// digits takes the place of format on a log scale, where values differ in size.
	digits int
	// The parameter exists only where under, if there is one, has a label of onlyFor.
	under   *Parameter
	onlyFor []string
}

func newParameter(given *pb.Parameter, index int, levels []float64) *Parameter {
	p := &Parameter{Quantity: Quantity{given.GetName(), given.GetUnit()}, Index: index, Levels: levels, Log: given.GetScale() == pb.Scale_SCALE_LOG, digits: 4}
	if levels == nil {
		p.Window = Window{given.GetMin(), given.GetMax()}
		p.format = number.ToStep((p.High-p.Low)/10_000, max(math.Abs(p.Low), math.Abs(p.High)))
		return p
	}
	p.Window, p.format = Window{levels[0], levels[len(levels)-1]}, levelFormat(levels)
	if len(given.GetLabels()) > 0 {
		p.Labels, p.unit = given.GetLabels(), ""
	} else if len(levels) > 1 {
		p.tellApart(levels[len(levels)-2], p.High)
	}
	return p
}

// A Window is a range of one parameter, ends included.
type Window struct{ Low, High float64 }

// Holds reports whether v is in the window.
func (w Window) Holds(v float64) bool { return v >= w.Low && v <= w.High }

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

// Numeric reports whether the parameter is a number, and not a label.
func (p *Parameter) Numeric() bool { return p.Labels == nil }

// round returns the value that a reader sees.
func (p *Parameter) round(v float64) float64 {
	if p.Log {
		return number.Significant(p.digits, v).Round(v)
	}
	return p.format.Round(v)
}

// Text writes a value for a table, where numbers line up.
func (p *Parameter) Text(v float64) string {
	if p.Labels != nil || p.Log {
		return p.Brief(v)
	}
	return p.format.Text(v)
}

// Brief writes a value for a sentence, without trailing zeros.
func (p *Parameter) Brief(v float64) string {
	if p.Labels != nil {
		return doc.Isolate(p.Labels[int(v)])
	}
	return number.Exact(p.round(v))
}

// tellApart adds digits until two values look different.
func (p *Parameter) tellApart(a, b float64) {
	const mostDigits = 17
	p.format = p.format.Until(func(f number.Format) bool { return f.Round(a) != f.Round(b) })
	for p.Log && p.digits < mostDigits && p.round(a) == p.round(b) {
		p.digits++
	}
}

// spellOut adds digits until a value is written as it is.
func (p *Parameter) spellOut(v float64) {
	const mostDigits = 17
	if p.Labels != nil || math.IsNaN(v) {
		return
	}
	p.format = p.format.Until(func(f number.Format) bool { return f.Round(v) == v })
	for p.Log && p.digits < mostDigits && p.round(v) != v {
		p.digits++
	}
}

// Position returns where v lies in w, from 0 to 1, on the parameter's scale.
func (p *Parameter) Position(w Window, v float64) float64 {
	if p.Log {
		return math.Log(v/w.Low) / math.Log(w.High/w.Low)
	}
	return (v - w.Low) / (w.High - w.Low)
}

// At is the inverse of position, kept within w.
func (p *Parameter) At(w Window, position float64) float64 {
	v := (1-position)*w.Low + position*w.High
	if p.Log {
		v = w.Low * math.Pow(w.High/w.Low, position)
	}
	return min(max(v, w.Low), w.High)
}

// Within returns the levels in w, or nil for a continuous parameter.
func (p *Parameter) Within(w Window) []float64 {
	from, _ := slices.BinarySearch(p.Levels, w.Low)
	to, found := slices.BinarySearch(p.Levels, w.High)
	if found {
		to++
	}
	return p.Levels[from:to]
}

// Sample returns at most count evenly spread values in w, in rising order, and the ones to keep.
// They are levels, if the parameter has any.
func (p *Parameter) Sample(w Window, count int, keep ...float64) []float64 {
	levels := p.Within(w)
	if p.Levels != nil && len(levels) <= count {
		return levels
	}
	values := slices.Clone(keep)
	for i := range count {
		share := float64(i) / float64(count-1)
		if p.Levels == nil || p.Log {
			values = append(values, p.Nearest(p.At(w, share)))
		} else {
			values = append(values, levels[int(math.Round(share*float64(len(levels)-1)))])
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// Nearest returns the allowed value that is closest to v.
func (p *Parameter) Nearest(v float64) float64 {
	v = min(max(v, p.Low), p.High)
	above, found := slices.BinarySearch(p.Levels, v)
	if found || p.Levels == nil {
		return v
	}
	if v-p.Levels[above-1] < p.Levels[above]-v {
		return p.Levels[above-1]
	}
	return p.Levels[above]
}

// Draw returns an allowed value at random.
func (p *Parameter) Draw(random *rand.Rand) float64 {
	if p.Labels != nil {
		return p.Levels[random.IntN(len(p.Levels))]
	}
	return p.Nearest(p.At(p.Window, random.Float64()))
}

// Fine reports whether the parameter has too many values to make out in a map of its whole range.
func (p *Parameter) Fine() bool { return p.Labels == nil && (p.Levels == nil || len(p.Levels) > 60) }

// Around returns a fifth of the range about v, or five levels on each side if that is more.
func (p *Parameter) Around(v float64) Window {
	if p.Labels != nil {
		return p.Window
	}
	middle := p.Position(p.Window, v)
	w := Window{min(p.At(p.Window, middle-0.1), v), max(p.At(p.Window, middle+0.1), v)}
	if at, found := slices.BinarySearch(p.Levels, v); found {
		w = Window{min(w.Low, p.Levels[max(at-5, 0)]), max(w.High, p.Levels[min(at+5, len(p.Levels)-1)])}
	}
	return w
}

// Assign writes the given parameters of a cell, as in "F = 0.38 and B = 170,000 t".
func Assign(cell core.Cell, parameters []*Parameter) string {
	var parts []string
	for _, p := range Of(cell, parameters) {
		parts = append(parts, p.String()+"\u00a0=\u00a0"+p.WithUnit(p.Brief(cell[p.Index])))
	}
	return doc.List(parts)
}

// Agree reports whether two cells have the same values of the given parameters.
func Agree(a, b core.Cell, parameters []*Parameter) bool {
	return !slices.ContainsFunc(parameters, func(p *Parameter) bool { return a[p.Index] != b[p.Index] && (p.In(a) || p.In(b)) })
}

// Same reports whether two cells are one. A rule has NaN for its operating model, which equals NaN here.
func Same(a, b core.Cell) bool { return slices.Compare(a, b) == 0 }

// Moved returns a copy of cell with another value of p.
func Moved(cell core.Cell, p *Parameter, v float64) core.Cell {
	cell = slices.Clone(cell)
	cell[p.Index] = v
	return cell
}
