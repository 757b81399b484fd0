package section

import (
	"fmt"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// tradeOffPlate returns nil if nothing is safe under any of the limits.
func (s tradeOffSection) tradeOffPlate(m *subject.Metric, offs []core.TradeOff) *part.Plate {
	objective := s.Goal.Objective()
	var settled, unsettled, predicted, line []chart.XY
	var intervals []chart.Interval
	var limits, values []float64
	var next []core.Cell
	for _, off := range offs {
		limits, next = append(limits, off.Limit), append(next, off.Next...)
		if off.Best != nil {
			at := chart.XY{X: off.Limit, Y: subject.FactOf(*off.Best).Value(objective)}
			if values = append(values, at.Y); off.PlausibleCount == 0 {
				settled = append(settled, at)
			} else {
				unsettled = append(unsettled, at)
			}
		}
		e, hopeful := s.Goal.Hope(off.PredictedBest, off.Best, off.PlausibleCount)
		if hopeful {
			predicted, values = append(predicted, chart.XY{X: off.Limit, Y: e.Median}), append(values, e.Median)
			intervals = append(intervals, chart.Interval{X: off.Limit, Lower: e.Lower, Upper: e.Upper})
		}
		if hopeful || off.Best != nil {
			line = append(line, chart.XY{X: off.Limit, Y: values[len(values)-1]})
		}
	}
	if values == nil {
		return nil
	}
	y := chart.Span(objective.Label(), values...)
	y = chart.Span(y.Label, y.Min, y.Max)
	out := &part.Plate{
		Slug: "trade-off", Title: fmt.Sprintf("The best %s under other limits on %s", objective, m),
		Caption: "The line follows the best that is known or predicted; where it is steep, the limit is costly. Where a mark is open, a better cell may not have been simulated yet.",
		Figure: chart.Figure{Columns: 2, Panels: []chart.Panel{{
			Title: fmt.Sprintf("Best %s at each limit", objective), X: chart.Span("limit on "+m.Label(), limits...), Y: y,
			Alt: fmt.Sprintf("The best %s at each limit on %s, as in the table above.", objective, m),
			Layers: []chart.Layer{
				chart.Lines{Label: "this study's limit", Stroke: chart.Dashed, Runs: [][]chart.XY{chart.Upright(m.MovingLimit(), y)}},
				chart.Bars{Label: "95% interval", Intervals: intervals},
				chart.Lines{Runs: [][]chart.XY{line}},
				chart.Points{Label: "predicted best", Mark: chart.Diamond, At: predicted},
				chart.Points{Label: "best simulated, more runs needed", Mark: chart.Ring, At: unsettled},
				chart.Points{Label: "best simulated, settled", Mark: chart.Dot, At: settled},
			},
		}}},
	}
	if len(next) > 0 && len(s.Space.Varying) > 1 {
		out.Panels = append(out.Panels, s.nextPanel(next))
		out.Caption += " The second panel shows where the first further runs would go, for all these limits together."
	}
	return out
}

func (s tradeOffSection) nextPanel(next []core.Cell) chart.Panel {
	p := part.Plane{Across: s.Space.Varying[0], Up: s.Space.Varying[1]}
	var done []core.Cell
	for _, f := range seq.Thin(s.Evidence.Simulated, part.MostMarks) {
		done = append(done, f.Cell)
	}
	done, next = seq.Filter(done, s.InVariant), seq.Filter(next, s.InVariant)
	layers := []chart.Layer{
		chart.Points{Label: "simulated", Mark: chart.Speck, At: p.Places(done)},
		chart.Points{Label: "to simulate next", Mark: chart.Square, At: p.Places(seq.Thin(next, part.MostMarks))},
	}
	if s.Leader.Best {
		layers = append(layers, chart.Points{Label: "the best", Mark: chart.Star, At: []chart.XY{p.Place(s.Leader.Cell)}})
	}
	return chart.Panel{
		Title: "Where more runs would go", Layers: layers,
		Alt: fmt.Sprintf("The cells that would be simulated next, over %s and %s. The table above names some.", p.Across, p.Up),
		X:   part.SpanOf(p.Across, []float64{p.Across.Low, p.Across.High}), Y: part.SpanOf(p.Up, []float64{p.Up.Low, p.Up.High}),
	}
}
