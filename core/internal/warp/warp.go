// Package warp maps a metric to the scale on which it is emulated, and back.
package warp

import (
	"math"
	"slices"
)

// A Kind is a family of increasing maps.
type Kind int

// The kinds, as functions of u = (y - centre) / width.
const (
	Linear Kind = iota + 1 // u
	Log                    // ln u, with u held above a floor
	Asinh                  // asinh u: linear within a width of the centre, logarithmic beyond
)

// A Warp is a monotone map that brings values of any size to order 1.
type Warp struct {
	Kind Kind
	// Floor stands in for smaller values under Log.
	Floor         float64
	centre, width float64
	sign          float64
	// Values under lo and over hi are moved away from them by step, if that is not 0.
	lo, hi, step float64
}

// NewLinear returns the map of the values' range to the interval from -1 to 1.
func NewLinear(values []float64) Warp {
	lo, hi := slices.Min(values)/2, slices.Max(values)/2
	return Warp{Kind: Linear, centre: lo + hi, width: firstPositive(hi-lo, math.Abs(hi), 1), sign: 1}
}

// NewLog returns the logarithm, floored at half the least positive value or at negligible,
// whichever is larger. There must be a positive value.
func NewLog(values []float64, negligible float64) Warp {
	least := math.Inf(1)
	for _, v := range values {
		if v > 0 {
			least = min(least, v)
		}
	}
	return Warp{Kind: Log, Floor: max(firstPositive(least/2, least), negligible), width: slices.Max(values), sign: 1}
}

// NewSoftLog returns a logarithm that turns linear below width, and so needs no floor.
func NewSoftLog(width float64) Warp { return Warp{Kind: Asinh, width: width, sign: 1} }

// NewAsinh returns the map that is linear near centre. Its width is 1.5 times the median distance of
// the values from there, and at least minWidth.
func NewAsinh(values []float64, centre, minWidth float64) Warp {
	gaps := make([]float64, len(values))
	for i, v := range values {
		gaps[i] = math.Abs(v - centre)
	}
	slices.Sort(gaps)
	n := len(gaps)
	// Runs that crowd about the centre would leave so little width that a second peak looked flat.
	const leastWidth = 0.1 // of the range
	width := max(0.75*(gaps[(n-1)/2]+gaps[n/2]), minWidth, gaps[n-1]*leastWidth)
	return Warp{Kind: Asinh, centre: centre, width: firstPositive(width, math.Abs(centre), 1), sign: 1}
}

// Reversed returns the map with the opposite sign, which turns minimizing into maximizing.
func (w Warp) Reversed() Warp {
	w.sign = -w.sign
	return w
}

// WithSteps returns the map with a step just outside lo and hi. Values that sit on those bounds
// are then well inside the range that Bounds returns, and not on its edge.
func (w Warp) WithSteps(lo, hi, step float64) Warp {
	w.lo, w.hi, w.step = lo, hi, step
	return w
}

// Bounds maps the range from lo to hi, taking in half of any step at its ends.
func (w Warp) Bounds(lo, hi float64) (float64, float64) {
	a, b := w.Apply(lo), w.Apply(hi)
	if lo == w.lo {
		a -= w.step / 2
	}
	if hi == w.hi {
		b += w.step / 2
	}
	return min(a, b), max(a, b)
}

// Apply maps a value to the emulator's scale. Infinities stay infinite.
func (w Warp) Apply(y float64) float64 {
	switch {
	case y < w.lo:
		return w.smooth(y) - w.step
	case y > w.hi:
		return w.smooth(y) + w.step
	}
	return w.smooth(y)
}

func (w Warp) smooth(y float64) float64 {
	switch {
	case math.IsInf(y, 0):
		return w.sign * y
	case w.Kind == Log:
		if u := max(y, w.Floor) / w.width; u > 0 {
			return w.sign * math.Log(u)
		}
		return w.sign * (math.Log(max(y, w.Floor)) - math.Log(w.width))
	case w.Kind == Asinh:
		return w.sign * math.Asinh((y-w.centre)/w.width)
	}
	return w.sign * (y - w.centre) / w.width
}

// Invert maps back to the metric's units. The result is finite.
func (w Warp) Invert(z float64) float64 {
	if w.step != 0 {
		inside := min(max(z, w.smooth(w.lo)), w.smooth(w.hi))
		z = min(max(inside, z-w.step), z+w.step)
	}
	u := w.sign * z
	switch w.Kind {
	case Log:
		u = math.Exp(u)
	case Asinh:
		u = math.Sinh(u)
	}
	return min(max(w.centre+w.width*u, -math.MaxFloat64), math.MaxFloat64)
}

// Unit returns the change in y that moves Apply by 1, at the local slope.
func (w Warp) Unit(y float64) float64 {
	switch w.Kind {
	case Log:
		return max(y, w.Floor)
	case Asinh:
		return math.Hypot(w.width, y-w.centre)
	}
	return w.width
}

func firstPositive(values ...float64) float64 {
	return values[slices.IndexFunc(values, func(v float64) bool { return v > 0 })]
}
