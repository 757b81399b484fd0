package batch

import (
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// NoiseCheck returns a run whose repeat would show whether the simulator is repeatable, unless that is
// known or being found out. It is one of the cheapest runs, and of those the nearest to the leader: its
// risk is near the limit, and so is not 0 every time. It is none of the unseeded ones.
func NoiseCheck(fit *emulate.Fit, a *match.Answer, pending []Run, unseeded ...Run) (check Run, needed bool) {
	if fit.Noisy || len(fit.Evidence) == 0 {
		return check, false
	}
	var best *emulate.Record
	leader := a.Best().Point
	for _, r := range fit.Evidence {
		same := func(p Run) bool { return p.Short == r.Short && slices.Equal(p.Cell, r.Cell) }
		if r.OffGrid || slices.ContainsFunc(unseeded, same) {
			continue
		}
		if len(r.Runs) > 1 || slices.ContainsFunc(pending, same) {
			return check, false
		}
		if best == nil || fit.CostOf(r.Short) < fit.CostOf(best.Short) ||
			r.Short == best.Short && space.SquaredDistance(r.Point, leader) < space.SquaredDistance(best.Point, leader) {
			best = r
		}
	}
	if best == nil {
		return check, false
	}
	return Run{best.Cell, best.Short}, true
}
