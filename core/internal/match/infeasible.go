package match

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// Leader returns the incumbent's record or, while nothing is safe, the one that comes closest: its
// excesses over the limits, on the emulators' scales, have the least sum. It is nil without a record.
func (a *Answer) Leader() *emulate.Record {
	if len(a.safe) > 0 {
		return a.Best()
	}
	if len(a.records) == 0 {
		return nil
	}
	return a.records[floats.MinIdx(list.Map(a.records, func(r *emulate.Record) (excess float64) {
		for _, m := range a.metrics[1:] {
			v, bounds := m.Warp.Apply(r.Means[m.Name]), m.condition()
			excess += max(bounds.Lo-v, v-bounds.Hi, 0)
		}
		return excess
	}))]
}

// approachSafety makes the cells plausible that may be closer to safe than any simulated one. It is
// for when no cell looks safe: a small safe region often lies at the bottom of such a slope, and if
// there is none, the result can name the cell that comes closest.
func (a *Answer) approachSafety(ctx context.Context, v *Survey) error {
	relaxed, nearest := *a, a.Leader()
	if nearest == nil {
		return nil
	}
	relaxed.goal.Safe = slices.Clone(a.goal.Safe)
	for k, m := range a.metrics[1:] {
		c, reached := &relaxed.goal.Safe[k], m.Warp.Apply(nearest.Means[m.Name])
		c.Lo, c.Hi = min(c.Lo, reached+closer*(c.Lo-reached)), max(c.Hi, reached+closer*(c.Hi-reached))
	}
	wider, err := relaxed.scan(ctx)
	if err != nil {
		return err
	}
	// Where short runs or other models already show which rule comes closest, only that one is run first.
	if i := a.closest(append([]space.Cell{nearest.Cell}, CellsOf(wider.Plausible)...)); i > 0 && (a.Models != nil || a.fit.Full > 0) {
		wider.Plausible = wider.Plausible[i-1 : i]
	}
	v.promote(wider.Plausible)
	// The models that stand in the way are known once the nearest rule has been run under all.
	if v.Count == 0 && len(a.Missing(nearest.Cell)) > 0 && !a.givenUp(nearest.Cell) {
		v.promote(a.Judge([]space.Cell{nearest.Cell}))
	}
	return nil
}
