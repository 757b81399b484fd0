package report

import (
	"fmt"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

// tradeOffPlate returns nil if nothing is safe under any of the limits.
func (s tradeOffSection) tradeOffPlate(m *metric, offs []core.TradeOff) *plate {
	objective := s.goal.objective()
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
		e, hopeful := s.goal.hope(off.PredictedBest, off.Best, off.PlausibleCount)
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
	if len(next) > 0 && len(s.space.varying) > 1 {
		out.Panels = append(out.Panels, s.nextPanel(next))
		out.Caption += " The second panel shows where the first further runs would go, for all these limits together."
	}
	return out
}

func (s tradeOffSection) nextPanel(next []core.Cell) figure.Panel {
	p := plane{x: s.space.varying[0], y: s.space.varying[1]}
	var done []core.Cell
	for _, f := range thin(s.evidence.simulated, mostMarks) {
		done = append(done, f.cell)
	}
	layers := []figure.Layer{
		figure.Points{Label: "simulated", Mark: figure.Speck, At: p.places(done)},
		figure.Points{Label: "to simulate next", Mark: figure.Square, At: p.places(thin(next, mostMarks))},
	}
	if s.leader.best {
		layers = append(layers, figure.Points{Label: "the best", Mark: figure.Star, At: []figure.XY{p.place(s.leader.cell)}})
	}
	return figure.Panel{
		Title: "Where more runs would go", Layers: layers,
		Alt: fmt.Sprintf("The cells that would be simulated next, over %s and %s. The table above names some.", p.x, p.y),
		X:   p.x.span([]float64{p.x.low, p.x.high}), Y: p.y.span([]float64{p.y.low, p.y.high}),
	}
}
