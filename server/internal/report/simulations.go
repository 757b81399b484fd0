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
	inputs := s.space.only(s.space.inputs)
	if len(s.evidence.failed) > 0 {
		const most, reasonLength = 50, 300
		t := &table{Head: append(inputs.cellHead(), words("What went wrong"))}
		for _, run := range s.evidence.failed[:min(len(s.evidence.failed), most)] {
			t.Rows = append(t.Rows, row{Entries: append(inputs.cellEntries(run.Cell), words(shorten(run.Failure, reasonLength)))})
		}
		blocks = append(blocks, block{Text: sentences(
			"The simulator failed at "+number.Count(len(s.evidence.failed), "cell")+". A failed cell counts as neither safe nor unsafe, and is not tried again.",
			when(len(s.evidence.failed) > most, fmt.Sprintf("These are the first %d.", most)),
		)}, block{Table: t})
	}
	if runs := s.evidence.observed; len(runs) > 0 {
		blocks = append(blocks, paragraph("This report rests on %s of %s. The command “leadline export” writes them out unrounded.",
			number.Count(len(runs), "simulation"), number.Count(len(cellsOf(runs)), "cell")), s.list(runs, inputs, "simulation", ""))
	}
	if runs := s.evidence.offGrid; len(runs) > 0 {
		blocks = append(blocks, paragraph("The emulators also learn from %s outside the ranges or between the steps. Such a run is never the answer.",
			number.Count(len(runs), "run")), s.list(runs, s.space.exactAt(cellsOf(runs)), "run", " off the grid"))
	}
	return blocks, nil
}

// list returns a folded table of runs, whose heading calls each a noun of some kind.
func (s simulationsSection) list(runs []Run, space space, noun, kind string) block {
	listed := runs[:min(len(runs), mostListed/(1+len(space.parameters)+len(s.goal.metrics)))]
	t := &table{Head: slices.Concat(entries("Round"), space.cellHead(), metricHead(s.goal.metrics))}
	spent := s.evidence.effort
	if spent.used() {
		t.Head = append(t.Head, entry{Text: "Futures"})
	}
	for _, run := range listed {
		f := fact{estimates: map[string]core.Estimate{}}
		for name, v := range run.Metrics {
			f.estimates[name] = core.Estimate{Median: v}
		}
		r := row{either(spent.short(run), "short", when(s.leader.isBest(s.space.models.ruleOf(run.Cell)), "best")),
			slices.Concat(entries(either(run.Round == 0, "earlier", number.Whole(run.Round))), space.cellEntries(run.Cell), metricEntries(f, s.goal.metrics))}
		if spent.used() {
			r.Entries = append(r.Entries, entry{Text: number.Whole(spent.futures(run))})
		}
		t.Rows = append(t.Rows, r)
	}
	return block{Table: t, Fold: either(len(listed) < len(runs), "The first "+number.Count(len(listed), noun), "Every "+noun) + kind}
}
