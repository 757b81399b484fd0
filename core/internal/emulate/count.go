package emulate

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/warp"
)

// A risk is a count of futures over their number, so it moves in steps, and often equals its limit. That
// passes. But an emulator is continuous, and would put half of the chance of such a value beyond the limit.

// findStep returns the step of a limited metric that is a count, and otherwise 0. The published method, whose
// scale is a logarithm, knows of none. A target has a tolerance instead.
func (e *Emulator) findStep() float64 {
	if e.Noisy || e.Objective || e.Transform != warp.Asinh || e.Focus.Lo == e.Focus.Hi || len(fullRuns(e.Records)) == 0 {
		return 0
	}
	counted := list.Filter(e.Records, func(r *Record) bool { return r.Runs[0].Outcomes == nil })
	return stepOf(list.Map(counted, func(r *Record) float64 { return r.Means[e.Name] }))
}

// stepOf returns 1/N for the least N of which all values are counts, or 0 if there is none. Whole numbers
// give 1. Values that were rounded give the step of their last digit, which serves as well.
func stepOf(values []float64) float64 {
	n := 1.0
	for _, v := range values {
		if n *= denominator(math.Abs(v)*n, maxCounted/n); n == 0 {
			return 0
		}
	}
	// Two or three values fit some coarse step by chance, and tiny ones all pass for a count of 0.
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	if counts := slices.Compact(list.Map(distinct, func(v float64) float64 { return math.Round(v * n) })); len(counts) < fewestTrusted {
		return 0
	}
	return 1 / n
}

// denominator returns the least q, up to most, that makes q v whole but for rounding, or else 0. It goes
// through the convergents of v's continued fraction.
func denominator(v, most float64) float64 {
	const rounding = 1e-7 // of a count
	before, q := 0.0, 1.0
	for rest := v; q <= most; {
		if math.Abs(math.Remainder(q*v, 1)) <= rounding {
			return q
		}
		rest = 1 / (rest - math.Floor(rest))
		before, q = q, math.Floor(rest)*q+before
	}
	return 0
}

// betweenSteps moves each end of a range outwards, to halfway between the last count inside and the
// first outside. This is the usual correction for continuity.
func (e *Emulator) betweenSteps(r Range) Range {
	if e.step == 0 {
		return r
	}
	last := func(end float64) float64 { return max(end, (math.Floor(end/e.step+Margin)+0.5)*e.step) }
	return Range{-last(-r.Lo), last(r.Hi)}
}

// stepAtLimits returns the largest step of a proportion at any of its limits, on the emulator's scale.
func (e *Emulator) stepAtLimits() (step float64) {
	if e.step == 0 || !e.proportion() {
		return 0
	}
	for _, limit := range slices.Concat(e.Focus.Ends(), e.Limits) {
		step = max(step, e.step/e.Warp.Unit(limit))
	}
	return step
}
