package section

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// A tuningSection has the table of procedures by targets, and draws the curve along which each was tuned.
type tuningSection struct{ subject.Subject }

func (tuningSection) heading() (id, title string) { return "tuning", part.TuningTitle }

func (s tuningSection) blocks(context.Context) ([]doc.Block, error) {
	if len(s.Evidence.Observed) == 0 {
		return nil, nil
	}
	return []doc.Block{
		{Text: doc.Sentences("Each row has a simulated cell, and all that it gave.", s.Space.Models.Note(s.Goal),
			doc.When(s.Evidence.Effort.ByFuture, "Small type gives Monte Carlo intervals. A target is met in the futures that were run."))},
		{Table: s.table()},
		s.plate().Block(),
	}, nil
}

// procedures returns the variants, or one without parameters that has the study's own answer.
func (s tuningSection) procedures() []subject.Variant {
	if s.Variants != nil {
		return s.Variants
	}
	r := s.Answer
	return []subject.Variant{{Answers: []core.Answer{{State: r.State, Best: r.Best, Nearest: r.Nearest, OtherSide: r.OtherSide}}}}
}

func (s tuningSection) table() *doc.Table {
	free, varied := s.Space.Without(s.Space.ForEach), s.Goal.Varied
	t := &doc.Table{Class: doc.ClassCards, Head: part.CellHead(s.Space.Only(s.Space.ForEach))}
	if varied != nil {
		t.Head = append(t.Head, doc.Entry{Text: varied.LimitLabel()})
	}
	t.Head = slices.Concat(t.Head, []doc.Entry{doc.Name("State")}, part.CellHead(free), part.MetricHead(s.Goal.Metrics))
	outputs := s.Evidence.Observed[0].Metrics
	if c := cmp.Or(s.Answer.Best, s.Answer.Nearest); c != nil {
		outputs = c.Metrics
	}
	extras := s.Goal.Extras(outputs, s.Evidence.Observed, mostTunedMetrics)
	t.Head = append(t.Head, part.MetricHead(extras)...)
	add := func(v subject.Variant, a core.Answer, state string, c *core.SimulatedCell) {
		r := doc.Row{Entries: part.CellEntries(s.Space.Only(v.Parameters), v.Cell)}
		if a.Limit != nil {
			r.Entries = append(r.Entries, doc.Entry{Text: number.Exact(*a.Limit)})
		}
		if r.Entries = append(r.Entries, doc.Name(state)); c != nil {
			r.Entries = slices.Concat(r.Entries, part.CellEntries(free, c.Cell), s.metricEntries(*c, s.Goal.Under(a.Limit)), part.ExtraEntries(*c, extras))
		}
		r.Entries = append(r.Entries, doc.Dashes(len(t.Head)-len(r.Entries))...)
		t.Rows = append(t.Rows, r)
	}
	for _, v := range s.procedures() {
		for _, a := range v.Answers {
			if add(v, a, tuningState(a), cmp.Or(a.Best, a.Nearest)); a.OtherSide != nil {
				add(v, a, "on the other side", a.OtherSide)
			}
		}
		for i := 0; s.Variants == nil && s.Answer.OtherSide == nil && i < len(s.Answer.RunnersUp); i++ {
			add(v, v.Answers[0], "also on the target", &s.Answer.RunnersUp[i])
		}
	}
	return t
}

// mostTunedMetrics bounds the columns of the metrics that the search does not need.
const mostTunedMetrics = 12

// metricEntries marks no value for missing a target, since the state says that.
func (s tuningSection) metricEntries(c core.SimulatedCell, g subject.Goal) []doc.Entry {
	entries := part.MetricEntries(subject.FactOf(c), g.Metrics)
	for i, m := range g.Metrics {
		if m.Target() != nil {
			entries[i].Text, entries[i].Class = m.Of(subject.FactOf(c)), ""
		}
		if v, found := c.FreshMetrics[m.Name]; found {
			entries[i].Aside += "\nfresh: " + m.Text(v)
		}
	}
	return entries
}

func tuningState(a core.Answer) string {
	switch {
	case a.State == core.StateNotKnown:
		return "not known"
	case a.Best == nil:
		return doc.Either(subject.Settled(a), "no answer; this is the nearest", "not tuned yet")
	case a.OtherSide != nil:
		return "nearest to the target"
	}
	return doc.Either(subject.Settled(a), "tuned", "tuned, may change")
}

// A tuningCurve has the runs of one procedure, in the order of the one number in which they differ.
type tuningCurve struct {
	title string
	along *subject.Parameter
	facts []subject.Fact
}

