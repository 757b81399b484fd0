package section

import (
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// mostListed bounds the entries of a list of runs.
const mostListed = 4000

// A simulationsSection lists the failed cells, and the runs as they were reported.
type simulationsSection struct{ subject.Subject }

func (simulationsSection) heading() (id, title string) {
	return "simulations", "The simulations"
}

func (s simulationsSection) blocks(context.Context) ([]doc.Block, error) {
	var blocks []doc.Block
	inputs := s.Space.Only(s.Space.Inputs)
	if len(s.Evidence.Failed) > 0 {
		const most = 50
		t := &doc.Table{Head: append(part.CellHead(inputs), doc.Words("What went wrong"))}
		for _, run := range s.Evidence.Failed[:min(len(s.Evidence.Failed), most)] {
			t.Rows = append(t.Rows, doc.Row{Entries: append(part.CellEntries(inputs, run.Cell), doc.Words(part.Error(run.Failure)))})
		}
		blocks = append(blocks, doc.Block{Text: doc.Sentences(
			"The simulator failed at "+number.Count(len(s.Evidence.Failed), "cell")+". A failed cell counts as neither safe nor unsafe.",
			doc.When(len(s.Evidence.Failed) > most, fmt.Sprintf("These are the first %d.", most)),
		)}, doc.Block{Table: t})
		if command := s.Result.GetRetryCommand(); command != "" {
			blocks = append(blocks, doc.Block{Text: "To let the search try these cells again:", Code: command})
		}
	}
	observed, offGrid := s.Evidence.Observed, s.Evidence.OffGrid
	if s.Evidence.Effort.ByFuture {
		observed, offGrid = subject.Latest(observed), subject.Latest(offGrid)
	}
	if runs := observed; len(runs) > 0 && s.Evidence.Effort.ByFuture {
		blocks = append(blocks, doc.Paragraph("This report rests on %s of futures from %s. The list has each cell's statistics over the futures that it has, and the round in which it last grew. "+
			"The command “leadline export --series” writes out the series.", number.Count(len(s.Observed), "block"), number.Count(len(runs), "cell")), s.list(runs, inputs, "cell", ""))
	} else if len(runs) > 0 {
		blocks = append(blocks, doc.Paragraph("This report rests on %s of %s. The command “leadline export” writes them out unrounded.",
			number.Count(len(runs), "simulation"), number.Count(len(subject.CellsOf(runs)), "cell")), s.list(runs, inputs, "simulation", ""))
	}
	if runs := offGrid; len(runs) > 0 {
		blocks = append(blocks, doc.Paragraph("The emulators also learn from %s outside the ranges or between the steps. Such a run is never the answer.",
			number.Count(len(runs), "run")), s.list(runs, s.Space.ExactAt(subject.CellsOf(runs)), "run", " off the grid"))
	}
	return blocks, nil
}

// list returns a folded table of runs, whose heading calls each a noun of some kind.
func (s simulationsSection) list(runs []subject.Run, space subject.Space, noun, kind string) doc.Block {
	listed := runs[:min(len(runs), mostListed/(1+len(space.Parameters)+len(s.Goal.Metrics)))]
	t := &doc.Table{Head: slices.Concat(doc.Entries("Round"), part.CellHead(space), part.MetricHead(s.Goal.Metrics))}
	spent := s.Evidence.Effort
	if spent.Used() {
		t.Head = append(t.Head, doc.Entry{Text: "Futures"})
	}
	for _, run := range listed {
		f := subject.Fact{Estimates: map[string]core.Estimate{}}
		for name, v := range run.Metrics {
			f.Estimates[name] = core.Estimate{Median: v}
		}
		r := doc.Row{Class: doc.Either(spent.Short(run), "short", doc.When(s.Leader.IsBest(s.Space.Models.RuleOf(run.Cell)), "best")),
			Entries: slices.Concat(doc.Entries(doc.Either(run.Round == 0, "earlier", number.Whole(run.Round))), part.CellEntries(space, run.Cell), part.MetricEntries(f, s.Goal.Metrics))}
		if spent.Used() {
			r.Entries = append(r.Entries, doc.Entry{Text: number.Whole(spent.Futures(run))})
		}
		t.Rows = append(t.Rows, r)
	}
	return doc.Block{Table: t, Fold: doc.Either(len(listed) < len(runs), "The first "+number.Count(len(listed), noun), "Every "+noun) + kind}
}
