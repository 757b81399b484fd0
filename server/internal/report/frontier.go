package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

const frontierTitle = "The trade-off"

// A frontierSection has the confirmed answer under each limit of the study's trade-off, and the
// predicted best between them.
type frontierSection struct {
	answerTable
	facts factFinder
}

func (frontierSection) heading() (id, title string) {
	return "frontier", frontierTitle
}

func (s frontierSection) blocks(ctx context.Context) ([]block, error) {
	m, objective := s.goal.varied, s.goal.objective()
	if m == nil || len(s.evidence.observed) == 0 {
		return nil, nil
	}
	blocks := []block{paragraph("The search has looked for each variant's best cell under each limit on %s. The table under “%s” lists them.", m, variantsTitle)}
	if s.space.forEach == nil {
		blocks = []block{{Text: sentences(
			fmt.Sprintf("The search has looked for the best cell under each of these limits on %s, and each row was simulated.", m),
			when(s.base() != nil, "The change is from the row in bold."), s.notes(),
		)}, {Table: s.table()}}
	}
	if !s.evidence.predicting() {
		return blocks, nil
	}
	out, err := s.plate(ctx, s.variants[:min(len(s.variants), mostVariantPanels)])
	if out == nil {
		return blocks, err
	}
	out.Slug, out.Title = "frontier", fmt.Sprintf("The best %s under each limit on %s", objective, m)
	out.Caption = sentences("Each round mark is the simulated answer under one limit. The stepped line is the best that is predicted under any limit, and between the marks it is not confirmed. Where it is steep, the limit is costly.",
		when(len(s.variants) > len(out.Panels), fmt.Sprintf("The first %d variants are drawn.", len(out.Panels))))
	if axes := filter(s.space.varying, (*parameter).numeric); s.space.forEach == nil && len(axes) == 2 && len(s.space.varying) == 2 {
		panel, err := s.answersMap(ctx, axes[0], axes[1])
		if err != nil {
			return nil, err
		}
		out.Panels = append(out.Panels, panel)
		out.Caption += " On the map, each line is where one limit is predicted to lie."
	}
	return append(blocks, block{Plate: out}), nil
}

// answersMap shows the limits and their answers, in a study without variants.
func (s frontierSection) answersMap(ctx context.Context, x, y *parameter) (figure.Panel, error) {
	answers := s.variants[0].answers
	unstarred := leader{fact: s.leader.fact}
	panel, err := mapsSection{s.space, s.goal, s.evidence, unstarred, s.facts}.limitsMap(ctx, x, y, each(thin(answers, figure.MostSeries), func(a core.Answer) border {
		m := s.goal.varied.under(*a.Limit)
		return border{m.String() + " " + m.rule(), excessOver([]*metric{m})}
	}))
	panel.Alt = fmt.Sprintf("The limits on %s over %s and %s, with the answers of the table.", s.goal.varied, x, y)
	panel.Layers = append(panel.Layers, answerMarks(answers, func(a core.Answer) figure.XY { return plane{x: x, y: y}.place(a.Best.Cell) })...)
	return panel, err
}

// answerMarks tells the confirmed answers from those that may change.
func answerMarks(answers []core.Answer, place func(core.Answer) figure.XY) []figure.Layer {
	at := func(confirmed bool) []figure.XY {
		return each(filter(answers, func(a core.Answer) bool { return a.Best != nil && settled(a) == confirmed }), place)
	}
	return []figure.Layer{
		figure.Points{Label: "an answer that may change", Mark: figure.Ring, At: at(false)},
		figure.Points{Label: "a confirmed answer", Mark: figure.Seal, At: at(true)},
	}
}

// plate returns nil if nothing is known or predicted to be safe under any of the limits.
func (s frontierSection) plate(ctx context.Context, variants []variant) (*plate, error) {
	const predictions = 6000
	m, objective := s.goal.varied, s.goal.objective()
	rules := s.space.sampleRules(predictions / s.space.models.count())
	for _, v := range variants {
		for _, a := range v.answers {
			if a.PredictedBest != nil {
				rules = append(rules, a.PredictedBest.Cell)
			}
		}
	}
	facts, err := s.facts.at(ctx, rules)
	if err != nil {
		return nil, err
	}
	facts = append(facts, s.evidence.simulated...)
	x := figure.Span("limit on "+m.label(), each(variants[0].answers, func(a core.Answer) float64 { return *a.Limit })...)
	x = figure.Span(x.Label, x.Min, x.Max)
	out := &plate{Figure: figure.Figure{Columns: columnsFor(len(variants))}}
	var values []float64
	for _, v := range variants {
		line := s.predicted(filter(facts, func(f fact) bool { return v.holds(f.cell) }), x)
		place := func(a core.Answer) figure.XY { return figure.XY{X: *a.Limit, Y: factOf(*a.Best).value(objective)} }
		simulated := each(filter(v.answers, func(a core.Answer) bool { return a.Best != nil }), place)
		values = append(values, each(slices.Concat(line, simulated), func(at figure.XY) float64 { return at.Y })...)
		title := cmp.Or(v.title(), fmt.Sprintf("Best %s at each limit", objective))
		out.Panels = append(out.Panels, figure.Panel{Title: title, Alt: title + ", as in the table of answers.", X: x,
			Layers: append([]figure.Layer{figure.Lines{Label: "predicted best", Runs: [][]figure.XY{line}}}, answerMarks(v.answers, place)...)})
	}
	if values == nil {
		return nil, nil
	}
	for i := range out.Panels {
		out.Panels[i].Y = figure.Span(s.space.models.label(s.goal, objective), values...)
	}
	return out, nil
}

// predicted returns the staircase of the best objective among facts, as the limit loosens along x.
func (s frontierSection) predicted(facts []fact, x figure.Axis) []figure.XY {
	m, objective := s.goal.varied, s.goal.objective()
	tight, loose, sign := x.Min, x.Max, 1.0
	if m.fromBelow() {
		tight, loose, sign = x.Max, x.Min, -1
	}
	loosest := s.goal.under(&loose)
	facts = filter(facts, func(f fact) bool { return !f.failed && loosest.meetsLimits(f.estimates) })
	slices.SortStableFunc(facts, func(a, b fact) int { return int(sign) * m.compare(a, b) })
	var steps []figure.XY
	for _, f := range facts {
		at := figure.XY{X: sign * max(sign*f.value(m), sign*tight), Y: f.value(objective)}
		switch n := len(steps); {
		case n > 0 && !s.goal.better(at.Y, steps[n-1].Y):
		case n > 0 && at.X == steps[n-1].X:
			steps[n-1] = at
		default:
			steps = append(steps, at)
		}
	}
	return staircase(steps, loose)
}
