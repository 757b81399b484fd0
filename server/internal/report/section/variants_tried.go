package section

import (
	"cmp"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// mostTriedVariants bounds the combinations of labels that get a row each.
const mostTriedVariants = 200

// A triedVariant is a combination of labels with runs, in a study that asks only for the best of all.
type triedVariant struct {
	subject.Variant
	leader subject.Leader
	// cells counts those that have runs.
	cells int
}

// tried returns the variants with runs, the best first.
func (s variantsSection) tried(variants []subject.Variant) []triedVariant {
	all := seq.Filter(seq.Each(variants, func(v subject.Variant) triedVariant {
		return triedVariant{v, v.Leader(s.Goal, s.Evidence.Simulated, s.Leader.Cell), len(seq.Filter(s.Evidence.Simulated, func(f subject.Fact) bool { return v.Holds(f.Cell) }))}
	}), func(v triedVariant) bool { return v.cells > 0 })
	m, excess := s.Goal.Objective(), subject.ExcessOver(s.Goal.Limited())
	slices.SortStableFunc(all, func(a, b triedVariant) int {
		switch x, y := a.leader, b.leader; {
		case s.Leader.IsBest(x.Cell), x.Best && !y.Best:
			return -1
		case s.Leader.IsBest(y.Cell), y.Best && !x.Best:
			return 1
		case !x.Best:
			return cmp.Compare(excess(x.Fact), excess(y.Fact))
		case s.Goal.Minimizing:
			return m.Compare(x.Fact, y.Fact)
		default:
			return m.Compare(y.Fact, x.Fact)
		}
	})
	return all
}

// triedBlocks has a row for the leading cell of each variant with runs. It is empty if a variant is
// a single cell, since the runners-up then say the same.
func (s variantsSection) triedBlocks() []doc.Block {
	variants := subject.LabelVariants(s.Space, mostTriedVariants)
	if len(variants) < 2 || s.Leader.Cell == nil || len(s.Space.Others(variants[0].Parameters...)) == 0 {
		return nil
	}
	labelled, free, m := s.Space.Only(variants[0].Parameters), s.Space.Without(variants[0].Parameters), s.Goal.Objective()
	t := &doc.Table{Head: slices.Concat(part.CellHead(labelled), part.CellHead(free), part.MetricHead(s.Goal.Metrics[:1]), doc.Entries("Behind the best"), part.MetricHead(s.Goal.Metrics[1:]), doc.Entries("Cells tried"))}
	tried, misses := s.tried(variants), false
	for _, v := range tried {
		f, leads, behind := v.leader.Fact, s.Leader.IsBest(v.leader.Cell), ""
		if !v.leader.Best {
			behind, misses = doc.Either(f.Simulated || f.Refuted, "none safe", doc.Either(f.Unexplored, "not known", "not confirmed")), true
		} else if !leads {
			behind = s.Goal.Shortfall(f.Value(m), s.Leader.Value(m))
		}
		t.Rows = append(t.Rows, doc.Row{Class: doc.When(leads, "best"), Entries: slices.Concat(part.CellEntries(labelled, f.Cell), part.CellEntries(free, f.Cell),
			part.MetricEntries(f, s.Goal.Metrics[:1]), doc.Entries(behind), part.MetricEntries(f, s.Goal.Metrics[1:]), doc.Entries(number.Whole(v.cells)))})
	}
	untried := len(variants) - len(tried)
	return []doc.Block{{Text: doc.Sentences(
		"Each row has the best "+s.Goal.Safe()+"cell that was simulated for one choice of "+doc.List(variants[0].Parameters)+".",
		doc.When(misses, "Where there is none, it has the nearest to one."), s.Space.Models.Note(s.Goal),
		doc.When(untried > 0, number.Count(untried, "other variant")+doc.Either(untried == 1, " has", " have")+" no run that worked."),
	)}, {Table: t}}
}
