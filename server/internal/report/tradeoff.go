package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
	"github.com/leadline-opt/leadline/server/internal/report/number"
)

// tradeOffs moves one limit at a time.
func (s *study) tradeOffs(ctx context.Context) ([]block, error) {
	if !s.predicting() || !s.constrained() {
		return nil, nil
	}
	most := 3
	if s.large() {
		most = 1
	}
	limited := s.limited()
	blocks := []block{{Text: sentences(
		"Each row has the best simulated cell under another limit, and in small type the predicted best if that is better. The search aimed at the study's own limit, so the answer under another can be less sure: where cells are still plausible, it would take more runs to settle.",
		when(len(limited) > 1, "One limit moves at a time."),
		when(len(limited) > most, "The limits of "+list(limited[min(most, len(limited)):])+" are not varied here."),
	)}}
	for _, m := range limited[:min(len(limited), most)] {
		offs, err := s.Belief.TradeOffs(ctx, m.name, s.limitsToTry(m))
		if err != nil {
			return nil, err
		}
		slices.SortFunc(offs, func(a, b core.TradeOff) int { return cmp.Compare(a.Limit, b.Limit) })
		blocks = append(blocks, block{Table: s.tradeOffTable(m, offs)}, block{Plate: s.tradeOffPlate(m, offs)})
	}
	return blocks, nil
}

// limitsToTry leaves the choice to core, unless each limit takes a scan of a large grid.
func (s *study) limitsToTry(m *metric) []float64 {
	own := m.movingLimit()
	if !s.large() || own == 0 || len(m.bounds()) > 1 {
		return nil
	}
	return []float64{number.Tidy(0.8 * own), own, number.Tidy(1.2 * own)}
}

// movingLimit returns the limit that a trade-off replaces.
func (m *metric) movingLimit() float64 { return *cmp.Or(m.limits.Max, m.limits.Min) }

// under returns m as it would be with another limit.
func (m metric) under(limit float64) *metric {
	if m.limits.Max != nil {
		m.limits.Max = &limit
	} else {
		m.limits.Min = &limit
	}
	return &m
}

func (s *study) tradeOffTable(m *metric, offs []core.TradeOff) *table {
	objective := s.objective()
	t := &table{Head: slices.Concat(entries(m.label()+either(m.limits.Max != nil, " at most", " at least")), s.cellHead(),
		entries(objective.label(), "Change", m.label(), "Chance of a better cell"), []entry{words("More runs needed?")})}
	for _, off := range offs {
		own := off.Limit == m.movingLimit()
		r := row{Class: when(own, "best"), Entries: []entry{{Text: number.Exact(off.Limit), Aside: when(own, "this study")}}}
		if off.Best == nil {
			r.Entries = append(r.Entries, entries(slices.Repeat([]string{"–"}, len(s.cellHead())+3)...)...)
		} else {
			f := factOf(*off.Best)
			r.Entries = slices.Concat(r.Entries, s.cellEntries(f.cell),
				entries(objective.text(f.value(objective)), when(!own, s.change(f.value(objective))), m.under(off.Limit).text(f.value(m))))
		}
		if hope, ok := s.hope(off); ok {
			r.Entries[1+len(s.cellHead())].Aside = "predicted: " + objective.text(hope.Median)
		}
		t.Rows = append(t.Rows, row{r.Class, append(r.Entries, entry{Text: number.Chance(off.ChanceOfBetter)}, s.moreRuns(off))})
	}
	return t
}

// hope returns the objective of a cell that is predicted to be safe and better under the limit.
func (s *study) hope(off core.TradeOff) (core.Estimate, bool) {
	p, m := off.PredictedBest, s.objective()
	if p == nil || p.Simulated || off.PlausibleCount == 0 || p.ChanceOfSafe < 0.5 {
		return core.Estimate{}, false
	}
	return p.Estimates[m.name], off.Best == nil || s.better(p.Estimates[m.name].Median, factOf(*off.Best).value(m))
}

// change compares an objective with that of the study's own best.
func (s *study) change(v float64) string {
	if s.result.Best == nil {
		return ""
	}
	base := factOf(*s.result.Best).value(s.objective())
	if v == base {
		return "none"
	}
	return s.difference(v, base) + either(v > base, " more", " less")
}