// curves leaves out the procedures that have no number to tune, or several.
func (s tuningSection) curves() (curves []tuningCurve) {
	apart, rest := seq.Filter(s.Space.Parameters, func(p *subject.Parameter) bool { return p.Low < p.High && s.Space.SetsApart(p) }), slices.Clone(s.Evidence.Simulated)
	slices.SortFunc(rest, func(a, b subject.Fact) int { return slices.Compare(a.Cell, b.Cell) })
	for len(rest) > 0 {
		first := rest[0].Cell
		together := func(f subject.Fact) bool { return subject.Agree(f.Cell, first, apart) }
		c := tuningCurve{title: subject.Variant{Parameters: apart, Cell: first}.Title(), facts: seq.Filter(rest, together)}
		rest = slices.DeleteFunc(rest, together)
		differing := seq.Filter(s.Space.Parameters, func(p *subject.Parameter) bool {
			return slices.ContainsFunc(c.facts, func(f subject.Fact) bool { return f.Cell[p.Index] != first[p.Index] })
		})
		if len(differing) == 1 {
			c.along = differing[0]
			curves = append(curves, c)
		}
	}
	return curves
}

func (s tuningSection) plate() *part.Plate {
	m, curves := s.Goal.Tuned(), s.curves()
	if len(curves) == 0 {
		return nil
	}
	drawn, targets := curves[:min(len(curves), part.MostVariantPanels)], []float64{*m.Target()}
	if m == s.Goal.Varied && m.Equals {
		targets = s.Study.GetTradeOff().GetLimits()
	}
	values := slices.Clone(targets)
	for _, c := range drawn {
		values = append(values, subject.ValuesOf(c.facts, m)...)
	}
	y := chart.Span(s.Space.Models.Label(s.Goal, m), values...)
	return &part.Plate{
		Slug: "tuning", Title: "Tuning curves",
		Figure: chart.Figure{Columns: chart.ColumnsFor(len(drawn)), Panels: seq.Each(drawn, func(c tuningCurve) chart.Panel { return s.panel(c, m, targets, y) })},
		Caption: doc.Sentences("Straight lines join the simulated cells, so nothing is known of the curve between them. Where it is steep, a small change of the parameter misses the target.",
			doc.When(len(drawn) < len(curves), fmt.Sprintf("The first %d of %s are drawn.", len(drawn), number.Count(len(curves), "procedure")))),
	}
}

func (s tuningSection) panel(c tuningCurve, m *subject.Metric, targets []float64, y chart.Axis) chart.Panel {
	answered := map[subject.CellKey]bool{}
	for _, v := range s.procedures() {
		for _, a := range seq.Filter(v.Answers, func(a core.Answer) bool { return a.Best != nil }) {
			answered[subject.KeyOf(a.Best.Cell)] = true
		}
	}
	x := part.SpanOf(c.along, []float64{c.facts[0].Cell[c.along.Index], c.facts[len(c.facts)-1].Cell[c.along.Index]})
	var line, simulated, partial, tuned []chart.XY
	var readings []string
	for _, f := range c.facts {
		at := chart.XY{X: f.Cell[c.along.Index], Y: f.Value(m)}
		switch line = append(line, at); {
		case answered[subject.KeyOf(f.Cell)]:
			tuned, readings = append(tuned, at), append(readings, m.Of(f)+" at "+c.along.Text(at.X))
		case f.Simulated:
			simulated = append(simulated, at)
		default:
			partial = append(partial, at)
		}
	}
	title := cmp.Or(c.title, fmt.Sprintf("%s against %s", m, c.along))
	return chart.Panel{
		Title: title, X: x, Y: y,
		Alt: doc.Sentences(fmt.Sprintf("%s%s against %s.", doc.When(c.title != "", c.title+": "), m, c.along), doc.When(readings != nil, "It is tuned to "+doc.List(readings)+".")),
		Layers: []chart.Layer{
			chart.Lines{Label: "target", Stroke: chart.Dashed, Runs: seq.Each(targets, func(t float64) []chart.XY { return []chart.XY{{X: x.Min, Y: t}, {X: x.Max, Y: t}} })},
			chart.Lines{Runs: [][]chart.XY{line}},
			chart.Points{Label: "estimated from part of its runs", Mark: chart.Chip, At: seq.Thin(partial, part.MostMarks)},
			chart.Points{Label: "simulated", Mark: chart.Dot, At: seq.Thin(simulated, part.MostMarks)},
			chart.Points{Label: "tuned", Mark: chart.Star, At: tuned},
		},
	}
}
