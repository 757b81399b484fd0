package section

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// modelColumns is how many columns one table gives to the models.
const modelColumns = 8

// A robustnessSection shows the leading rules under every operating model, and where each model's limit lies.
type robustnessSection struct{ subject.Subject }

func (robustnessSection) heading() (id, title string) {
	return "models", "Under each model"
}

func (s robustnessSection) blocks(ctx context.Context) ([]doc.Block, error) {
	models := s.Space.Models
	if !models.Used() || len(s.Answer.Leaders) == 0 {
		return nil, nil
	}
	rules, err := s.Facts.At(ctx, s.rules())
	if err != nil {
		return nil, err
	}
	blocks := append(s.leaderBlocks(), doc.Block{Text: doc.Sentences(
		fmt.Sprintf("The leading rules, with their outcomes under each model and the %s %s over the models.", models.Mean(), s.Goal.Objective()),
		doc.When(s.Goal.Constrained(), doc.Either(models.OnAverage, "A rule counts as safe if its "+models.Mean()+"s meet the limits, even where one model's values do not.", "A rule is safe only if it is safe under every model.")),
		"The search drops a rule once it cannot win, so some outcomes are only predicted.",
	)})
	metrics := s.Goal.Metrics[:min(len(s.Goal.Metrics), modelColumns/2)]
	// None of the tables is folded, since a fold does not print.
	for from, step := 0, modelColumns/len(metrics); from < models.Count(); from += step {
		to := min(from+step, models.Count())
		blocks = append(blocks, doc.Block{Table: s.table(rules, metrics, from, to)})
	}
	out, err := s.plate(ctx)
	if out != nil {
		blocks = append(blocks, out.Block())
	}
	return blocks, err
}

// leaderBlocks has the leading rule with the models down, the worst first, and every metric across.
// It is empty if the tables that follow show all that at a glance.
func (s robustnessSection) leaderBlocks() []doc.Block {
	models, rule := s.Space.Models, cmp.Or(s.Answer.Best, s.Answer.Nearest)
	if rule == nil || models.Count()*len(s.Goal.Metrics) <= modelColumns {
		return nil
	}
	t := &doc.Table{Class: doc.ClassCards, Head: slices.Concat([]doc.Entry{doc.Name("Model"), doc.Name("Verdict")}, part.MetricHead(s.Goal.Metrics))}
	for _, i := range s.worstFirst() {
		f, verdict := s.Leader.Models[i], doc.Either(rule.Models[i].Safe, "safe", "unsafe")
		binds := i == rule.Binding && !rule.Unbound && s.Goal.Constrained()
		verdict = doc.Either(f.Simulated, verdict, doc.Either(f.Unexplored, "not known", "predicted to be "+verdict)) + doc.When(binds, "; binds")
		t.Rows = append(t.Rows, doc.Row{Class: doc.When(binds, "best"), Entries: slices.Concat([]doc.Entry{doc.Name(models.NameAt(i)), doc.Name(verdict)}, part.MetricEntries(f, s.Goal.Metrics))})
	}
	return []doc.Block{doc.Paragraph("This is %s under each model%s.", subject.Assign(rule.Cell, s.Space.Parameters), doc.When(s.Goal.Constrained(), ", with the worst for the limits first")), {Table: t}}
}

// worstFirst returns the indexes of the models, in order of the room that they leave the leader.
func (s robustnessSection) worstFirst() []int {
	under := s.Leader.Models
	differing := seq.Filter(s.Goal.Limited(), func(m *subject.Metric) bool {
		return slices.ContainsFunc(under, func(f subject.Fact) bool { return m.Compare(f, under[0]) != 0 })
	})
	all, excesses := make([]int, len(under)), seq.Each(under, subject.ExcessOver(differing))
	if rule := cmp.Or(s.Answer.Best, s.Answer.Nearest); rule != nil {
		excesses[rule.Binding] = math.Inf(1)
	}
	for i := range all {
		all[i] = i
	}
	slices.SortStableFunc(all, func(a, b int) int { return cmp.Compare(excesses[b], excesses[a]) })
	return all
}

// variantBests returns the best rule of each variant under the study's own limits.
func (s robustnessSection) variantBests() []core.Cell {
	found := seq.Filter(s.Answer.Answers, func(a core.Answer) bool { return s.Space.ForEach != nil && a.Best != nil && s.Goal.OwnLimit(a.Limit) })
	return seq.Each(found[:min(len(found), part.MostVariantPanels)], func(a core.Answer) core.Cell { return a.Best.Cell })
}

