package part

import (
	"cmp"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// An AnswerTable has a row for each variant under each limit.
type AnswerTable struct{ subject.Subject }

// Table returns the table. The columns that decide come first, since a narrow window hides the last.
func (s AnswerTable) Table() *doc.Table {
	free := s.Space.Without(s.Space.ForEach)
	t := &doc.Table{Class: doc.ClassCards, Head: CellHead(s.Space.Only(s.Space.ForEach))}
	if m := s.Goal.Varied; m != nil {
		t.Head = append(t.Head, doc.Entry{Text: m.LimitLabel()})
	}
	t.Head = slices.Concat(t.Head, []doc.Entry{doc.Name("State")}, CellHead(free), MetricHead(s.Goal.Metrics[:1]), doc.Entries("Chance of a better cell"))
	if s.showsBinding() {
		t.Head = append(t.Head, doc.Name("Binding model"))
	}
	if s.showsSafety() {
		t.Head = append(t.Head, doc.Entry{Text: "Chance of being safe"})
	}
	if s.showsConfidence() {
		t.Head = append(t.Head, doc.Entry{Text: "Confidence"})
	}
	t.Head = slices.Concat(t.Head, doc.Entries(doc.Either(s.Space.ForEach == nil, "Change", "Behind the best")), MetricHead(s.Goal.Metrics[1:]))
	var extras []*subject.Metric
	if len(s.Evidence.Observed) > 0 {
		extras = s.Goal.Extras(s.Evidence.Observed[0].Metrics, s.Evidence.Observed, doc.RoomyColumns-len(t.Head))
	}
	t.Head = append(t.Head, MetricHead(extras)...)
	for _, v := range s.Variants {
		for _, a := range v.Answers {
			r := doc.Row{Class: doc.When(a.Best != nil && s.leads(a), "best"), Entries: CellEntries(s.Space.Only(v.Parameters), v.Cell)}
			if a.Limit != nil {
				r.Entries = append(r.Entries, doc.Entry{Text: number.Exact(*a.Limit)})
			}
			r.Entries = append(r.Entries, doc.Name(stateText(a)))
			chance := doc.Entries(subject.ChanceText(core.Result{PlausibleCount: a.PlausibleCount, ChanceOfBetter: a.ChanceOfBetter, State: a.State, Best: a.Best, NeverWorked: a.NeverWorked}))
			if c := cmp.Or(a.Best, a.Nearest); c != nil {
				r.Entries = slices.Concat(r.Entries, CellEntries(free, c.Cell), withFresh(*c, s.Goal.Metrics[:1]), chance, s.outcome(a, *c), ExtraEntries(*c, extras))
			} else {
				r.Entries = slices.Concat(r.Entries, doc.Dashes(len(CellHead(free))+1), chance)
			}
			r.Entries = append(r.Entries, doc.Dashes(len(t.Head)-len(r.Entries))...)
			t.Rows = append(t.Rows, r)
		}
	}
	return t
}

func (s AnswerTable) showsBinding() bool {
	return s.Space.Models.Used() && (s.Goal.Constrained() || s.Goal.Varied != nil)
}

func (s AnswerTable) showsSafety() bool { return s.Goal.Noisy() && s.Goal.Constrained() }

func (s AnswerTable) showsConfidence() bool {
	return s.Evidence.Effort.ByFuture && (s.Goal.Constrained() || s.Goal.Varied != nil)
}

// outcome returns the entries after the chance of a better cell, up to the last metric with a limit.
func (s AnswerTable) outcome(a core.Answer, c core.SimulatedCell) (entries []doc.Entry) {
	if s.showsBinding() {
		binding := doc.Name(s.Space.Models.Binding(c))
		binding.Aside = doc.When(a.Best != nil && !c.Models[c.Binding].Safe, "unsafe under it")
		entries = append(entries, binding)
	}
	if s.showsSafety() {
		entries = append(entries, doc.Entry{Text: number.Chance(c.ChanceOfSafe)})
	}
	if s.showsConfidence() {
		entries = append(entries, ConfidenceEntry(c))
	}
	f, g, comparison := subject.FactOf(c), s.Goal.Under(a.Limit), ""
	switch v := f.Value(g.Objective()); {
	case a.Best == nil || s.leads(a):
	case s.Space.ForEach != nil:
		comparison = g.Shortfall(v, subject.FactOf(*s.bestUnder(a.Limit)).Value(g.Objective()))
	case s.Base() != nil:
		comparison = g.Change(v, subject.FactOf(*s.Base()).Value(g.Objective()))
	}
	return slices.Concat(entries, doc.Entries(comparison), withFresh(c, g.Metrics[1:]))
}

// withFresh adds to each metric its value on the fresh futures, once the cell has run them.
func withFresh(c core.SimulatedCell, metrics []*subject.Metric) []doc.Entry {
	entries := MetricEntries(subject.FactOf(c), metrics)
	for i, m := range metrics {
		if v, found := c.FreshMetrics[m.Name]; found {
			entries[i].Aside += "\nfresh: " + m.Text(v)
		}
	}
	return entries
}

// leads reports whether the others are compared with a, which has a best cell: among variants the
// best under each limit, and among limits alone the base.
func (s AnswerTable) leads(a core.Answer) bool {
	if s.Space.ForEach == nil {
		return s.Base() == a.Best
	}
	return s.bestUnder(a.Limit) == a.Best
}

// Base returns the answer under the study's own limit if that is among the trade-off's, and otherwise
// under the loosest. It is nil if nothing is safe there.
func (s AnswerTable) Base() *core.SimulatedCell {
	answers := s.Variants[0].Answers
	if i := slices.IndexFunc(answers, func(a core.Answer) bool { return s.Goal.OwnLimit(a.Limit) }); i >= 0 {
		return answers[i].Best
	}
	return s.Goal.LoosestFirst(answers)[0].Best
}

// bestUnder returns the best cell of all variants under a limit.
func (s AnswerTable) bestUnder(limit *float64) *core.SimulatedCell {
	var under []core.Answer
	for _, v := range s.Variants {
		under = append(under, seq.Filter(v.Answers, func(a core.Answer) bool { return limit == nil || *a.Limit == *limit })...)
	}
	if i := slices.IndexFunc(under, func(a core.Answer) bool { return a.Best != nil && s.Leader.IsBest(a.Best.Cell) }); i >= 0 && s.Goal.OwnLimit(limit) {
		return under[i].Best
	}
	return s.Goal.BestOf(under)
}

func stateText(a core.Answer) string {
	if a.State == core.StateNotKnown {
		return "not known"
	} else if a.Best == nil {
		return doc.Either(subject.Settled(a), "nothing is safe", "none safe yet")
	}
	return doc.Either(subject.Settled(a), "settled", "may change")
}

// Notes explains the rows and columns that need it.
func (s AnswerTable) Notes() string {
	unsafe := slices.ContainsFunc(s.Variants, func(v subject.Variant) bool {
		return slices.ContainsFunc(v.Answers, func(a core.Answer) bool { return a.Nearest != nil && a.Best == nil })
	})
	return doc.Sentences(
		doc.When(unsafe, "Where nothing is safe, the row has the nearest miss, with a cross on each value that breaks its limit, and the chance is that of any safe cell."),
		s.Space.Models.Note(s.Goal), doc.When(s.showsBinding(), "The binding model is the worst for the limits."), doc.When(s.Goal.Noisy(), "Small type gives 95% intervals."),
		doc.When(s.Evidence.Effort.ByFuture, "Small type gives Monte Carlo intervals and any values on fresh futures, as “"+StatisticsTitle+"” explains."),
	)
}
