package core

import (
	"cmp"
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/batch"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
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
	// StateNotKnown means that the search has ended, but failed runs hide what might be the answer.
	StateNotKnown
)

// A Batch holds the cells to simulate next. Its state is StateSearching if there are any, and
// otherwise says why there are none.
type Batch struct {
	Cells []Cell
	State State
	// Iterations has the futures to run for each cell. It is nil unless the problem has Iterations.
	Iterations []int
	// FirstIterations has the number of the first future of each run, from 1. It is nil unless the problem
	// has statistics. Each run is then a block, and a cell may have several.
	FirstIterations []int
	// NoiseCheck says that the last cell repeats an earlier run, and needs that run's seed.
	NoiseCheck bool
}

// A Run is a cell with the number of its futures, or 0 for a full run.
type Run struct {
	Cell       Cell
	Iterations int
	// FirstIteration is the number of a block's first future, from 1.
	FirstIteration int
}

// A Request asks for up to Count runs beside the pending ones. 0 asks for the batch size, or with
// statistics for every block of the round.
type Request struct {
	Pending []Run
	Count   int
	// CheckNoise allows one repeat before the search ends, in the last slot of a batch, unless some
	// cell has been repeated. Leave it out once such a repeat has failed.
	CheckNoise bool
	// Unseeded holds the observed runs whose seed is unknown, so that a repeat would show nothing.
	Unseeded []Run
}

// Next returns up to n cells to simulate while the pending ones run; 0 asks for the batch size.
// Only a noisy study repeats a cell that is simulated or pending.
func (b *Belief) Next(ctx context.Context, pending []Cell, n int) (Batch, error) {
	return b.Suggest(ctx, Request{Pending: fullRuns(pending), Count: n})
}

func fullRuns(cells []Cell) []Run { return list.Map(cells, func(c Cell) Run { return Run{Cell: c} }) }

// Suggest is Next with the lengths of the pending runs, and a check for noise.
func (b *Belief) Suggest(ctx context.Context, r Request) (Batch, error) {
	if err := fault.CheckRange("count", r.Count, maxBatch); err != nil {
		return Batch{}, public(err)
	}
	if b.summary != nil {
		return b.suggestBlocks(ctx, r)
	}
	p, err := b.progress(ctx, r.Pending)
	if err != nil {
		return Batch{}, err
	}
	n, next := cmp.Or(r.Count, b.search.BatchSize()), Batch{State: p.state}
	var runs []batch.Run
	if p.state == StateSearching {
		if runs, err = b.runs(ctx, p, n, r); err != nil {
			return Batch{}, err
		}
		next.State = StateWaiting
	}
	if r.CheckNoise && !b.search.plan.strategy.Repeatable {
		checked, ok := batch.WithNoiseCheck(b.fit, b.answers[0], runs, n, p.pending, b.search.runs(r.Unseeded))
		if ok && p.budget.Affords(b.fit, checked) {
			runs, next.NoiseCheck = checked, true
		}
	}
	for _, run := range runs {
		if next.Cells, next.State = append(next.Cells, publicCell(run.Cell)), StateSearching; b.fit.Full > 0 {
			next.Iterations = append(next.Iterations, cmp.Or(run.Short, b.fit.Full))
		}
	}
	return next, nil
}

// runs returns up to n: first for the targets that are being bracketed, then for the other open questions.
func (b *Belief) runs(ctx context.Context, p progress, n int, r Request) ([]batch.Run, error) {
	slots := n
	if r.CheckNoise && !b.search.plan.strategy.Repeatable && batch.SparesSlot(b.fit, b.answers[0], n, p.pending, b.search.runs(r.Unseeded)) {
		slots--
	}
	tuning := b.tuningRuns(p.pending, int(min(float64(slots), p.budget.All)))
	if len(p.open) == 0 || len(tuning) == n {
		return tuning, nil
	}
	pending := slices.Concat(p.pending, tuning)
	others, err := b.batches.Runs(ctx, b.fit, p.open, batch.CellsOf(pending), n-len(tuning), batch.Remaining(b.budget, b.fit, b.answers[0].Question, pending))
	return append(tuning, others...), err
}

// runs leaves out those that the space does not hold.
func (s *Search) runs(given []Run) (runs []batch.Run) {
	for _, r := range given {
		cell, err := s.space.Locate(r.Cell)
		if short, badLength := s.short(r.Iterations); cmp.Or(err, badLength) == nil {
			runs = append(runs, batch.Run{Cell: cell, Short: short})
		}
	}
	return runs
}

// progress is where a search stands, given its pending runs.
type progress struct {
	state   State
	pending []batch.Run // sorted
	open    []*match.Answer
	budget  batch.Budget
}

func (b *Belief) progress(ctx context.Context, pending []Run) (p progress, err error) {
	if b.summary != nil {
		_, p, err = b.nextBlocks(ctx, pending)
		return p, err
	}
	for i, run := range pending {
		cell, err := b.search.space.Locate(run.Cell)
		short, badLength := b.search.short(run.Iterations)
		if err := cmp.Or(err, badLength); err != nil {
			return p, public(fault.Within(err, "pending[%d]", i))
		}
		p.pending = append(p.pending, batch.Run{Cell: cell, Short: short})
	}
	slices.SortFunc(p.pending, func(x, y batch.Run) int { return slices.Compare(x.Cell, y.Cell) })
	if p.open, err = match.Open(ctx, b.answers); err != nil {
		return p, err
	}
	p.budget = batch.Remaining(b.budget, b.fit, b.answers[0].Question, p.pending)
	free, err := batch.Free(ctx, b.fit, p.open, batch.CellsOf(p.pending))
	p.state = b.stateOf((free || len(b.tuningRuns(p.pending, 1)) > 0) && p.budget.All >= 1, len(pending) > 0, len(p.open) > 0)
	return p, err
}

// settled returns the state of questions that have no plausible cell left.
func settled(answers ...*match.Answer) State {
	if slices.ContainsFunc(answers, (*match.Answer).NotKnown) {
		return StateNotKnown
	}
	if slices.ContainsFunc(answers, func(a *match.Answer) bool { return len(a.Safe()) > 0 }) {
		return StateConverged
	}
	return StateInfeasible
}

// stateOf says whether the search goes on, given whether it has runs to hand out, runs that are
// pending, and questions that are open.
func (b *Belief) stateOf(hasRuns, hasPending, hasOpen bool) State {
	switch {
	case hasRuns:
		return StateSearching
	case hasPending:
		return StateWaiting
	case hasOpen || slices.ContainsFunc(b.tunings, (*tuning).open):
		return StateBudgetSpent
	}
	return settled(b.answers...)
}
