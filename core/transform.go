package core

import (
	"cmp"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/warp"
)

// negligibleShare of the best value or of a limit is as good as 0. A collapsed stock can give a catch
// of 1e-153, and its logarithm would swamp every difference that matters.
const negligibleShare = 0.001

// chooseWarp fills in the transform, and fits it to the values, of which the best cell's is first.
// noise is the standard deviation of a run, or NaN if it is unknown.
func (e *emulator) chooseWarp(values []float64, noise float64, classic bool) warp.Warp {
	bounds := e.bounds()
	all := slices.Concat(values, bounds)
	loggable := slices.Min(values) >= 0 && !slices.ContainsFunc(bounds, func(b float64) bool { return b <= 0 })
	if classic {
		e.Transform = cmp.Or(e.Transform, TransformLog)
	}
	e.Transform = cmp.Or(e.Transform, TransformAsinh)
	switch {
	case e.flat && e.objective && noise > 0:
		return warp.NewLinear([]float64{values[0] - 10*noise, values[0] + 10*noise})
	case e.flat:
		return warp.NewLinear(all)
	case e.Transform == TransformLog && loggable:
		decisive := bounds
		if e.objective {
			decisive = slices.Concat(bounds, values[:1])
		}
		return warp.NewLog(all, negligibleShare*slices.Min(decisive))
	case e.Transform != TransformAsinh:
		return warp.NewLinear(values)
	}
	// Noise must stay within the linear part, or it would come out skewed.
	minWidth := 20 * noise
	if math.IsNaN(noise) {
		minWidth = (slices.Max(values) - slices.Min(values)) / 4
	}
	switch {
	case loggable && len(bounds) > 0: // a risk, say, that spans orders of magnitude and is often 0
		return warp.NewSoftLog(slices.Min(bounds) / 5)
	case len(bounds) == 2:
		return warp.NewAsinh(values, (e.lo+e.hi)/2, max(minWidth, e.hi-e.lo))
	case len(bounds) == 1:
		return warp.NewAsinh(values, bounds[0], minWidth)
	case e.minimize:
		return warp.NewAsinh(values, slices.Min(values), minWidth)
	}
	return warp.NewAsinh(values, slices.Max(values), minWidth)
}
