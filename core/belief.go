package core

import (
	"context"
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
	// young says that too little is known for the emulators to rule any cell out, and failing that
	// runs have failed all over the space.
	young, failing bool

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
	b.failing = s.pervasive(s.space.Points(b.failed))
	b.young = !b.failing && (len(records) < len(s.space.Varying)+4 || len(b.tried) < s.strategy.InitialSize || len(s.gaps(b.triedCells())) > 0)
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
	if len(b.failed) > 0 {
		b.works, err = b.emulateFailure(ctx)
	}
	return err
}

// random returns a stream that changes as the history grows.
func (b *Belief) random(p purpose, keys ...int) *rand.Rand {
	return b.search.random(p, append(keys, b.observations, len(b.failed))...)
}

// record returns the record of a cell, or nil if it has not been simulated.
func (b *Belief) record(cell []float64) *record { return b.byCell[space.Key(cell)] }

func (b *Belief) triedCells() [][]float64 { return slices.Concat(cellsOf(b.records), b.failed) }
