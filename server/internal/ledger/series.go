package ledger

import (
	"cmp"
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// Series holds what the formulas need of each block, by the id of its observation. It is never
// changed, so that one fit can share it with the next.
type Series map[string]*blockSeries

type blockSeries struct {
	revision int64
	used     []core.Series
	unused   []string // the names of the others, which are not held
}

// readSeries returns the series of the blocks that the search uses, and reads only those that
// earlier does not have.
func (t *Transaction) readSeries(ctx context.Context, observations []*pb.Observation, earlier Series) (Series, error) {
	if !t.Settings.ByFuture() {
		return nil, nil
	}
	revisions, err := t.SeriesRevisions(t.Study)
	if err != nil {
		return nil, err
	}
	all := make(Series, len(revisions))
	for _, o := range observations {
		if !study.HasMetrics(o) {
			continue
		}
		held := earlier[o.GetId()]
		if held == nil || held.revision != revisions[o.GetId()] || slices.ContainsFunc(held.unused, t.Settings.Uses) {
			block, err := t.Block(o)
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			held = &blockSeries{revision: revisions[o.GetId()]}
			for _, series := range study.CoreSeries(block.Series) {
				if t.Settings.Uses(series.Name) {
					held.used = append(held.used, series)
				} else {
					held.unused = append(held.unused, series.Name)
				}
			}
		}
		all[o.GetId()] = held
	}
	return all, nil
}

// Fill gives each run its series.
func (s Series) Fill(runs []study.Run) {
	for i, r := range runs {
		if held := s[r.ID]; held != nil {
			runs[i].Series, runs[i].Revision = held.used, held.revision
		}
	}
}

// Bytes returns the size of the values.
func (s Series) Bytes() (bytes int) {
	for _, held := range s {
		for _, series := range held.used {
			bytes += 8 * len(series.Values)
		}
	}
	return bytes
}

// SeriesOf returns every series of some blocks of one cell, joined in the order of their futures,
// and without the fresh ones.
func (h *Handle) SeriesOf(ctx context.Context, runs []study.Run) (series []core.Series, err error) {
	err = h.Read(ctx, func(t *Transaction) error {
		var blocks []study.Block
		for _, r := range runs {
			part := r.Span().Within(study.Span{First: 1, End: t.Settings.FullLength() + 1})
			if part.Len() == 0 {
				continue
			}
			block, err := t.Block(&pb.Observation{Id: r.ID, FirstIteration: r.Span().First, Iterations: r.Span().Len()})
			if err != nil {
				return err
			}
			blocks = append(blocks, block.Cut(part))
		}
		series = study.CoreSeries(study.Join(blocks))
		return nil
	})
	return series, err
}

// hasSeries reports whether a stored observation is a block that worked.
func hasSeries(o *pb.Observation) bool { return o.GetFirstIteration() > 0 && !study.IsFailure(o) }

// withSeries gives the blocks of a page their series, and ends it where they fill it. It returns the
// token of the next page, which was next.
func (t *Transaction) withSeries(page []*pb.Observation, next string) ([]*pb.Observation, string, error) {
	var budget PageBudget
	for i, o := range page {
		if hasSeries(o) {
			block, err := t.Block(o)
			if err != nil {
				return nil, "", err
			}
			o.Series = block.Series
		}
		if !budget.Admits(o) {
			return page[:i], page[i-1].GetId(), nil
		}
	}
	return page, next, nil
}
