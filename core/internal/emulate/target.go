package emulate

import (
	"cmp"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// Widened returns a limit that is a target with its tolerance on each side, and any other as it is.
func (e *Emulator) Widened(limit Range) Range {
	if limit.Lo != limit.Hi {
		return limit
	}
	tolerance := e.tolerance(limit.Lo)
	if tolerance == 0 {
		return limit
	}
	return Range{space.Tidy(limit.Lo - tolerance), space.Tidy(limit.Hi + tolerance)}
}

// tolerance returns how far a value may miss a target. No run on a continuous parameter hits one to the
// last digit, so there it has a default. That is 0 until runs lie on both sides: a flag that must be 1 is a
// bound, and no crossing.
func (e *Emulator) tolerance(target float64) float64 {
	var noise float64 // Repeats could not confirm a tolerance that is much less.
	if e.Noisy {
		noise = e.NoiseOf(slices.MinFunc(e.Records, func(a, b *Record) int {
			return cmp.Compare(math.Abs(a.Means[e.Name]-target), math.Abs(b.Means[e.Name]-target))
		}))
	}
	values := e.values()
	lo, hi := slices.Min(values), slices.Max(values)
	switch {
	case e.Tolerance != nil:
		return max(*e.Tolerance, rounded(noise/2, 2))
	case !e.continuous && (!e.Noisy || !e.Target), lo >= target || hi <= target:
		return 0
	}
	return rounded(max(targetShare*min(cmp.Or(math.Abs(target), hi-lo), hi-lo), noise), 2)
}

// crosses reports whether the metric passes smoothly through a target, and does not dwell on it as a
// flag does.
func (e *Emulator) crosses(values []float64) bool {
	target, levels := e.Focus.Lo, slices.Compact(slices.Sorted(slices.Values(values)))
	inside := levels[0] < target && target < levels[len(levels)-1]
	switch {
	case target != e.Focus.Hi:
		return false
	case e.Tolerance != nil && *e.Tolerance > 0:
		return true
	case slices.Contains(levels, target):
		return e.continuous && inside && len(levels) > fewestTrusted
	}
	return e.continuous || inside
}