func (s *study) moreRuns(off core.TradeOff) entry {
	if off.PlausibleCount == 0 {
		return words("No" + when(off.Best == nil, ": nothing is safe"))
	}
	e := words("Yes" + when(s.Search.CellCount() > 0, ": "+number.Count(off.PlausibleCount, "plausible cell")))
	if len(off.Next) > 0 {
		e.Aside = "such as " + assign(off.Next[0], s.varying)
	}
	return e
}

func (s *study) tradeOffPlate(m *metric, offs []core.TradeOff) *plate {
	objective := s.objective()
	var settled, unsettled, predicted, line []figure.XY
	var intervals []figure.Interval
	var limits, values []float64
	var next []core.Cell
	for _, off := range offs {
		limits, next = append(limits, off.Limit), append(next, off.Next...)
		if off.Best != nil {
			at := figure.XY{X: off.Limit, Y: factOf(*off.Best).value(objective)}
			if values = append(values, at.Y); off.PlausibleCount == 0 {
				settled = append(settled, at)
			} else {
				unsettled = append(unsettled, at)
			}
		}
		e, hopeful := s.hope(off)
		if hopeful {
			predicted, values = append(predicted, figure.XY{X: off.Limit, Y: e.Median}), append(values, e.Median)
			intervals = append(intervals, figure.Interval{X: off.Limit, Lower: e.Lower, Upper: e.Upper})
		}
		if hopeful || off.Best != nil {
			line = append(line, figure.XY{X: off.Limit, Y: values[len(values)-1]})
		}
	}
	if values == nil {
		return nil
	}
	y := figure.Span(objective.label(), values...)
	y = figure.Span(y.Label, y.Min, y.Max)
	out := &plate{
		Slug: "trade-off", Title: fmt.Sprintf("The best %s under other limits on %s", objective, m),
		Caption: "The line follows the best that is known or predicted; where it is steep, the limit is costly. Where a mark is open, a better cell may not have been simulated yet.",
		Figure: figure.Figure{Columns: 2, Panels: []figure.Panel{{
			Title: fmt.Sprintf("Best %s at each limit", objective), X: figure.Span("limit on "+m.label(), limits...), Y: y,
			Alt: fmt.Sprintf("The best %s at each limit on %s, as in the table above.", objective, m),
			Layers: []figure.Layer{
				figure.Lines{Label: "this study's limit", Stroke: figure.Dashed, Runs: [][]figure.XY{upright(m.movingLimit(), y)}},
				figure.Bars{Label: "95% interval", Intervals: intervals},
				figure.Lines{Runs: [][]figure.XY{line}},
				figure.Points{Label: "predicted best", Mark: figure.Diamond, At: predicted},
				figure.Points{Label: "best simulated, more runs needed", Mark: figure.Ring, At: unsettled},
				figure.Points{Label: "best simulated, settled", Mark: figure.Dot, At: settled},
			},
		}}},
	}
	if len(next) > 0 && len(s.varying) > 1 {
		out.Panels = append(out.Panels, s.nextPanel(next))
		out.Caption += " The second panel shows where the first further runs would go, for all these limits together."
	}
	return out
}

func (s *study) nextPanel(next []core.Cell) figure.Panel {
	p := plane{x: s.varying[0], y: s.varying[1]}
	var done []core.Cell
	for _, f := range thin(s.simulated, mostMarks) {
		done = append(done, f.cell)
	}
	layers := []figure.Layer{
		figure.Points{Label: "simulated", Mark: figure.Speck, At: p.places(done)},
		figure.Points{Label: "to simulate next", Mark: figure.Square, At: p.places(thin(next, mostMarks))},
	}
	if s.result.Best != nil {
		layers = append(layers, figure.Points{Label: "the best", Mark: figure.Star, At: []figure.XY{p.place(s.centre)}})
	}
	return figure.Panel{
		Title: "Where more runs would go", Layers: layers,
		Alt: fmt.Sprintf("The cells that would be simulated next, over %s and %s. The table above names some.", p.x, p.y),
		X:   figure.Span(p.x.label(), p.x.low, p.x.high), Y: figure.Span(p.y.label(), p.y.low, p.y.high),
	}
}