// rules returns the first of the leaders, the best of each variant, and then the other leaders.
func (s robustnessSection) rules() []core.Cell {
	leaders, seen := seq.Each(s.Answer.Leaders, func(c core.SimulatedCell) core.Cell { return c.Cell }), map[subject.CellKey]bool{}
	return seq.Filter(slices.Concat(leaders[:1], s.variantBests(), leaders[1:]), func(rule core.Cell) bool {
		fresh := !seen[subject.KeyOf(rule)]
		seen[subject.KeyOf(rule)] = true
		return fresh
	})
}

// table has the models from one index up to another.
func (s robustnessSection) table(rules []subject.Fact, metrics []*subject.Metric, from, to int) *doc.Table {
	models, means := s.Space.Models, s.Goal.Metrics[:1]
	if models.OnAverage {
		means = metrics
	}
	t := &doc.Table{Class: "grid robustness", Head: append(part.CellHead(s.Space), part.MetricHead(means)...)}
	t.Groups = []doc.Group{{Span: len(part.CellHead(s.Space))}, {Text: doc.Capital(models.Mean()), Span: len(means)}}
	for i := from; i < to; i++ {
		t.Head = append(t.Head, part.MetricHead(metrics)...)
		t.Groups = append(t.Groups, doc.Group{Text: models.NameAt(i) + doc.When(models.Weighted(), " ("+number.Roughly(100*models.Weights[i])+"%)"), Span: len(metrics)})
	}
	t.Head, t.Groups = append(t.Head, doc.Name("Verdict")), append(t.Groups, doc.Group{Span: 1})
	var shown []doc.Entry
	for _, rule := range rules {
		r := doc.Row{Class: doc.When(s.Leader.IsBest(rule.Cell), "best"), Entries: part.CellEntries(s.Space, rule.Cell)}
		for _, m := range means {
			broken := models.OnAverage && !rule.Unexplored && !m.Limits.Holds(rule.Value(m))
			r.Entries = append(r.Entries, doc.Entry{Text: doc.When(broken, part.UnsafeSign) + m.Of(rule), Class: doc.When(!rule.Simulated, "estimate")})
		}
		for _, f := range rule.Models[from:to] {
			for i, m := range metrics {
				e := part.OutcomeEntry(f, m, !f.Safe && (m.Bounds() != nil && !m.Limits.Holds(f.Value(m)) || i == 0 && !slices.ContainsFunc(metrics, f.Breaks)))
				shown = append(shown, e)
				e.Class += doc.When(i == 0, " first")
				r.Entries = append(r.Entries, e)
			}
		}
		r.Entries = append(r.Entries, doc.Name(s.verdict(rule)))
		t.Rows = append(t.Rows, r)
	}
	t.Key = part.KeyOfEntries(shown, []doc.Term{
		{Name: part.ClassSimulated, Text: "simulated"},
		{Name: part.ClassSimulated + part.ClassUnsafe, Text: "simulated, unsafe"},
		{Name: part.ClassPredicted, Text: "predicted"},
		{Name: part.ClassPredicted + part.ClassUnsafe, Text: "predicted to be unsafe"},
		{Name: part.ClassPartial, Text: "predicted from " + s.Evidence.Effort.ShortName()},
		{Name: part.ClassPartial + part.ClassUnsafe, Text: "unsafe, going by " + s.Evidence.Effort.ShortName()},
		{Name: part.ClassUnexplored, Text: part.Unexplored},
		{Name: part.ClassFailed, Text: "the simulator gave no result"},
	})
	return t
}

func (s robustnessSection) verdict(rule subject.Fact) string {
	switch {
	case s.Leader.IsBest(rule.Cell):
		return "the best"
	case slices.ContainsFunc(s.variantBests(), func(best core.Cell) bool { return subject.Same(best, rule.Cell) }):
		return "best of its variant"
	case rule.Failed:
		return "a run failed"
	case rule.Refuted || rule.Simulated && !rule.Safe:
		return "unsafe"
	case rule.Unexplored:
		return "not known"
	case rule.Simulated:
		return doc.Either(s.Goal.Constrained(), "safe", "behind")
	case rule.Plausible:
		return "still open"
	}
	return doc.Either(rule.Safe, "cannot win", "probably unsafe")
}
