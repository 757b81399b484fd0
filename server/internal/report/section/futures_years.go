package section

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// fans draws each series over the years.
func (s futuresSection) fans(all []subject.Outlook) []*part.Plate {
	var series topics
	strokes := map[string]chart.Stroke{}
	for _, o := range all {
		for _, fan := range o.Fans {
			series.add(fan.String(), fanPanel(o, fan, strokes))
		}
	}
	return s.plates(series, len(all) == 1, "series",
		"In each year, half of the futures lie in the darker band and nine in ten in the lighter. No future is as steady as the median: the thin lines are the first few, as they were simulated.",
		func(name string) string { return cmp.Or(name, "Each series") + " over the years" })
}

// fanPanel keeps in strokes the one that it gives to each threshold, so that all panels agree with their key.
func fanPanel(o subject.Outlook, fan subject.Fan, strokes map[string]chart.Stroke) chart.Panel {
	wide, narrow := chart.Band{Label: "90% of the futures"}, chart.Band{Label: "50% of the futures", Fill: chart.Deep}
	values := slices.Concat(fan.Futures...)
	for i, q := range fan.Quantiles {
		year := float64(fan.Years[i])
		wide.Intervals, narrow.Intervals = append(wide.Intervals, chart.Interval{X: year, Lower: q[0], Upper: q[4]}), append(narrow.Intervals, chart.Interval{X: year, Lower: q[1], Upper: q[3]})
		values = append(values, q[:]...)
	}
	medians := seq.Each(fan.Quantiles, subject.Quantiles.Median)
	layers := []chart.Layer{
		wide, narrow,
		chart.Lines{Label: "single futures", Stroke: chart.Thin, Runs: seq.Each(fan.Futures, func(future []float64) []chart.XY { return overYears(fan.Years, future) })},
		chart.Lines{Label: "median", Stroke: chart.Bold, Runs: [][]chart.XY{overYears(fan.Years, medians)}},
	}
	var drawn [][]float64
	for _, e := range o.Events {
		if e.Series != fan.Name || len(e.Years) == 0 || slices.ContainsFunc(drawn, func(levels []float64) bool { return slices.Equal(levels, e.Levels) }) {
			continue
		}
		if _, known := strokes[e.Text]; !known {
			strokes[e.Text] = chart.Series(1 + len(strokes)%(chart.MostSeries-1))
		}
		drawn, values = append(drawn, e.Levels), append(values, e.Levels...)
		layers = append(layers, chart.Lines{Label: "the threshold of " + doc.Isolate(e.Text), Stroke: strokes[e.Text], Runs: [][]chart.XY{overYears(e.Years, e.Levels)}})
	}
	last := len(fan.Years) - 1
	return chart.Panel{
		Title: o.Title, X: yearAxis(fan.Years), Y: fromZero(fan.Label(), values...), Layers: layers,
		Alt: fmt.Sprintf("%s. The median of %s goes from %s in %d to %s in %d, when 90%% of the futures lie from %s to %s.", o.Title, fan,
			rough(medians[0]), fan.Years[0], rough(medians[last]), fan.Years[last], rough(fan.Quantiles[last][0]), rough(fan.Quantiles[last][4])),
	}
}

// events draws the yearly probability of each event that a formula names.
func (s futuresSection) events(all []subject.Outlook) []*part.Plate {
	var events topics
	for _, o := range all {
		for i, e := range o.Events {
			alike := func(other core.Comparison) bool { return other.Text == e.Text }
			if len(e.Years) > 0 && slices.IndexFunc(o.Events, alike) == i {
				events.add(doc.Isolate(e.Text), eventPanel(o, seq.Filter(o.Events, alike)))
			}
		}
	}
	return s.plates(events, len(all) == 1, "probabilities",
		"Each mark is the share of the futures with the event in that year. A limit holds for its statistic, which may be the mean or the largest of the marks that count, or the probability of the event in any of those years.",
		func(name string) string { return "The yearly probability of " + cmp.Or(name, "each event") })
}

// eventPanel takes one event as it stands in each statistic that names it.
func eventPanel(o subject.Outlook, uses []core.Comparison) chart.Panel {
	e := uses[0]
	line, x, values := overYears(e.Years, e.Shares), yearAxis(e.Years), append(slices.Clone(e.Shares), 0.01)
	counts := func(at chart.XY) bool {
		return slices.ContainsFunc(uses, func(use core.Comparison) bool { return slices.Contains(use.Judged, int(at.X)) })
	}
	var layers []chart.Layer
	for i, m := range o.Goal.Limited() {
		if slices.ContainsFunc(uses, func(use core.Comparison) bool { return use.Statistic == m.Name && use.Probability }) {
			limit := part.LimitLines(m, x)
			limit.Label, limit.Stroke = "the limit on "+m.String(), chart.Series(1+i%(chart.MostSeries-1))
			layers, values = append(layers, limit), append(values, m.Bounds()...)
		}
	}
	counted := seq.Filter(line, counts)
	layers = append(layers, chart.Lines{Runs: [][]chart.XY{line}},
		chart.Points{Label: "another year", Mark: chart.Ring, At: seq.Filter(line, func(at chart.XY) bool { return !counts(at) })},
		chart.Points{Label: "a year that counts", Mark: chart.Dot, At: counted})
	y, alt := fromZero("probability", values...), o.Title+". The yearly probability of "+doc.Isolate(e.Text)
	y.Min = -0.03 * y.Max // A probability of 0 is the commonest, and must not hide on the axis.
	if len(counted) > 0 {
		highest := slices.MaxFunc(counted, func(a, b chart.XY) int { return cmp.Compare(a.Y, b.Y) })
		alt += fmt.Sprintf(", in the years that count, is highest in %.0f, at %s", highest.X, rough(highest.Y))
	}
	return chart.Panel{Title: o.Title, Alt: alt + ".", X: x, Y: y, Layers: layers}
}
