package report

import (
	"cmp"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/number"
)

// mostTriedVariants bounds the combinations of labels that get a row each.
const mostTriedVariants = 200

// A triedVariant is a combination of labels with runs, in a study that asks only for the best of all.
type triedVariant struct {
	variant
	leader leader
	// cells counts those that have runs.
	cells int
}

// tried returns the variants with runs, the best first.
func (s variantsSection) tried(variants []variant) []triedVariant {
	all := filter(each(variants, func(v variant) triedVariant {
		return triedVariant{v, v.leader(s.goal, s.evidence.simulated, s.leader.cell), len(filter(s.evidence.simulated, func(f fact) bool { return v.holds(f.cell) }))}
	}), func(v triedVariant) bool { return v.cells > 0 })
	m, excess := s.goal.objective(), excessOver(s.goal.limited())
	slices.SortStableFunc(all, func(a, b triedVariant) int {
		switch x, y := a.leader, b.leader; {
		case s.leader.isBest(x.cell), x.best && !y.best:
			return -1
		case s.leader.isBest(y.cell), y.best && !x.best:
			return 1
		case !x.best:
			return cmp.Compare(excess(x.fact), excess(y.fact))
		case s.goal.minimizing:
			return m.compare(x.fact, y.fact)
		default:
			return m.compare(y.fact, x.fact)
		}
	})
	return all
}

// triedBlocks has a row for the leading cell of each variant with runs. It is empty if a variant is
// a single cell, since the runners-up then say the same.
func (s variantsSection) triedBlocks() []block {
	variants := labelVariants(s.space, mostTriedVariants)
	if len(variants) < 2 || s.leader.cell == nil || len(s.space.others(variants[0].parameters...)) == 0 {
		return nil
	}
	labelled, free, m := s.space.only(variants[0].parameters), s.space.without(variants[0].parameters), s.goal.objective()
	t := &table{Head: slices.Concat(labelled.cellHead(), free.cellHead(), metricHead(s.goal.metrics[:1]), entries("Behind the best"), metricHead(s.goal.metrics[1:]), entries("Cells tried"))}
	tried, misses := s.tried(variants), false
	for _, v := range tried {
		f, leads, behind := v.leader.fact, s.leader.isBest(v.leader.cell), ""
		if !v.leader.best {
			behind, misses = either(f.simulated || f.refuted, "none safe", "not confirmed"), true
		} else if !leads {
			behind = s.goal.shortfall(f.value(m), s.leader.value(m))
		}
		t.Rows = append(t.Rows, row{Class: when(leads, "best"), Entries: slices.Concat(labelled.cellEntries(f.cell), free.cellEntries(f.cell),
			metricEntries(f, s.goal.metrics[:1]), entries(behind), metricEntries(f, s.goal.metrics[1:]), entries(number.Whole(v.cells)))})
	}
	untried := len(variants) - len(tried)
	return []block{{Text: sentences(
		"Each row has the best "+s.goal.safe()+"cell that was simulated for one choice of "+list(variants[0].parameters)+".",
		when(misses, "Where there is none, it has the nearest to one."), s.space.models.note(s.goal),
		when(untried > 0, number.Count(untried, "other variant")+either(untried == 1, " has", " have")+" no runs."),
	)}, {Table: t}}
}
