package core

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/batch"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A State says whether a search goes on, and if not, why.
type State int

// The states, with the numbers of their protobuf enum.
const (
	// StateSearching means that there are cells to hand out.
	StateSearching State = iota + 1
	// StateWaiting means that there are none until pending cells return.
	StateWaiting
	// StateConverged means that a safe cell is known, and no other is plausibly safe and better.
	StateConverged
	// StateInfeasible means that no simulated cell is safe, and no other plausibly is.
	StateInfeasible
	// StateBudgetSpent means that the budget is spent while cells are still plausible.
	StateBudgetSpent
)

// A Batch holds the cells to simulate next. Its state is StateSearching if there are any, and
// otherwise says why there are none.
type Batch struct {
	Cells []Cell
	State State
}

// Next returns up to n cells to simulate while the pending ones run; 0 asks for the batch size.
// Only a noisy study repeats a cell that is simulated or pending.
func (b *Belief) Next(ctx context.Context, pending []Cell, n int) (Batch, error) {
	running, err := locateAll("pending", pending, b.search.space.Locate)
	if err := cmp.Or(err, public(fault.CheckRange("count", n, maxBatch))); err != nil {
		return Batch{}, err
	}
	slices.SortFunc(running, slices.Compare)
	p, err := b.progress(ctx, running)
	if err != nil || p.state != StateSearching {
		return Batch{State: p.state}, err
	}
	cells, err := b.batches.Next(ctx, b.fit, p.open, running, min(cmp.Or(n, b.search.BatchSize()), p.room))
	if err != nil || len(cells) == 0 {
		return Batch{State: StateWaiting}, err
	}
	return Batch{Cells: list.Map(cells, publicCell), State: StateSearching}, nil
}

// progress is where a search stands, given its pending cells.
type progress struct {
	state State
	open  []*match.Answer
	room  int // the cells that the budget still allows
}

func (b *Belief) progress(ctx context.Context, pending []space.Cell) (p progress, err error) {
	if p.room = math.MaxInt; b.budget > 0 {
		p.room = b.budget - b.fit.Runs - len(pending)
	}
	if p.open, err = match.Open(ctx, b.answers); err != nil {
		return p, err
	}
	free, err := batch.Free(ctx, b.fit, p.open, pending)
	switch {
	case free && p.room > 0:
		p.state = StateSearching
	case len(pending) > 0:
		p.state = StateWaiting
	case len(p.open) > 0:
		p.state = StateBudgetSpent
	case len(b.answers[0].Safe()) > 0:
		p.state = StateConverged
	default:
		p.state = StateInfeasible
	}
	return p, err
}
