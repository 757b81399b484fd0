package match

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// inOutage reports whether some run of a rule belongs to a suspended outage.
func (a *Answer) inOutage(rule space.Cell) bool {
	return len(a.fit.Outages) > 0 && slices.ContainsFunc(a.CellsOfRule(rule), a.fit.InOutage)
}

// admitScouts keeps a question open until its outages have had all their scouts.
func (a *Answer) admitScouts(v *Survey) {
	if scouts := space.Distinct(a.RulesOf(a.fit.Scouts())); len(scouts) > 0 {
		v.promote(slices.DeleteFunc(a.Judge(scouts), v.Admits))
	}
}

// Outages returns those that are suspended, and hide some of the question's rules.
func (a *Answer) Outages() []emulate.Outage {
	models := -1
	if a.Models != nil {
		models = a.Models.Axis
	}
	return list.Filter(a.fit.Suspended(), func(o emulate.Outage) bool { return o.Within(a.Rules, models) != nil })
}

// Hidden returns the best odds of being safe and better among the rules that failures have left
// unexplored, as the emulators see them from the rules that worked.
func (a *Answer) Hidden() (best Odds) {
	fit := a.Cells().fit
	cells := slices.Concat(fit.Failed, fit.Abandoned)
	switch {
	case len(cells) == 0, a.criterion.Aimless && len(a.safe) > 0:
		return Odds{}
	case len(a.metrics) == 0:
		return Odds{Better: 1, Safe: 1}
	}
	sample := fit.Space.Sample(space.SampleSize, fit.Random.For(random.Survey))
	for i, unexplored := range fit.Unexplored(sample) {
		if unexplored {
			cells = append(cells, sample[i])
		}
	}
	goal := a.goal
	goal.Works, goal.Safe = nil, slices.Clone(goal.Safe)
	if nearest := a.Leader(); len(a.safe) == 0 && nearest != nil {
		// A target is hard to hit, but a rule beyond it shows that some rule on the way meets it.
		for k, m := range a.metrics[1:] {
			if c, reached := &goal.Safe[k], m.Warp.Apply(nearest.Means[m.Name]); reached < c.Lo {
				c.Hi = math.Inf(1)
			} else if reached > c.Hi {
				c.Lo = math.Inf(-1)
			}
		}
	}
	rules := list.Filter(space.Distinct(a.RulesOf(cells)), func(rule space.Cell) bool { return a.Record(rule) == nil })
	for _, odds := range goal.Odds(a.Rules.Points(rules), 0) {
		if odds.Both() > best.Both() {
			best = odds
		}
	}
	return best
}

// NotKnown reports whether failures keep the question from being settled: some of its rules have never
// been seen to work, or nothing is safe but perhaps what has failed.
func (a *Answer) NotKnown() bool {
	return len(a.Outages()) > 0 || len(a.safe) == 0 && a.Hidden().Both() > a.criterion.Threshold
}
