package report

import (
	"cmp"
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// A tradeOffSection moves one limit at a time.
type tradeOffSection struct {
	space    space
	goal     goal
	evidence evidence
	leader   leader
	belief   Belief
	large    bool
}

func (tradeOffSection) heading() (id, title string) {
	return "trade-off", "What another limit would give"
}

func (s tradeOffSection) blocks(ctx context.Context) ([]block, error) {
	limited := filter(s.goal.limited(), func(m *metric) bool { return m != s.goal.varied })
	if !s.evidence.predicting() || len(limited) == 0 {
		return nil, nil
	}
	most := 3
	if s.large {
		most = 1
	}
	blocks := []block{{Text: sentences(
		"Each row has the best simulated cell under another limit, and in small type the predicted best if that is better. The search aimed at the study's own limit, so the answer under another can be less sure: where cells are still plausible, it would take more runs to settle, which adding “trade_off” to the study asks for.",
		when(len(limited) > 1, "One limit moves at a time."),
		when(len(limited) > most, "The limits of "+list(limited[min(most, len(limited)):])+" are not varied here."),
	)}}
	for _, m := range limited[:min(len(limited), most)] {
		offs, err := s.belief.TradeOffs(ctx, m.name, s.limitsToTry(m))
		if err != nil {
			return nil, err
		}
		slices.SortFunc(offs, func(a, b core.TradeOff) int { return cmp.Compare(a.Limit, b.Limit) })
		blocks = append(blocks, block{Table: s.tradeOffTable(m, offs)}, block{Plate: s.tradeOffPlate(m, offs)})
	}
	return blocks, nil
}

// limitsToTry mostly leaves the choice to core. But while nothing is safe it takes limits that
// some cells meet, and where each limit costs a scan of a large grid it takes fewer.
func (s tradeOffSection) limitsToTry(m *metric) []float64 {
	own, values := m.movingLimit(), slices.Sorted(slices.Values(valuesOf(s.evidence.simulated, m)))
	switch {
	case len(m.bounds()) > 1:
		return nil
	case !slices.ContainsFunc(values, m.limits.Holds):
		limits := []float64{own}
		for quarter := range 3 {
			if i := quarter * len(values) / 4; m.limits.Max != nil {
				limits = append(limits, number.Roundest(values[i], values[i]+0.2*(values[i]-own)))
			} else {
				v := values[len(values)-1-i]
				limits = append(limits, number.Roundest(v-0.2*(own-v), v))
			}
		}
		return slices.Compact(limits)
	case s.large && own != 0:
		return []float64{number.Tidy(0.8 * own), own, number.Tidy(1.2 * own)}
	}
	return nil
}

func (s tradeOffSection) tradeOffTable(m *metric, offs []core.TradeOff) *table {
	objective := s.goal.objective()
	t := &table{Head: slices.Concat(entries(m.limitLabel()), s.space.cellHead(),
		entries(objective.label(), "Change", m.label(), "Chance of a better cell"), []entry{words("More runs needed?")})}
	for _, off := range offs {
		own := off.Limit == m.movingLimit()
		r := row{Class: when(own, "best"), Entries: []entry{{Text: number.Exact(off.Limit), Aside: when(own, "this study")}}}
		if off.Best == nil {
			r.Entries = append(r.Entries, dashes(len(s.space.cellHead())+3)...)
		} else {
			f := factOf(*off.Best)
			r.Entries = slices.Concat(r.Entries, s.space.cellEntries(f.cell),
				entries(objective.of(f), when(!own && s.leader.best, s.goal.change(f.value(objective), s.leader.value(objective))), m.under(off.Limit).of(f)))
		}
		if hope, ok := s.goal.hope(off.PredictedBest, off.Best, off.PlausibleCount); ok {
			r.Entries[1+len(s.space.cellHead())].Aside = "predicted: " + s.goal.ahead(hope, off.Best)
		}
		t.Rows = append(t.Rows, row{r.Class, append(r.Entries, entry{Text: chanceText(core.Result{PlausibleCount: off.PlausibleCount, ChanceOfBetter: off.ChanceOfBetter})}, s.moreRuns(off))})
	}
	return t
}

func (s tradeOffSection) moreRuns(off core.TradeOff) entry {
	if off.PlausibleCount == 0 {
		return words("No" + when(off.Best == nil, ": no cell is plausibly safe"))
	}
	// Such cells are plausible only because they may come closer to the limit than any so far.
	if off.Best == nil && off.ChanceOfBetter < 0.01 {
		return words("Only to confirm that no cell is safe")
	}
	e := words("Yes" + when(s.space.size() > 0, ": "+number.Count(off.PlausibleCount, "plausible cell")))
	if len(off.Next) > 0 {
		e.Aside = "such as " + assign(off.Next[0], s.space.varying)
	}
	return e
}
