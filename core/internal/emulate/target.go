package emulate

import (
	"cmp"
	"math"
	"slices"
)

// Slack returns how far a value may miss a limit that is an exact target. No run on a continuous
// parameter hits one to the last digit. It is 0 until runs lie on both sides: a flag that must be 1
// is a bound, and no crossing.
func (e *Emulator) Slack(limit Range) float64 {
	values, target := e.values(), limit.Lo
	lo, hi := slices.Min(values), slices.Max(values)
	if !e.continuous || target != limit.Hi || lo >= target || hi <= target {
		return 0
	}
	slack := targetShare * min(cmp.Or(math.Abs(target), hi-lo), hi-lo)
	if e.Noisy { // Repeats could not confirm any less.
		slack = max(slack, e.NoiseOf(slices.MinFunc(e.Records, func(a, b *Record) int {
			return cmp.Compare(math.Abs(a.Means[e.Name]-target), math.Abs(b.Means[e.Name]-target))
		})))
	}
	return rounded(slack, 2)
}

// crosses reports whether the metric passes smoothly through an exact target, and does not dwell on it
// as a count does.
func (e *Emulator) crosses(values []float64) bool {
	target, levels := e.Focus.Lo, slices.Compact(slices.Sorted(slices.Values(values)))
	return e.continuous && target == e.Focus.Hi &&
		(!slices.Contains(levels, target) || levels[0] < target && target < levels[len(levels)-1] && len(levels) > fewestTrusted)
}
