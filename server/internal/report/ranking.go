package report

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// A rankingSection lists the best cells, with as many of the simulator's other outputs as have room.
type rankingSection struct {
	space    space
	goal     goal
	evidence evidence
	leader   leader
	result   core.Result
}

func (s rankingSection) heading() (id, title string) {
	return "runners-up", either(s.leader.best, "The runners-up", "The nearest to being safe")
}

func (s rankingSection) blocks(context.Context) ([]block, error) {
	if s.result.Best == nil {
		return s.nearMisses(), nil
	}
	if len(s.result.RunnersUp) == 0 {
		return []block{paragraph("There are none: no other %s%s%s.", s.goal.safe(), either(s.space.models.used(), "rule has been run under every model", "cell has been simulated"),
			when(s.evidence.effort.used(), " in full"))}, nil
	}
	best := factOf(*s.result.Best)
	t := &table{Head: slices.Concat(entries("Rank"), s.space.cellHead(), metricHead(s.goal.metrics[:1]), entries("Behind the best"), metricHead(s.goal.metrics[1:]))}
	if s.goal.noisy() {
		t.Head = append(t.Head, entry{Text: "Runs"})
		if s.goal.constrained() {
			t.Head = append(t.Head, entry{Text: "Chance of being safe"})
		}
	}
	extras := s.goal.extras(s.result.Best.Metrics, s.evidence.observed, roomyColumns-len(t.Head))
	t.Head = append(t.Head, metricHead(extras)...)

	rank, previous := 0, math.NaN()
	for i, c := range append([]core.SimulatedCell{*s.result.Best}, s.result.RunnersUp...) {
		f := factOf(c)
		if v := f.value(s.goal.objective()); v != previous {
			rank, previous = i+1, v
		}
		r := row{Entries: slices.Concat(entries(number.Whole(rank)), s.space.cellEntries(c.Cell), metricEntries(f, s.goal.metrics[:1]),
			entries(when(i > 0, s.goal.shortfall(previous, best.value(s.goal.objective())))), metricEntries(f, s.goal.metrics[1:]))}
		if s.goal.noisy() {
			r.Entries = append(r.Entries, entry{Text: number.Whole(c.ObservationCount)})
			if s.goal.constrained() {
				r.Entries = append(r.Entries, entry{Text: number.Chance(c.ChanceOfSafe)})
			}
		}
		r.Entries, r.Class = append(r.Entries, extraEntries(c, extras)...), when(i == 0, "best")
		t.Rows = append(t.Rows, r)
	}
	return []block{{Text: sentences(
		"The best "+s.goal.safe()+"cells among those simulated"+when(s.evidence.effort.used(), " in full")+". Other cells may rank between them.", s.space.models.note(s.goal),
		when(s.goal.noisy(), "Small type gives 95% intervals; where they overlap, the order is not certain."),
		when(s.goal.noisy() && s.goal.constrained(), "The order also weighs the chance of being safe."),
	)}, {Table: t}}, nil
}

// nearMisses lists the simulated cells that break their limits by least.
func (s rankingSection) nearMisses() []block {
	const most = 5
	excess, misses := excessOver(s.goal.limited()), filter(s.evidence.simulated, func(f fact) bool { return f.simulated || f.refuted })
	if len(misses) == 0 {
		return nil
	}
	distance := func(f fact) float64 {
		if same(f.cell, s.leader.cell) {
			return math.Inf(-1)
		}
		return excess(f)
	}
	slices.SortStableFunc(misses, func(a, b fact) int { return cmp.Compare(distance(a), distance(b)) })
	t := &table{Head: slices.Concat(entries("Rank"), s.space.cellHead(), metricHead(s.goal.metrics))}
	for i, f := range misses[:min(len(misses), most)] {
		t.Rows = append(t.Rows, row{Entries: slices.Concat(entries(number.Whole(i+1)), s.space.cellEntries(f.cell), metricEntries(f, s.goal.metrics))})
	}
	return []block{{Text: sentences("No simulated cell is safe. A cross marks each value that breaks its limit.", s.space.models.note(s.goal))}, {Table: t}}
}
