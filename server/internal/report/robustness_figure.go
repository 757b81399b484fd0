package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

// plate draws the models together: their limits on one map, and their curves along the first parameter.
// It returns nil if a rule has no number to draw along.
func (s robustnessSection) plate(ctx context.Context) (*plate, error) {
	axes := filter(s.space.varying, (*parameter).numeric)
	if len(axes) == 0 || !s.evidence.predicting() {
		return nil, nil
	}
	slicer := slicesSection{s.space, s.goal, s.evidence, s.leader, s.facts}
	cut, err := slicer.cut(ctx, axes[0])
	if err != nil {
		return nil, err
	}
	drawn := s.tightest()
	out := &plate{Figure: figure.Figure{Columns: 2}, Slug: "models", Title: fmt.Sprintf("Each model along %s", cut)}
	metrics, held := s.goal.drawn(), s.space.others(axes[0])
	if len(axes) > 1 && s.goal.constrained() {
		excess := excessOver(s.goal.limited())
		panel, err := mapsSection{s.space, s.goal, s.evidence, s.leader, s.facts}.limitsMap(ctx, axes[0], axes[1], each(drawn, func(i int) border {
			return border{s.space.models.nameAt(i), func(f fact) float64 { return excess(f.models[i]) }}
		}))
		if err != nil {
			return nil, err
		}
		out.Panels, out.Title, metrics, held = []figure.Panel{panel}, "Each model's limit", s.goal.limited()[:1], s.space.others(axes[:2]...)
		out.Caption = fmt.Sprintf("On the map, each line is where one model's limit is predicted to lie, and hatching covers the rules that are unsafe %s. The curves beside it are a cut through %s.",
			either(s.space.models.onAverage, "on average", "under any"), s.leader.name())
	} else {
		out.Caption = sentences("Each line is the prediction under one model, and the marks are its simulations.", when(s.goal.constrained(), hatchedValues))
	}
	for _, m := range metrics {
		out.Panels = append(out.Panels, s.curves(slicer, cut, m, drawn))
	}
	out.Caption = sentences(out.Caption, s.leader.heldNote(held),
		when(len(drawn) < s.space.models.count(), fmt.Sprintf("The %d models that leave %s the least room are drawn.", len(drawn), s.leader.name())))
	return out, nil
}

// tightest returns the indexes of as many models as can be told apart in a figure.
func (s robustnessSection) tightest() []int {
	all, excess := make([]int, s.space.models.count()), excessOver(s.goal.limited())
	for i := range all {
		all[i] = i
	}
	slices.SortStableFunc(all, func(a, b int) int { return cmp.Compare(excess(s.leader.models[b]), excess(s.leader.models[a])) })
	return slices.Sorted(slices.Values(all[:min(len(all), figure.MostSeries)]))
}

func (s robustnessSection) curves(slicer slicesSection, cut slice, m *metric, drawn []int) figure.Panel {
	place := func(f fact) figure.XY { return figure.XY{X: f.cell[cut.index], Y: f.value(m)} }
	var lines []figure.Layer
	var cuts []slice
	var runs []fact
	for series, i := range slices.Backward(drawn) {
		under := each(cut.facts, func(f fact) fact { return f.models[i] })
		cuts = append(cuts, slice{cut.parameter, cut.values, under})
		lines = append(lines, figure.Lines{Label: s.space.models.nameAt(i), Stroke: figure.Series(series), Runs: [][]figure.XY{each(under, place)}})
		for _, f := range s.evidence.simulated {
			if agree(f.cell, s.leader.cell, s.space.others(cut.parameter)) && f.models[i].simulated {
				runs = append(runs, f.models[i])
			}
		}
	}
	x, y := cut.span(cut.values), slicer.sliceAxis(cuts, m)
	y.Label = m.label()
	layers := slices.Concat([]figure.Layer{
		slicer.unsafeStrips(cut, y),
		figure.Lines{Label: s.leader.name(), Stroke: figure.Marker, Runs: [][]figure.XY{upright(s.leader.cell[cut.index], y)}},
		limitLines(m, x),
	}, lines, marks(s.goal, runs, nil, place))
	outcomes := each(drawn, func(i int) string { return m.of(s.leader.models[i]) + " under " + s.space.models.nameAt(i) })
	return figure.Panel{
		Title: fmt.Sprintf("%s against %s", m, cut), X: x, Y: y, Layers: layers,
		Alt: fmt.Sprintf("%s against %s under each model. At %s it is %s.", m, cut, s.leader.name(), list(outcomes)),
	}
}
