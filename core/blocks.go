package core

import (
	"cmp"
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/batch"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/summarize"
)

// evidence returns the runs of a history and its failed cells. With statistics those come from a summary.
func (s *Search) evidence(ctx context.Context, h History) (runs []emulate.Run, failed []space.Cell, summary *summarize.Summary, err error) {
	var blocks []summarize.Block
	for i, o := range h.Observations {
		var run emulate.Run
		var block summarize.Block
		if s.plan.summarization == nil {
			run, err = s.run(o)
		} else {
			block, err = s.block(o)
		}
		switch {
		case err != nil:
			return nil, nil, nil, public(fault.Within(err, "observations[%d]", i))
		case run.Cell != nil:
			runs = append(runs, run)
		case block.Cell != nil:
			blocks = append(blocks, block)
		}
	}
	if failed, err = locateAll("failed", h.Failed, s.space.Locate); err != nil || s.plan.summarization == nil {
		return runs, failed, nil, err
	}
	if summary, err = s.plan.summarization.Summarize(ctx, blocks, failed); err != nil {
		return nil, nil, nil, public(err)
	}
	return summary.Runs, summary.Failed, summary, nil
}

// suggestBlocks is Suggest with statistics.
func (b *Belief) suggestBlocks(ctx context.Context, r Request) (Batch, error) {
	blocks, p, err := b.nextBlocks(ctx, r.Pending)
	next := Batch{State: p.state}
	for _, block := range list.Head(blocks, cmp.Or(r.Count, len(blocks))) {
		next.Cells, next.Iterations = append(next.Cells, publicCell(block.Cell)), append(next.Iterations, block.To-block.From)
		next.FirstIterations = append(next.FirstIterations, block.From+1)
	}
	return next, err
}

// nextBlocks returns those of the round that are not pending, and where the search stands.
func (b *Belief) nextBlocks(ctx context.Context, pending []Run) (blocks []batch.Block, p progress, err error) {
	ledger := b.search.plan.blocks.Ledger(b.summary, b.budget)
	var started []space.Cell
	for i, run := range pending {
		cell, err := b.search.space.Locate(run.Cell)
		if err := cmp.Or(err, fault.CheckRange("first_iteration", run.FirstIteration, 1<<30), fault.CheckRange("iterations", run.Iterations, 1<<30)); err != nil {
			return nil, p, public(fault.Within(err, "pending[%d]", i))
		}
		from := max(run.FirstIteration-1, 0)
		started = append(started, cell)
		ledger.Expect(batch.Block{Cell: cell, Range: summarize.Range{From: from, To: from + cmp.Or(run.Iterations, b.fit.Full)}})
	}
	if p.open, err = match.Open(ctx, b.answers); err != nil {
		return nil, p, err
	}
	wishes, err := b.wishes.Get(ctx, func(ctx context.Context) ([]batch.Wish, error) {
		return b.batches.Wishes(ctx, b.fit, p.open, b.search.BatchSize())
	})
	if err != nil {
		return nil, p, err
	}
	answered := b.answered()
	blocks = b.tuningBlocks(ledger, started)
	if blocks = append(blocks, ledger.Grant(wishes, p.open, answered)...); len(blocks) == 0 && !ledger.Searching() {
		blocks = ledger.Fresh(answered)
	}
	p.state = b.stateOf(len(blocks) > 0, len(pending) > 0, len(p.open) > 0)
	return blocks, p, nil
}

// answered returns the cells of the best rule of each question that was asked, but for those whose fresh futures have failed.
func (b *Belief) answered() (cells []space.Cell) {
	for _, a := range b.answers {
		if len(a.Safe()) > 0 && !a.Incidental {
			cells = append(cells, a.CellsOfRule(a.Safe()[0].Cell)...)
		}
	}
	return slices.DeleteFunc(space.Distinct(cells), b.givenUp.Has)
}
