package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// mostListed bounds the entries of a list of runs.
const mostListed = 4000

// simulations lists the failed cells, and the runs as they were reported.
func (s *study) simulations(context.Context) ([]block, error) {
	var blocks []block
	if len(s.failed) > 0 {
		const most, reasonLength = 50, 300
		t := &table{Head: append(s.cellHead(), words("What went wrong"))}
		for _, run := range s.failed[:min(len(s.failed), most)] {
			t.Rows = append(t.Rows, row{Entries: append(s.cellEntries(run.Cell), words(shorten(run.failure, reasonLength)))})
		}
		blocks = append(blocks, block{Text: sentences(
			"The simulator failed at "+number.Count(len(s.failed), "cell")+". A failed cell counts as neither safe nor unsafe, and is not tried again.",
			when(len(s.failed) > most, fmt.Sprintf("These are the first %d.", most)),
		)}, block{Table: t})
	}
	if len(s.observed) == 0 {
		return blocks, nil
	}
	listed := s.observed[:min(len(s.observed), mostListed/(1+len(s.parameters)+len(s.metrics)))]
	t := &table{Head: slices.Concat(entries("Round"), s.cellHead(), metricHead(s.metrics))}
	for _, run := range listed {
		f := fact{estimates: map[string]core.Estimate{}}
		for name, v := range run.Metrics {
			f.estimates[name] = core.Estimate{Median: v}
		}
		t.Rows = append(t.Rows, row{when(s.isBest(run.Cell), "best"),
			slices.Concat(entries(either(run.round == 0, "earlier", number.Whole(run.round))), s.cellEntries(run.Cell), metricEntries(f, s.metrics))})
	}
	return append(blocks,
		paragraph("This report rests on %s of %s. The command “leadline export” writes them out unrounded.", number.Count(len(s.observed), "simulation"), number.Count(len(s.simulated), "cell")),
		block{Table: t, Fold: either(len(listed) < len(s.observed), "The first "+number.Count(len(listed), "simulation"), "Every simulation")},
	), nil
}
