package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
)

const robustnessTitle = "Under each model"

// A robustnessSection shows the leading rules under every operating model, and where each model's limit lies.
type robustnessSection struct {
	space    space
	goal     goal
	evidence evidence
	leader   leader
	facts    factFinder
	leaders  []core.SimulatedCell
	answers  []core.Answer
}

func (robustnessSection) heading() (id, title string) {
	return "models", robustnessTitle
}

func (s robustnessSection) blocks(ctx context.Context) ([]block, error) {
	models := s.space.models
	if !models.used() || len(s.leaders) == 0 {
		return nil, nil
	}
	rules, err := s.facts.at(ctx, s.rules())
	if err != nil {
		return nil, err
	}
	blocks := []block{{Text: sentences(
		fmt.Sprintf("The leading rules, with their outcomes under each model and the %s %s over the models.", models.mean(), s.goal.objective()),
		when(s.goal.constrained(), either(models.onAverage, "A rule counts as safe if its "+models.mean()+"s meet the limits, even where one model's values do not.", "A rule is safe only if it is safe under every model.")),
		"The search drops a rule once it cannot win, so some outcomes are only predicted.",
	)}}
	const modelColumns, mostUnfolded = 8, 2
	metrics := s.goal.metrics[:min(len(s.goal.metrics), modelColumns/2)]
	for from, step := 0, modelColumns/len(metrics); from < models.count(); from += step {
		to := min(from+step, models.count())
		blocks = append(blocks, block{Table: s.table(rules, metrics, from, to), Fold: when(from >= mostUnfolded*step, fmt.Sprintf("Models %d to %d", from+1, to))})
	}
	out, err := s.plate(ctx)
	if out != nil {
		blocks = append(blocks, block{Plate: out})
	}
	return blocks, err
}

// variantBests returns the best rule of each variant under the study's own limits.
func (s robustnessSection) variantBests() []core.Cell {
	found := filter(s.answers, func(a core.Answer) bool { return s.space.forEach != nil && a.Best != nil && s.goal.ownLimit(a.Limit) })
	return each(found[:min(len(found), mostVariantPanels)], func(a core.Answer) core.Cell { return a.Best.Cell })
}

// rules returns the first of the leaders, the best of each variant, and then the other leaders.
func (s robustnessSection) rules() []core.Cell {
	leaders, seen := each(s.leaders, func(c core.SimulatedCell) core.Cell { return c.Cell }), map[cellKey]bool{}
	return filter(slices.Concat(leaders[:1], s.variantBests(), leaders[1:]), func(rule core.Cell) bool {
		fresh := !seen[keyOf(rule)]
		seen[keyOf(rule)] = true
		return fresh
	})
}

// table has the models from one index up to another.
func (s robustnessSection) table(rules []fact, metrics []*metric, from, to int) *table {
	models, means := s.space.models, s.goal.metrics[:1]
	if models.onAverage {
		means = metrics
	}
	t := &table{Class: "grid robustness", Head: append(s.space.cellHead(), metricHead(means)...)}
	t.Groups = []group{{Span: len(s.space.cellHead())}, {capital(models.mean()), len(means)}}
	for i := from; i < to; i++ {
		t.Head = append(t.Head, metricHead(metrics)...)
		t.Groups = append(t.Groups, group{models.nameAt(i) + when(models.weighted(), " ("+number.Roughly(100*models.weights[i])+"%)"), len(metrics)})
	}
	t.Head, t.Groups = append(t.Head, name("Verdict")), append(t.Groups, group{Span: 1})
	var shown []entry
	for _, rule := range rules {
		r := row{Class: when(s.leader.isBest(rule.cell), "best"), Entries: s.space.cellEntries(rule.cell)}
		for _, m := range means {
			broken := models.onAverage && !m.limits.Holds(rule.value(m))
			r.Entries = append(r.Entries, entry{Text: when(broken, unsafeSign) + m.of(rule), Class: when(!rule.simulated, "estimate")})
		}
		for _, f := range rule.models[from:to] {
			for i, m := range metrics {
				e := outcomeEntry(f, m, !f.safe && (m.bounds() != nil && !m.limits.Holds(f.value(m)) || i == 0 && !slices.ContainsFunc(metrics, f.breaks)))
				shown = append(shown, e)
				e.Class += when(i == 0, " first")
				r.Entries = append(r.Entries, e)
			}
		}
		r.Entries = append(r.Entries, name(s.verdict(rule)))
		t.Rows = append(t.Rows, r)
	}
	t.Key = keyOfEntries(shown, []term{
		{classSimulated, "simulated"},
		{classSimulated + classUnsafe, "simulated, unsafe"},
		{classPredicted, "predicted"},
		{classPredicted + classUnsafe, "predicted to be unsafe"},
		{classPartial, "predicted from a short run"},
		{classPartial + classUnsafe, "unsafe, going by a short run"},
		{classFailed, "the simulator gave no result"},
	})
	return t
}

func (s robustnessSection) verdict(rule fact) string {
	switch {
	case s.leader.isBest(rule.cell):
		return "the best"
	case slices.ContainsFunc(s.variantBests(), func(best core.Cell) bool { return same(best, rule.cell) }):
		return "best of its variant"
	case rule.failed:
		return "a run failed"
	case rule.refuted || rule.simulated && !rule.safe:
		return "unsafe"
	case rule.simulated:
		return either(s.goal.constrained(), "safe", "behind")
	case rule.plausible:
		return "still open"
	}
	return either(rule.safe, "cannot win", "probably unsafe")
}
