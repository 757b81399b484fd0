package core

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Belief is what a history says about every cell. It does not depend on pending cells, so it can
// be kept until the history changes.
type Belief struct {
	search       *Search
	records      []*record // the most relevant first
	byCell       map[string]*record
	failed       [][]float64
	tried        space.Set // the simulated and the failed cells
	observations int
	// emulators has the objective, then the constrained metrics. It is empty without records.
	emulators []*emulator
	// works emulates whether a run gives metrics at all. It is nil while none has failed.
	works *emulator
	noisy bool

	safe      []standing // the safe records, best first
	penalty   float64    // the M by which they are ranked: the lowest level of any record
	tolerance float64
	goal      match.Goal

	surveyed    *lazy[*survey]
	chance      *lazy[float64]
	recommended *lazy[recommendation]
}

// Fit returns the belief after a history, which may be empty and in any order.
func (s *Search) Fit(ctx context.Context, h History) (*Belief, error) {
	records, err := s.gather(h.Observations)
	if err != nil {
		return nil, err
	}
	failed, err := s.locateAll("failed", h.Failed)
	if err != nil {
		return nil, err
	}
	b := &Belief{search: s, records: records, byCell: map[string]*record{}, tried: space.Set{}, observations: len(h.Observations)}
	for _, r := range records {
		b.byCell[space.Key(r.cell)] = r
		b.tried.Add(r.cell)
	}
	b.failed = b.tried.Fresh(failed)
	slices.SortFunc(b.failed, slices.Compare)
	if err := b.fitEmulators(ctx); err != nil {
		return nil, err
	}
	b.judge()
	return b, nil
}

func (b *Belief) fitEmulators(ctx context.Context) (err error) {
	s := b.search
	if len(b.records) == 0 {
		return nil
	}
	for i, o := range s.outputs {
		e, err := s.emulate(ctx, o, b.records, s.classic(), b.random(forEmulator, i))
		if err != nil {
			return err
		}
		b.emulators, b.noisy = append(b.emulators, e), b.noisy || e.noisy
	}
	if len(b.failed) == 0 {
		return nil
	}
	// Failure is emulated like a constraint on a metric of 1 or -1. A lone failure then casts
	// little doubt on its neighbours, while a region of them is ruled out.
	var outcomes []*record
	for i := range max(len(b.records), len(b.failed)) {
		if i < len(b.records) {
			outcomes = append(outcomes, &record{point: b.records[i].point, means: map[string]float64{"": 1}})
		}
		if i < len(b.failed) {
			outcomes = append(outcomes, &record{point: s.space.Point(b.failed[i]), means: map[string]float64{"": -1}})
		}
	}
	works := output{Metric: Metric{Trend: TrendConstant, Transform: TransformNone}, hi: math.Inf(1)}
	b.works, err = s.emulate(ctx, works, outcomes, false, b.random(forEmulator, -1))
	return err
}

// young reports whether too few cells are known for the emulators to rule any out.
func (b *Belief) young() bool {
	s := b.search
	return len(b.records) < len(s.space.Varying)+4 || len(b.tried) < s.strategy.InitialSize
}

// random returns a stream that changes as the history grows.
func (b *Belief) random(p purpose, keys ...int) *rand.Rand {
	return b.search.random(p, append(keys, b.observations, len(b.failed))...)
}

// record returns the record of a cell, or nil if it has not been simulated.
func (b *Belief) record(cell []float64) *record { return b.byCell[space.Key(cell)] }
