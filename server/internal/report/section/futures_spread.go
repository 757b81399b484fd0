package section

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// boxes has a panel for each thing that a formula summarizes, with a box for each outlook. It is nil if there is none.
func (s futuresSection) boxes(all []subject.Outlook) *part.Plate {
	out := &part.Plate{
		Figure: chart.Figure{Columns: 2}, Slug: "spread", Title: "The spread over the futures",
		Caption: "Each panel has what one of the formulas summarizes, in all the futures and all the years that count. A box holds the middle half of the values, with a bar at the median, and its whiskers reach from 5% to 95%.",
	}
	for _, spread := range all[0].Spreads {
		var boxes []chart.Box
		var values []float64
		for _, o := range all {
			q := subject.Quantiles{math.NaN()}
			if i := slices.IndexFunc(o.Spreads, func(own subject.Spread) bool { return own.Name == spread.Name }); i >= 0 {
				q, values = o.Spreads[i].Quantiles, append(values, o.Spreads[i].Quantiles[:]...)
			}
			boxes = append(boxes, chart.Box{Name: o.Title, Values: q})
		}
		if !slices.ContainsFunc(values, func(v float64) bool { return cmp.Compare(v, values[0]) != 0 }) {
			continue
		}
		q := spread.Quantiles
		out.Panels = append(out.Panels, chart.Panel{
			Title: spread.String(), Rows: len(boxes), X: chart.Span(spread.Label(), values...), Y: chart.Span("", 0, 1),
			Alt:    fmt.Sprintf("Box plots of %s. For %s the median is %s, and 90%% of the values lie from %s to %s.", spread, all[0].Title, rough(q.Median()), rough(q[0]), rough(q[4])),
			Layers: []chart.Layer{chart.Boxes{Label: "5%, 25%, median, 75% and 95%", Boxes: boxes}},
		})
	}
	if out.Panels == nil {
		return nil
	}
	return out
}

// kobe returns nil unless the study names the series of a Kobe plot.
func (s futuresSection) kobe(all []subject.Outlook) *part.Plate {
	all = seq.Filter(all, func(o subject.Outlook) bool { return o.Kobe != nil })
	if len(all) == 0 {
		return nil
	}
	out := &part.Plate{
		Figure: chart.Figure{Columns: s.columns(len(all)), Panels: seq.Each(all, s.kobePanel)}, Slug: "kobe", Title: "The Kobe plot",
		Caption: "Each corner gives the share of all the futures that end in its quadrant. In the green one, at the lower right, the stock is above its reference point and fishing is below its own. In the red one, at the upper left, neither holds.",
	}
	chart.ShareAxes(out.Panels)
	return out
}

func (s futuresSection) kobePanel(o subject.Outlook) chart.Panel {
	const mostDots = 150
	k, axes := o.Kobe, s.Study.GetKobe()
	var track []chart.XY
	for i := range k.Years {
		track = append(track, chart.XY{X: k.Biomass[i], Y: k.Fishing[i]})
	}
	dots := seq.Each(k.Last[:min(len(k.Last), mostDots)], func(at [2]float64) chart.XY { return chart.XY{X: at[0], Y: at[1]} })
	// The axes reach to 2, and further for the medians and for all but a few wild futures.
	axis := func(label string, of func(chart.XY) float64) chart.Axis {
		values := slices.Sorted(slices.Values(seq.Each(dots, of)))
		return fromZero(doc.Isolate(label), slices.Concat(seq.Each(track, of), values[:len(values)*95/100], []float64{2})...)
	}
	var shares chart.Corners
	for i, share := range k.Shares() {
		shares[i] = number.Percent(share)
	}
	first, last := k.Years[0], k.Years[len(k.Years)-1]
	return chart.Panel{
		Title: o.Title, X: axis(axes.GetBiomass(), func(at chart.XY) float64 { return at.X }), Y: axis(axes.GetFishing(), func(at chart.XY) float64 { return at.Y }),
		Alt: fmt.Sprintf("%s. In %d, %s of the futures are in the green quadrant, %s in the yellow, %s in the orange and %s in the red.", o.Title, last, shares[3], shares[2], shares[1], shares[0]),
		Layers: []chart.Layer{
			chart.Quadrants{At: chart.XY{X: 1, Y: 1}, Fills: [4]color.Color{chart.Bad, chart.Poor, chart.Doubtful, chart.Good}},
			chart.Points{Label: fmt.Sprintf("each of the first %s in %d", number.Count(len(dots), "future"), last), Mark: chart.Speck, At: dots},
			chart.Lines{Label: "the medians, year by year", Runs: [][]chart.XY{track}},
			chart.Points{Label: fmt.Sprint("the medians in ", first), Mark: chart.Diamond, At: track[:1]},
			chart.Points{Label: fmt.Sprint("the medians in ", last), Mark: chart.Seal, At: track[len(track)-1:]},
			shares,
		},
	}
}
