package report

import (
	"cmp"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// An answerTable has a row for each variant under each limit.
type answerTable struct {
	space    space
	goal     goal
	evidence evidence
	leader   leader
	variants []variant
}

func (s answerTable) table() *table {
	free, objective := s.space.without(s.space.forEach), s.goal.metrics[:1]
	t := &table{Head: s.space.only(s.space.forEach).cellHead()}
	if m := s.goal.varied; m != nil {
		t.Head = append(t.Head, entry{Text: m.limitLabel()})
	}
	t.Head = slices.Concat(t.Head, free.cellHead(), metricHead(objective), entries(either(s.space.forEach == nil, "Change", "Behind the best")), metricHead(s.goal.metrics[1:]))
	var tail []entry
	if s.showsBinding() {
		tail = append(tail, name("Binding model"))
	}
	if s.goal.noisy() && s.goal.constrained() {
		tail = append(tail, entry{Text: "Chance of being safe"})
	}
	tail = append(tail, entry{Text: "Chance of a better cell"}, name("State"))
	var extras []*metric
	if len(s.evidence.observed) > 0 {
		extras = s.goal.extras(s.evidence.observed[0].Metrics, s.evidence.observed, roomyColumns+1-len(t.Head)-len(tail))
	}
	t.Head = slices.Concat(t.Head, metricHead(extras), tail)
	for _, v := range s.variants {
		for _, a := range v.answers {
			r := row{Entries: s.space.only(v.parameters).cellEntries(v.cell)}
			if a.Limit != nil {
				r.Entries = append(r.Entries, entry{Text: number.Exact(*a.Limit)})
			}
			if c := cmp.Or(a.Best, a.Nearest); c != nil {
				r.Entries = slices.Concat(r.Entries, free.cellEntries(c.Cell), s.outcome(a, *c, extras))
				r.Class = when(a.Best != nil && s.leads(a), "best")
			}
			r.Entries = append(r.Entries, dashes(len(t.Head)-len(r.Entries)-2)...)
			r.Entries = append(r.Entries, entry{Text: chanceText(core.Result{PlausibleCount: a.PlausibleCount, ChanceOfBetter: a.ChanceOfBetter})}, name(stateText(a)))
			t.Rows = append(t.Rows, r)
		}
	}
	return t
}

func (s answerTable) showsBinding() bool {
	return s.space.models.used() && (s.goal.constrained() || s.goal.varied != nil)
}

// outcome returns the entries from the objective up to the chance of a better cell.
func (s answerTable) outcome(a core.Answer, c core.SimulatedCell, extras []*metric) []entry {
	f, g, comparison := factOf(c), s.goal.under(a.Limit), ""
	switch v := f.value(g.objective()); {
	case a.Best == nil || s.leads(a):
	case s.space.forEach != nil:
		comparison = g.shortfall(v, factOf(*s.bestUnder(a.Limit)).value(g.objective()))
	case s.base() != nil:
		comparison = g.change(v, factOf(*s.base()).value(g.objective()))
	}
	all := slices.Concat(metricEntries(f, g.metrics[:1]), entries(comparison), metricEntries(f, g.metrics[1:]), extraEntries(c, extras))
	if s.showsBinding() {
		all = append(all, name(s.space.models.binding(c)))
	}
	if s.goal.noisy() && s.goal.constrained() {
		all = append(all, entry{Text: number.Chance(c.ChanceOfSafe)})
	}
	return all
}

// leads reports whether the others are compared with a, which has a best cell: among variants the
// best under each limit, and among limits alone the base.
func (s answerTable) leads(a core.Answer) bool {
	if s.space.forEach == nil {
		return s.base() == a.Best
	}
	return s.bestUnder(a.Limit) == a.Best
}

// base returns the answer under the study's own limit if that is among the trade-off's, and otherwise
// under the loosest. It is nil if nothing is safe there.
func (s answerTable) base() *core.SimulatedCell {
	answers := s.variants[0].answers
	if i := slices.IndexFunc(answers, func(a core.Answer) bool { return s.goal.ownLimit(a.Limit) }); i >= 0 {
		return answers[i].Best
	}
	return s.goal.loosestFirst(answers)[0].Best
}

// bestUnder returns the best cell of all variants under a limit.
func (s answerTable) bestUnder(limit *float64) *core.SimulatedCell {
	var under []core.Answer
	for _, v := range s.variants {
		under = append(under, filter(v.answers, func(a core.Answer) bool { return limit == nil || *a.Limit == *limit })...)
	}
	if i := slices.IndexFunc(under, func(a core.Answer) bool { return a.Best != nil && s.leader.isBest(a.Best.Cell) }); i >= 0 && s.goal.ownLimit(limit) {
		return under[i].Best
	}
	return s.goal.bestOf(under)
}

func settled(a core.Answer) bool {
	return a.State == core.StateConverged || a.State == core.StateInfeasible
}

func stateText(a core.Answer) string {
	if a.Best == nil {
		return either(settled(a), "nothing is safe", "none safe yet")
	}
	return either(settled(a), "settled", "may change")
}

// notes explains the rows and columns that need it.
func (s answerTable) notes() string {
	unsafe := slices.ContainsFunc(s.variants, func(v variant) bool {
		return slices.ContainsFunc(v.answers, func(a core.Answer) bool { return a.Nearest != nil && a.Best == nil })
	})
	return sentences(
		when(unsafe, "Where nothing is safe, the row has the nearest miss, with a cross on each value that breaks its limit, and the chance is that of any safe cell."),
		s.space.models.note(s.goal), when(s.showsBinding(), "The binding model leaves the least room to the limits."), when(s.goal.noisy(), "Small type gives 95% intervals."),
	)
}
