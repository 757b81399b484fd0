package report

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
)

func (s *study) rankingTitle() string {
	if s.result.Best == nil {
		return "The nearest to being safe"
	}
	return "The runners-up"
}

// ranking lists the best cells, with as many of the simulator's other outputs as have room.
func (s *study) ranking(context.Context) ([]block, error) {
	if s.result.Best == nil {
		return s.nearMisses(), nil
	}
	if len(s.result.RunnersUp) == 0 {
		return []block{paragraph("There are none: no other %scell has been simulated.", s.safe())}, nil
	}
	best := factOf(*s.result.Best)
	t := &table{Head: slices.Concat(entries("Rank"), s.cellHead(), metricHead(s.metrics[:1]), entries("Behind the best"), metricHead(s.metrics[1:]))}
	if s.noisy() {
		t.Head = append(t.Head, entry{Text: "Runs"})
		if s.constrained() {
			t.Head = append(t.Head, entry{Text: "Chance of being safe"})
		}
	}
	extras := s.extraMetrics(roomyColumns - len(t.Head))
	t.Head = append(t.Head, metricHead(extras)...)

	rank, previous := 0, math.NaN()
	for i, c := range append([]core.SimulatedCell{*s.result.Best}, s.result.RunnersUp...) {
		f := factOf(c)
		if v := f.value(s.objective()); v != previous {
			rank, previous = i+1, v
		}
		r := row{Entries: slices.Concat(entries(number.Whole(rank)), s.cellEntries(c.Cell), metricEntries(f, s.metrics[:1]),
			entries(when(i > 0, s.shortfall(previous, best.value(s.objective())))), metricEntries(f, s.metrics[1:]))}
		if s.noisy() {
			r.Entries = append(r.Entries, entry{Text: number.Whole(c.ObservationCount)})
			if s.constrained() {
				r.Entries = append(r.Entries, entry{Text: number.Chance(c.ChanceOfSafe)})
			}
		}
		for _, m := range extras {
			v, given := c.Metrics[m.name]
			r.Entries = append(r.Entries, entry{Text: when(given, m.text(v))})
		}
		r.Class = when(i == 0, "best")
		t.Rows = append(t.Rows, r)
	}
	return []block{{Text: sentences(
		"The best "+s.safe()+"cells among those simulated. Cells that were never simulated may rank between them.",
		when(s.noisy(), "Small type gives 95% intervals; where they overlap, the order is not certain."),
		when(s.noisy() && s.constrained(), "The order also weighs the chance of being safe."),
	)}, {Table: t}}, nil
}

// nearMisses lists the simulated cells that break their limits by least.
func (s *study) nearMisses() []block {
	const most = 5
	if len(s.simulated) == 0 {
		return nil
	}
	excess, misses := s.excessOver(s.limited()), slices.Clone(s.simulated)
	distance := func(f fact) float64 {
		if slices.Equal(f.cell, s.centre) {
			return math.Inf(-1)
		}
		return excess(f)
	}
	slices.SortStableFunc(misses, func(a, b fact) int { return cmp.Compare(distance(a), distance(b)) })
	t := &table{Head: slices.Concat(entries("Rank"), s.cellHead(), metricHead(s.metrics))}
	for i, f := range misses[:min(len(misses), most)] {
		t.Rows = append(t.Rows, row{Entries: slices.Concat(entries(number.Whole(i+1)), s.cellEntries(f.cell), metricEntries(f, s.metrics))})
	}
	return []block{paragraph("No simulated cell is safe. A cross marks each value that breaks its limit."), {Table: t}}
}

func (s *study) shortfall(v, best float64) string {
	if v == best {
		return "a tie"
	}
	return when(s.better(v, best), "ahead by ") + s.difference(v, best)
}

// difference writes how far an objective is from the base: as a percentage if the objective is
// never negative, and otherwise in its own units.
func (s *study) difference(v, base float64) string {
	m, gap := s.objective(), math.Abs(v-base)
	if base <= 0 || s.everNegative(m) {
		return m.withUnit(m.format.Until(func(f number.Format) bool { return f.Round(gap) > 0 }).Text(gap))
	}
	percent := 100 * gap / base
	return either(percent < 0.01, "under 0.01", number.Significant(2, max(percent, 0.1)).Text(percent)) + "%"
}

func (s *study) everNegative(m *metric) bool {
	return slices.ContainsFunc(s.observed, func(r run) bool { return r.Metrics[m.name] < 0 })
}

// extraMetrics returns some of the best cell's outputs that the study does not use.
func (s *study) extraMetrics(most int) []*metric {
	var extras []*metric
	for _, name := range slices.Sorted(maps.Keys(s.result.Best.Metrics)) {
		if len(extras) < most && !slices.ContainsFunc(s.metrics, func(m *metric) bool { return m.name == name }) {
			extras = append(extras, &metric{quantity: quantity{name: name}, format: number.Significant(3, s.typical(name))})
		}
	}
	return extras
}
