package space

import (
	"math"
	"slices"
	"strconv"

	"github.com/leadline-opt/leadline/core/internal/fault"
)

// An Axis is the set of values of one parameter.
type Axis struct {
	Name     string
	Min, Max float64
	// Levels is sorted, or nil for a continuous axis.
	Levels []float64
	// Labels names the levels 0, 1, 2 and so on of an axis whose values have no order.
	Labels []string
	// Log measures distances on the logarithm. Integer keeps an axis without levels to whole numbers.
	Log, Integer bool

	presence *presence // nil if every cell has the parameter
}

// fix leaves the axis one value.
func (a *Axis) fix(value float64) { a.Min, a.Max, a.Levels = value, value, []float64{value} }

// Tidy removes the last-digit error of decimal arithmetic: 0.30000000000000004 becomes 0.3.
// A number that is no short decimal, such as 1/3, stays as it is.
func Tidy(v float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 12, 64), 64)
	switch {
	case v == 0:
		return 0 // and not -0
	case math.Abs(short-v) <= 2e-15*math.Abs(v):
		return short
	}
	return v
}

// stepCount returns the number of levels of Stepped, which may be too large for an int.
func stepCount(lo, hi, step float64) float64 { return math.Floor((hi-lo)/step+slack) + 1 }

// Stepped returns the axis lo, lo+step, and so on up to hi. Decimal steps give exact decimals.
func Stepped(lo, hi, step float64) Axis {
	levels := make([]float64, int(stepCount(lo, hi, step)))
	first, stride, unit := Tidy(lo), Tidy(step), 1.0
	for u := 1.0; u <= 1e22 && max(math.Abs(lo), math.Abs(hi), step)*u < 1e15; u *= 10 {
		if a, b := math.Round(first*u), math.Round(stride*u); a/u == first && b/u == stride {
			first, stride, unit = a, b, u
			break
		}
	}
	for i := range levels {
		levels[i] = (first + float64(i)*stride) / unit
	}
	levels = slices.Compact(levels)
	return Axis{Min: levels[0], Max: levels[len(levels)-1], Levels: levels}
}

// Listed returns the axis of the distinct values, of which there is at least one.
func Listed(values []float64) Axis {
	levels := slices.Compact(slices.Sorted(slices.Values(values)))
	for i, v := range levels {
		levels[i] = Tidy(v)
	}
	levels = slices.CompactFunc(levels, func(a, b float64) bool { return math.Abs(a-b) <= 1e-14*math.Abs(a) })
	return Axis{Min: levels[0], Max: levels[len(levels)-1], Levels: levels}
}

// nearest returns the index of the level closest to v.
func (a Axis) nearest(v float64) int {
	i, _ := slices.BinarySearch(a.Levels, v)
	if i == len(a.Levels) || i > 0 && v-a.Levels[i-1] < a.Levels[i]-v {
		i--
	}
	return i
}

// Snap returns the axis's value that is closest to v, and whether v stands for it.
func (a Axis) Snap(v float64) (float64, bool) {
	if a.Levels == nil {
		inside, size := min(max(Tidy(v), a.Min), a.Max), a.Max-a.Min
		if a.Integer {
			inside = math.Round(inside)
		}
		if a.Log {
			size = inside
		}
		return inside, math.Abs(v-inside) <= max(1e-12*size, 1e-14*math.Abs(v))
	}
	i := a.nearest(v)
	level, gap := a.Levels[i], math.Inf(1)
	if i > 0 {
		gap = level - a.Levels[i-1]
	}
	if i+1 < len(a.Levels) {
		gap = min(gap, a.Levels[i+1]-level)
	}
	if len(a.Levels) == 1 {
		gap = math.Abs(level) / 100
	}
	return level, math.Abs(v-level) <= max(slack*gap, 1e-14*math.Abs(level))
}

// share returns how far along the range a value lies. Labels have the middles of equal parts.
func (a Axis) share(v float64) float64 {
	switch {
	case a.Labels != nil:
		return (float64(a.nearest(v)) + 0.5) / float64(len(a.Levels))
	case a.Log:
		return (math.Log(v) - math.Log(a.Min)) / (math.Log(a.Max) - math.Log(a.Min))
	}
	return (v - a.Min) / (a.Max - a.Min)
}

// at returns the value at the share u of the range.
func (a Axis) at(u float64) float64 {
	switch u = min(max(u, 0), 1); {
	case a.Labels != nil:
		return a.Levels[min(int(u*float64(len(a.Levels))), len(a.Levels)-1)]
	case a.Log:
		return a.round(math.Exp(math.Log(a.Min) + u*(math.Log(a.Max)-math.Log(a.Min))))
	}
	return a.round(a.Min + u*(a.Max-a.Min))
}

// round returns the axis's value for v. A continuous value is rounded to about a millionth of its
// span, so that it reads well.
func (a Axis) round(v float64) float64 {
	if a.Levels != nil {
		return a.Levels[a.nearest(v)]
	}
	v = min(max(v, a.Min), a.Max)
	if a.Integer {
		return math.Round(v)
	}
	if unit := math.Pow10(6 - int(math.Floor(math.Log10(a.span(v))))); unit >= 1 && unit <= 1e22 {
		v = math.Round(v*unit) / unit
	}
	return min(max(Tidy(v), a.Min), a.Max)
}

// span returns the change in the value that the whole range amounts to, at the slope near v.
func (a Axis) span(v float64) float64 {
	if a.Log {
		return v * (math.Log(a.Max) - math.Log(a.Min))
	}
	return a.Max - a.Min
}

// Text writes a value as the user does.
func (a Axis) Text(v float64) string {
	if a.Labels != nil && v >= 0 && int(v) < len(a.Labels) {
		return a.Labels[int(v)]
	}
	return fault.Number(v)
}
