package section

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// A frontierSection has the confirmed answer under each limit of the study's trade-off, and the
// predicted best between them.
type frontierSection struct{ subject.Subject }

func (frontierSection) heading() (id, title string) {
	return "frontier", part.FrontierTitle
}

func (s frontierSection) blocks(ctx context.Context) ([]doc.Block, error) {
	m, objective := s.Goal.Varied, s.Goal.Objective()
	if m == nil || len(s.Evidence.Observed) == 0 {
		return nil, nil
	}
	blocks := []doc.Block{doc.Paragraph("The search has looked for each variant's best cell under each limit on %s. The table under “%s” lists them.", m, part.VariantsTitle)}
	if s.Space.ForEach == nil {
		blocks = []doc.Block{{Text: doc.Sentences(
			fmt.Sprintf("The search has looked for the best cell under each of these limits on %s, and each row was simulated.", m),
			doc.When(part.AnswerTable(s).Base() != nil, "The change is from the row in bold."), part.AnswerTable(s).Notes(),
		)}, {Table: part.AnswerTable(s).Table()}}
	}
	if !s.Evidence.Predicting() {
		return blocks, nil
	}
	out, err := s.plate(ctx, s.Variants[:min(len(s.Variants), part.MostVariantPanels)])
	if out == nil {
		return blocks, err
	}
	out.Slug, out.Title = "frontier", fmt.Sprintf("The best %s under each limit on %s", objective, m)
	out.Caption = doc.Sentences("Each round mark is the simulated answer under one limit. The stepped line is the best that is predicted under any limit, and between the marks it is not confirmed. Where it is steep, the limit is costly.",
		doc.When(len(s.Variants) > len(out.Panels), fmt.Sprintf("The first %d variants are drawn.", len(out.Panels))))
	if axes := seq.Filter(s.Space.Varying, (*subject.Parameter).Numeric); s.Space.ForEach == nil && len(axes) == 2 && len(s.Space.Varying) == 2 {
		panel, err := s.answersMap(ctx, axes[0], axes[1])
		if err != nil {
			return nil, err
		}
		out.Panels = append(out.Panels, panel)
		out.Caption += " On the map, each line is where one limit is predicted to lie."
	}
	return append(blocks, out.Block()), nil
}

// answersMap shows the limits and their answers, in a study without variants.
func (s frontierSection) answersMap(ctx context.Context, x, y *subject.Parameter) (chart.Panel, error) {
	answers := s.Variants[0].Answers
	unstarred := subject.Leader{Fact: s.Leader.Fact}
	panel, err := part.Mapper{Subject: s.Through(unstarred)}.LimitsMap(ctx, x, y, seq.Each(seq.Thin(answers, chart.MostSeries), func(a core.Answer) part.Border {
		m := s.Goal.Varied.Under(*a.Limit)
		return part.Border{Label: m.String() + " " + m.Rule(), Excess: subject.ExcessOver([]*subject.Metric{m})}
	}))
	panel.Alt = fmt.Sprintf("The limits on %s over %s and %s, with the answers of the table.", s.Goal.Varied, x, y)
	panel.Layers = append(panel.Layers, answerMarks(answers, func(a core.Answer) chart.XY { return part.Plane{Across: x, Up: y}.Place(a.Best.Cell) })...)
	return panel, err
}

// answerMarks tells the confirmed answers from those that may change.
func answerMarks(answers []core.Answer, place func(core.Answer) chart.XY) []chart.Layer {
	at := func(confirmed bool) []chart.XY {
		return seq.Each(seq.Filter(answers, func(a core.Answer) bool { return a.Best != nil && subject.Settled(a) == confirmed }), place)
	}
	return []chart.Layer{
		chart.Points{Label: "an answer that may change", Mark: chart.Ring, At: at(false)},
		chart.Points{Label: "a confirmed answer", Mark: chart.Seal, At: at(true)},
	}
}

// plate returns nil if nothing is known or predicted to be safe under any of the limits.
func (s frontierSection) plate(ctx context.Context, variants []subject.Variant) (*part.Plate, error) {
	const predictions = 6000
	m, objective := s.Goal.Varied, s.Goal.Objective()
	rules := s.Space.SampleRules(predictions / s.Space.Models.Count())
	for _, v := range variants {
		for _, a := range v.Answers {
			if a.PredictedBest != nil {
				rules = append(rules, a.PredictedBest.Cell)
			}
		}
	}
	facts, err := s.Facts.At(ctx, rules)
	if err != nil {
		return nil, err
	}
	facts = append(facts, s.Evidence.Simulated...)
	x := chart.Span("limit on "+m.Label(), seq.Each(variants[0].Answers, func(a core.Answer) float64 { return *a.Limit })...)
	x = chart.Span(x.Label, x.Min, x.Max)
	out := &part.Plate{Figure: chart.Figure{Columns: chart.ColumnsFor(len(variants))}}
	var values []float64
	for _, v := range variants {
		line := s.predicted(seq.Filter(facts, func(f subject.Fact) bool { return v.Holds(f.Cell) }), x)
		place := func(a core.Answer) chart.XY {
			return chart.XY{X: *a.Limit, Y: subject.FactOf(*a.Best).Value(objective)}
		}
		simulated := seq.Each(seq.Filter(v.Answers, func(a core.Answer) bool { return a.Best != nil }), place)
		values = append(values, seq.Each(slices.Concat(line, simulated), func(at chart.XY) float64 { return at.Y })...)
		title := cmp.Or(v.Title(), fmt.Sprintf("Best %s at each limit", objective))
		out.Panels = append(out.Panels, chart.Panel{Title: title, Alt: title + ", as in the table of answers.", X: x,
			Layers: append([]chart.Layer{chart.Lines{Label: "predicted best", Runs: [][]chart.XY{line}}}, answerMarks(v.Answers, place)...)})
	}
	if values == nil {
		return nil, nil
	}
	for i := range out.Panels {
		out.Panels[i].Y = chart.Span(s.Space.Models.Label(s.Goal, objective), values...)
	}
	return out, nil
}

// predicted returns the staircase of the best objective among facts, as the limit loosens along x.
func (s frontierSection) predicted(facts []subject.Fact, x chart.Axis) []chart.XY {
	m, objective := s.Goal.Varied, s.Goal.Objective()
	tight, loose, sign := x.Min, x.Max, 1.0
	if m.FromBelow() {
		tight, loose, sign = x.Max, x.Min, -1
	}
	loosest := s.Goal.Under(&loose)
	facts = seq.Filter(facts, func(f subject.Fact) bool { return !f.Failed && !f.Unexplored && loosest.MeetsLimits(f.Estimates) })
	slices.SortStableFunc(facts, func(a, b subject.Fact) int { return int(sign) * m.Compare(a, b) })
	var steps []chart.XY
	for _, f := range facts {
		at := chart.XY{X: sign * max(sign*f.Value(m), sign*tight), Y: f.Value(objective)}
		switch n := len(steps); {
		case n > 0 && !s.Goal.Better(at.Y, steps[n-1].Y):
		case n > 0 && at.X == steps[n-1].X:
			steps[n-1] = at
		default:
			steps = append(steps, at)
		}
	}
	return chart.Staircase(steps, loose)
}
