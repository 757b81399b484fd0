package core

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/match"
)

// closer is the share of the way to safety by which a cell has to beat the nearest one.
const closer = 0.02

// nearestRecord adds up each record's excess over the limits, on the emulators' scales.
func (b *Belief) nearestRecord() *record {
	return b.records[floats.MinIdx(each(b.records, func(r *record) (excess float64) {
		for _, e := range b.emulators[1:] {
			v, bounds := e.warp.Apply(r.means[e.Name]), e.condition()
			excess += max(bounds.Lo-v, v-bounds.Hi, 0)
		}
		return excess
	}))]
}

// approachSafety makes the cells plausible that may be closer to safe than any simulated one. It is
// for when no cell looks safe: a small safe region often lies at the bottom of such a slope, and if
// there is none, the result can name the cell that comes closest.
func (b *Belief) approachSafety(ctx context.Context, v *survey) error {
	relaxed, nearest := *b, b.nearestRecord()
	relaxed.goal.Safe = slices.Clone(b.goal.Safe)
	for k, e := range b.emulators[1:] {
		c, reached := b.goal.Safe[k], e.warp.Apply(nearest.means[e.Name])
		relaxed.goal.Safe[k] = match.Condition{
			Emulator: c.Emulator,
			Lo:       min(c.Lo, reached+closer*(c.Lo-reached)),
			Hi:       max(c.Hi, reached+closer*(c.Hi-reached)),
		}
	}
	wider, err := relaxed.scan(ctx)
	if err == nil {
		v.promote(wider.plausible)
	}
	return err
}

// nearestToSafe returns the nearest cell, and the constraints that it breaks.
func (b *Belief) nearestToSafe() (*SimulatedCell, []Constraint) {
	nearest := &b.simulatedCells(b.standings([][]float64{b.nearestRecord().cell}))[0]
	breaking := func(values func(Estimate) []float64) []Constraint {
		return slices.DeleteFunc(slices.Clone(b.search.constraints), func(c Constraint) bool {
			return !slices.ContainsFunc(values(nearest.Estimates[c.Metric]), func(v float64) bool { return !c.Holds(v) })
		})
	}
	broken := breaking(func(e Estimate) []float64 { return []float64{e.Median} })
	if len(broken) == 0 { // Under noise several doubts can add up to unsafe.
		broken = breaking(func(e Estimate) []float64 { return []float64{e.Lower, e.Upper} })
	}
	return nearest, broken
}
