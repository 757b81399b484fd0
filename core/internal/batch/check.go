package batch

import (
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// WithNoiseCheck ends a batch of n slots with a repeat that shows whether the simulator is repeatable.
// The repeat takes an empty slot. A full batch gives up its last run for it, which costs less than a
// round of its own, but only for a cell that would tell: a penalty or a risk of 0 repeats by luck.
func WithNoiseCheck(fit *emulate.Fit, a *match.Answer, runs []Run, n int, pending, unseeded []Run) (checked []Run, ok bool) {
	r := toRepeat(fit, a, pending, unseeded)
	if r == nil {
		return nil, false
	}
	zero := func(e *emulate.Emulator) bool { return r.Means[e.Name] == 0 }
	if len(runs) >= n && (n < sparingBatch || fit.TooEarly || len(a.Safe()) == 0 || slices.ContainsFunc(fit.Emulators, zero)) {
		return nil, false
	}
	return slices.Concat(list.Head(runs, n-1), []Run{{r.Cell, r.Short}}), true
}

// SparesSlot reports whether a batch of n slots that brackets a target should leave one for the repeat.
func SparesSlot(fit *emulate.Fit, a *match.Answer, n int, pending, unseeded []Run) bool {
	return a.Decided && n >= sparingBatch && toRepeat(fit, a, pending, unseeded) != nil
}

// toRepeat returns nil if it is known, or being found out, whether the simulator is repeatable. Otherwise
// it is one of the cheapest runs, and of those the nearest to the leader: its risk is near the limit, and
// so is not 0 every time. It is none of the unseeded ones.
func toRepeat(fit *emulate.Fit, a *match.Answer, pending, unseeded []Run) (best *emulate.Record) {
	if fit.Noisy || len(fit.Evidence) == 0 {
		return nil
	}
	leader, running, seedless := a.Best().Point, setOf(pending), setOf(unseeded)
	for _, r := range fit.Evidence {
		key := runKey{r.Cell.Key(), r.Short}
		if r.OffGrid || seedless[key] {
			continue
		}
		if len(r.Runs) > 1 || running[key] {
			return nil
		}
		if best == nil || fit.CostOf(r.Short) < fit.CostOf(best.Short) ||
			r.Short == best.Short && space.SquaredDistance(r.Point, leader) < space.SquaredDistance(best.Point, leader) {
			best = r
		}
	}
	return best
}

type runKey struct {
	cell  string
	short int
}

func setOf(runs []Run) map[runKey]bool {
	set := make(map[runKey]bool, len(runs))
	for _, run := range runs {
		set[runKey{run.Cell.Key(), run.Short}] = true
	}
	return set
}
