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

// A simulationsSection lists the failed cells, and the runs as they were reported.
type simulationsSection struct {
	space    space
	goal     goal
	evidence evidence
	leader   leader
}

func (simulationsSection) heading() (id, title string) {
	return "simulations", "The simulations"
}

func (s simulationsSection) blocks(context.Context) ([]block, error) {
	var blocks []block
	if len(s.evidence.failed) > 0 {
		const most, reasonLength = 50, 300
		t := &table{Head: append(s.space.cellHead(), words("What went wrong"))}
		for _, run := range s.evidence.failed[:min(len(s.evidence.failed), most)] {
			t.Rows = append(t.Rows, row{Entries: append(s.space.cellEntries(run.Cell), words(shorten(run.Failure, reasonLength)))})
		}
		blocks = append(blocks, block{Text: sentences(
			"The simulator failed at "+number.Count(len(s.evidence.failed), "cell")+". A failed cell counts as neither safe nor unsafe, and is not tried again.",
			when(len(s.evidence.failed) > most, fmt.Sprintf("These are the first %d.", most)),
		)}, block{Table: t})
	}
	if len(s.evidence.observed) == 0 {
		return blocks, nil
	}
	listed := s.evidence.observed[:min(len(s.evidence.observed), mostListed/(1+len(s.space.parameters)+len(s.goal.metrics)))]
	t := &table{Head: slices.Concat(entries("Round"), s.space.cellHead(), metricHead(s.goal.metrics))}
	for _, run := range listed {
		f := fact{estimates: map[string]core.Estimate{}}
		for name, v := range run.Metrics {
			f.estimates[name] = core.Estimate{Median: v}
		}
		t.Rows = append(t.Rows, row{when(s.leader.isBest(run.Cell), "best"),
			slices.Concat(entries(either(run.Round == 0, "earlier", number.Whole(run.Round))), s.space.cellEntries(run.Cell), metricEntries(f, s.goal.metrics))})
	}
	return append(blocks,
		paragraph("This report rests on %s of %s. The command “leadline export” writes them out unrounded.", number.Count(len(s.evidence.observed), "simulation"), number.Count(len(s.evidence.simulated), "cell")),
		block{Table: t, Fold: either(len(listed) < len(s.evidence.observed), "The first "+number.Count(len(listed), "simulation"), "Every simulation")},
	), nil
}
