package section

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// A rankingSection lists the best cells, with as many of the simulator's other outputs as have room.
type rankingSection struct{ subject.Subject }

func (s rankingSection) heading() (id, title string) {
	return "runners-up", doc.Either(s.Leader.Best, "The runners-up", "The nearest to being safe")
}

func (s rankingSection) blocks(context.Context) ([]doc.Block, error) {
	if s.Answer.Best == nil {
		return s.nearMisses(), nil
	}
	if len(s.Answer.RunnersUp) == 0 {
		return []doc.Block{doc.Paragraph("There are none: no other %s%s%s.", s.Goal.Safe(), doc.Either(s.Space.Models.Used(), "rule has been run under every model", "cell has been simulated"),
			doc.When(s.Evidence.Effort.Used(), " in full"))}, nil
	}
	best := subject.FactOf(*s.Answer.Best)
	t := &doc.Table{Head: slices.Concat(doc.Entries("Rank"), part.CellHead(s.Space), part.MetricHead(s.Goal.Metrics[:1]), doc.Entries("Behind the best"), part.MetricHead(s.Goal.Metrics[1:]))}
	if s.Goal.Noisy() {
		t.Head = append(t.Head, doc.Entry{Text: "Runs"})
		if s.Goal.Constrained() {
			t.Head = append(t.Head, doc.Entry{Text: "Chance of being safe"})
		}
	}
	extras := s.Goal.Extras(s.Answer.Best.Metrics, s.Evidence.Observed, doc.RoomyColumns-len(t.Head))
	t.Head = append(t.Head, part.MetricHead(extras)...)

	rank, previous := 0, math.NaN()
	for i, c := range append([]core.SimulatedCell{*s.Answer.Best}, s.Answer.RunnersUp...) {
		f := subject.FactOf(c)
		if v := f.Value(s.Goal.Objective()); v != previous {
			rank, previous = i+1, v
		}
		r := doc.Row{Entries: slices.Concat(doc.Entries(number.Whole(rank)), part.CellEntries(s.Space, c.Cell), part.MetricEntries(f, s.Goal.Metrics[:1]),
			doc.Entries(doc.When(i > 0, s.Goal.Shortfall(previous, best.Value(s.Goal.Objective())))), part.MetricEntries(f, s.Goal.Metrics[1:]))}
		if s.Goal.Noisy() {
			r.Entries = append(r.Entries, doc.Entry{Text: number.Whole(c.ObservationCount)})
			if s.Goal.Constrained() {
				r.Entries = append(r.Entries, doc.Entry{Text: number.Chance(c.ChanceOfSafe)})
			}
		}
		r.Entries, r.Class = append(r.Entries, part.ExtraEntries(c, extras)...), doc.When(i == 0, "best")
		t.Rows = append(t.Rows, r)
	}
	return []doc.Block{{Text: doc.Sentences(
		"The best "+s.Goal.Safe()+"cells among those simulated"+doc.When(s.Evidence.Effort.Used(), " in full")+". Other cells may rank between them.", s.Space.Models.Note(s.Goal),
		doc.When(s.Goal.Noisy(), "Small type gives 95% intervals; where they overlap, the order is not certain."),
		doc.When(s.Evidence.Effort.ByFuture, "Small type gives 95% Monte Carlo intervals. Two rules that meet the same futures differ more surely than their intervals suggest."),
		doc.When(s.Goal.Noisy() && s.Goal.Constrained(), "The order also weighs the chance of being safe."),
	)}, {Table: t}}, nil
}

// nearMisses lists the simulated cells that break their limits by least.
func (s rankingSection) nearMisses() []doc.Block {
	const most = 5
	excess, misses := subject.ExcessOver(s.Goal.Limited()), seq.Filter(s.Evidence.Simulated, func(f subject.Fact) bool { return f.Simulated || f.Refuted })
	if len(misses) == 0 || len(s.Answer.NeverWorked) > 0 {
		return nil
	}
	distance := func(f subject.Fact) float64 {
		if subject.Same(f.Cell, s.Leader.Cell) {
			return math.Inf(-1)
		}
		return excess(f)
	}
	slices.SortStableFunc(misses, func(a, b subject.Fact) int { return cmp.Compare(distance(a), distance(b)) })
	t := &doc.Table{Head: slices.Concat(doc.Entries("Rank"), part.CellHead(s.Space), part.MetricHead(s.Goal.Metrics))}
	for i, f := range misses[:min(len(misses), most)] {
		t.Rows = append(t.Rows, doc.Row{Entries: slices.Concat(doc.Entries(number.Whole(i+1)), part.CellEntries(s.Space, f.Cell), part.MetricEntries(f, s.Goal.Metrics))})
	}
	return []doc.Block{{Text: doc.Sentences("No simulated cell is safe. A cross marks each value that breaks its limit.", s.Space.Models.Note(s.Goal))}, {Table: t}}
}
