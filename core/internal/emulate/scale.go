package emulate

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/warp"
)

// chooseScale fits the transform to the values, of which the best cell's is first. noise is the
// standard deviation of a run, or NaN if it is unknown.
func (e *Emulator) chooseScale(values []float64, noise float64) {
	if e.Cap != nil { // Its ties would leave the scale no width.
		values = append([]float64{*e.Cap}, slices.DeleteFunc(slices.Clone(values), e.AtCap)...)
	}
	lo, hi := slices.Min(values), slices.Max(values)
	// Catches and risks cannot be negative, and an interval that says otherwise only puzzles.
	if lo < 0 || e.Minimize || !e.Focus.positive() {
		e.least = math.Inf(-1)
	}
	e.Flat = hi-lo <= flatness*math.Abs(hi)
	if e.Warp = e.chooseWarp(values, noise); e.Minimize {
		e.Warp = e.Warp.Reversed()
	}
	if !e.Noisy && e.Focus.saturatedBy(values) && !e.crosses(values) {
		e.Warp = e.Warp.WithSteps(e.Focus.Lo, e.Focus.Hi, max(e.Warp.Apply(hi)-e.Warp.Apply(lo), 1)/2)
	} else {
		e.step = e.findStep()
	}
}

func (e *Emulator) chooseWarp(values []float64, noise float64) warp.Warp {
	ends := e.Focus.Ends()
	all := slices.Concat(values, ends)
	loggable := slices.Min(values) >= 0 && e.Focus.positive()
	switch {
	case e.Flat && e.Objective && noise > 0:
		return warp.NewLinear([]float64{values[0] - linearNoise/2*noise, values[0] + linearNoise/2*noise})
	case e.Flat:
		return warp.NewLinear(all)
	case e.Transform == warp.Log && loggable:
		decisive := ends
		if e.Objective {
			decisive = slices.Concat(ends, values[:1])
		}
		return warp.NewLog(all, negligibleShare*slices.Min(decisive))
	case e.Transform != warp.Asinh:
		return warp.NewLinear(values)
	}
	minWidth := linearNoise * noise
	if math.IsNaN(noise) {
		minWidth = (slices.Max(values) - slices.Min(values)) / linearRange
	}
	switch {
	case loggable && len(ends) > 0: // a risk, say, that spans orders of magnitude and is often 0
		return warp.NewSoftLog(slices.Min(ends) / softLogDepth)
	case len(ends) == 2:
		return warp.NewAsinh(values, (e.Focus.Lo+e.Focus.Hi)/2, max(minWidth, e.Focus.Hi-e.Focus.Lo))
	case len(ends) == 1:
		return warp.NewAsinh(values, ends[0], minWidth)
	case e.Minimize:
		return warp.NewAsinh(values, slices.Min(values), minWidth)
	}
	return warp.NewAsinh(values, slices.Max(values), minWidth)
}
