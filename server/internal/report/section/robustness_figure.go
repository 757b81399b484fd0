package section

import (
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// plate draws the models together: their limits on one map, and their curves along the first parameter.
// It returns nil if a rule has no number to draw along.
func (s robustnessSection) plate(ctx context.Context) (*part.Plate, error) {
	axes := seq.Filter(s.Space.Varying, (*subject.Parameter).Numeric)
	if len(axes) == 0 || !s.Evidence.Predicting() {
		return nil, nil
	}
	cutter := part.Slicer(s)
	cut, err := cutter.Cut(ctx, axes[0])
	if err != nil {
		return nil, err
	}
	drawn := s.tightest()
	out := &part.Plate{Figure: chart.Figure{Columns: 2}, Slug: "models", Title: fmt.Sprintf("Each model along %s", cut)}
	metrics, held := s.Goal.Drawn(), s.Space.Others(axes[0])
	if len(axes) > 1 && s.Goal.Constrained() {
		excess := subject.ExcessOver(s.Goal.Limited())
		panel, err := part.Mapper(s).LimitsMap(ctx, axes[0], axes[1], seq.Each(drawn, func(i int) part.Border {
			return part.Border{Label: s.Space.Models.NameAt(i), Excess: func(f subject.Fact) float64 { return excess(f.Models[i]) }}
		}))
		if err != nil {
			return nil, err
		}
		out.Panels, out.Title, metrics, held = []chart.Panel{panel}, "Each model's limit", s.Goal.Limited()[:1], s.Space.Others(axes[:2]...)
		out.Caption = fmt.Sprintf("On the map, each line is where one model's limit is predicted to lie, and hatching covers the rules that are unsafe %s. The curves beside it are a cut through %s.",
			doc.Either(s.Space.Models.OnAverage, "on average", "under any"), s.Leader.Name())
	} else {
		out.Caption = doc.Sentences("Each line is the prediction under one model, and the marks are its simulations.", doc.When(s.Goal.Constrained(), part.HatchedValues))
	}
	for _, m := range metrics {
		out.Panels = append(out.Panels, s.curves(cutter, cut, m, drawn))
	}
	out.Caption = doc.Sentences(out.Caption, s.Leader.HeldNote(held),
		doc.When(len(drawn) < s.Space.Models.Count(), fmt.Sprintf("The %d models that leave %s the least room are drawn.", len(drawn), s.Leader.Name())))
	return out, nil
}

// tightest returns the indexes of as many models as can be told apart in a figure.
func (s robustnessSection) tightest() []int {
	all := s.worstFirst()
	return slices.Sorted(slices.Values(all[:min(len(all), chart.MostSeries)]))
}

func (s robustnessSection) curves(cutter part.Slicer, cut part.Slice, m *subject.Metric, drawn []int) chart.Panel {
	place := func(f subject.Fact) chart.XY { return chart.XY{X: f.Cell[cut.Index], Y: f.Shown(m).Median} }
	var lines []chart.Layer
	var cuts []part.Slice
	var runs []subject.Fact
	for series, i := range slices.Backward(drawn) {
		under := seq.Each(cut.Facts, func(f subject.Fact) subject.Fact { return f.Models[i] })
		cuts = append(cuts, part.Slice{Parameter: cut.Parameter, Values: cut.Values, Facts: under})
		lines = append(lines, chart.Lines{Label: s.Space.Models.NameAt(i), Stroke: chart.Series(series), Runs: [][]chart.XY{seq.Each(under, place)}})
		for _, f := range s.Evidence.Simulated {
			if subject.Agree(f.Cell, s.Leader.Cell, s.Space.Others(cut.Parameter)) && f.Models[i].Simulated {
				runs = append(runs, f.Models[i])
			}
		}
	}
	x, y := part.SpanOf(cut.Parameter, cut.Values), cutter.Axis(cuts, m)
	y.Label = m.Label()
	layers := slices.Concat([]chart.Layer{
		cutter.UnsafeStrips(cut, y),
		chart.Lines{Label: s.Leader.Name(), Stroke: chart.Marker, Runs: [][]chart.XY{chart.Upright(s.Leader.Cell[cut.Index], y)}},
		part.LimitLines(m, x),
	}, lines, part.Marks(s.Subject, runs, nil, place))
	outcomes := seq.Each(drawn, func(i int) string { return m.Of(s.Leader.Models[i]) + " under " + s.Space.Models.NameAt(i) })
	return chart.Panel{
		Title: fmt.Sprintf("%s against %s", m, cut), X: x, Y: y, Layers: layers,
		Alt: fmt.Sprintf("%s against %s under each model. At %s it is %s.", m, cut, s.Leader.Name(), doc.List(outcomes)),
	}
}
