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

// Table returns the table.
func (s AnswerTable) Table() *doc.Table {
	free, objective := s.Space.Without(s.Space.ForEach), s.Goal.Metrics[:1]
	t := &doc.Table{Head: CellHead(s.Space.Only(s.Space.ForEach))}
	if m := s.Goal.Varied; m != nil {
		t.Head = append(t.Head, doc.Entry{Text: m.LimitLabel()})
	}
	t.Head = slices.Concat(t.Head, CellHead(free), MetricHead(objective), doc.Entries(doc.Either(s.Space.ForEach == nil, "Change", "Behind the best")), MetricHead(s.Goal.Metrics[1:]))
	var tail []doc.Entry
	if s.showsBinding() {
		tail = append(tail, doc.Name("Binding model"))
	}
	if s.Goal.Noisy() && s.Goal.Constrained() {
		tail = append(tail, doc.Entry{Text: "Chance of being safe"})
	}
	tail = append(tail, doc.Entry{Text: "Chance of a better cell"}, doc.Name("State"))
	var extras []*subject.Metric
	if len(s.Evidence.Observed) > 0 {
		extras = s.Goal.Extras(s.Evidence.Observed[0].Metrics, s.Evidence.Observed, doc.RoomyColumns+1-len(t.Head)-len(tail))
	}
	t.Head = slices.Concat(t.Head, MetricHead(extras), tail)
	for _, v := range s.Variants {
		for _, a := range v.Answers {
			r := doc.Row{Entries: CellEntries(s.Space.Only(v.Parameters), v.Cell)}
			if a.Limit != nil {
				r.Entries = append(r.Entries, doc.Entry{Text: number.Exact(*a.Limit)})
			}
			if c := cmp.Or(a.Best, a.Nearest); c != nil {
				r.Entries = slices.Concat(r.Entries, CellEntries(free, c.Cell), s.outcome(a, *c, extras))
				r.Class = doc.When(a.Best != nil && s.leads(a), "best")
			}
			r.Entries = append(r.Entries, doc.Dashes(len(t.Head)-len(r.Entries)-2)...)
			r.Entries = append(r.Entries, doc.Entry{Text: subject.ChanceText(core.Result{PlausibleCount: a.PlausibleCount, ChanceOfBetter: a.ChanceOfBetter})}, doc.Name(stateText(a)))
			t.Rows = append(t.Rows, r)
		}
	}
	return t
}

func (s AnswerTable) showsBinding() bool {
	return s.Space.Models.Used() && (s.Goal.Constrained() || s.Goal.Varied != nil)
}

// outcome returns the entries from the objective up to the chance of a better cell.
func (s AnswerTable) outcome(a core.Answer, c core.SimulatedCell, extras []*subject.Metric) []doc.Entry {
	f, g, comparison := subject.FactOf(c), s.Goal.Under(a.Limit), ""
	switch v := f.Value(g.Objective()); {
	case a.Best == nil || s.leads(a):
	case s.Space.ForEach != nil:
		comparison = g.Shortfall(v, subject.FactOf(*s.bestUnder(a.Limit)).Value(g.Objective()))
	case s.Base() != nil:
		comparison = g.Change(v, subject.FactOf(*s.Base()).Value(g.Objective()))
	}
	all := slices.Concat(MetricEntries(f, g.Metrics[:1]), doc.Entries(comparison), MetricEntries(f, g.Metrics[1:]), ExtraEntries(c, extras))
	if s.showsBinding() {
		all = append(all, doc.Name(s.Space.Models.Binding(c)))
	}
	if s.Goal.Noisy() && s.Goal.Constrained() {
		all = append(all, doc.Entry{Text: number.Chance(c.ChanceOfSafe)})
	}
	return all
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
	if a.Best == nil {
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
		s.Space.Models.Note(s.Goal), doc.When(s.showsBinding(), "The binding model leaves the least room to the limits."), doc.When(s.Goal.Noisy(), "Small type gives 95% intervals."),
	)
}
