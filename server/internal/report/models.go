package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// models are the operating models across which a rule is judged. A rule is a cell with NaN for its
// model, as in core. In a study without them the parameter is nil, and each cell is its own rule.
type models struct {
	parameter *parameter
	// weights has one for each level, and sums to 1.
	weights   []float64
	onAverage bool
}

func newModels(p *parameter, across *pb.Across) models {
	m := models{p, make([]float64, len(p.levels)), across.GetSafe() == pb.Safe_SAFE_ON_AVERAGE}
	for name, weight := range across.GetWeights() {
		level := float64(slices.Index(p.labels, name))
		if p.labels == nil {
			level, _ = strconv.ParseFloat(name, 64) // The search has checked it.
		}
		if i := slices.Index(p.levels, p.nearest(level)); i >= 0 {
			m.weights[i] = weight
		}
	}
	if len(across.GetWeights()) == 0 {
		floats.AddConst(1, m.weights)
	}
	floats.Scale(1/floats.Sum(m.weights), m.weights)
	return m
}

func (m models) used() bool { return m.parameter != nil }

func (m models) count() int { return max(len(m.weights), 1) }

func (m models) weighted() bool { return m.used() && slices.Min(m.weights) < slices.Max(m.weights) }

func (m models) ruleOf(cell core.Cell) core.Cell {
	if !m.used() {
		return cell
	}
	return moved(cell, m.parameter, math.NaN())
}

// cellsOf returns each rule under each model, rule by rule.
func (m models) cellsOf(rules ...core.Cell) []core.Cell {
	if !m.used() {
		return rules
	}
	cells := make([]core.Cell, 0, len(rules)*m.count())
	for _, rule := range rules {
		for _, level := range m.parameter.levels {
			cells = append(cells, moved(rule, m.parameter, level))
		}
	}
	return cells
}

// name returns that of the model at a level: its label, or else the parameter with its value.
func (m models) name(level float64) string {
	p := m.parameter
	return when(p.labels == nil, p.String()+"\u00a0=\u00a0") + p.withUnit(p.brief(level))
}

func (m models) nameAt(i int) string { return m.name(m.parameter.levels[i]) }

// binding names the model that leaves a rule the least room to its limits.
func (m models) binding(rule core.SimulatedCell) string { return m.nameAt(rule.Binding) }

// mean names the way in which the objective is averaged.
func (m models) mean() string { return when(m.weighted(), "weighted ") + "mean" }

// where says under which models a safe rule meets the limits.
func (m models) where() string {
	return either(m.onAverage, "on average over the models", "under every model")
}

// label is that of a metric in a figure of rules.
func (m models) label(g goal, of *metric) string {
	if !m.used() {
		return of.label()
	}
	return either(m.onAverage || of == g.objective(), "mean ", "worst ") + of.label()
}

// note says what the metrics of a rule are.
func (m models) note(g goal) string {
	switch {
	case !m.used():
		return ""
	case m.onAverage || len(g.metrics) == 1:
		return "Values are " + m.mean() + "s over the models."
	}
	return "The " + g.objective().String() + " is the " + m.mean() + " over the models, and " + list(g.metrics[1:]) + either(len(g.metrics) == 2, " is that", " are those") + " of the worst model."
}

// combine returns the fact of a rule from those of its cells.
func (m models) combine(g goal, cells []fact) fact {
	some := func(is func(fact) bool) bool { return slices.ContainsFunc(cells, is) }
	rule := fact{
		cell: m.ruleOf(cells[0].cell), models: cells,
		simulated: !some(func(f fact) bool { return !f.simulated }),
		failed:    some(func(f fact) bool { return f.failed }),
		plausible: some(func(f fact) bool { return f.plausible }),
		refuted:   !m.onAverage && some(func(f fact) bool { return f.refuted }),
	}
	rule.partial = !rule.simulated && some(func(f fact) bool { return f.simulated || f.partial })
	rule.estimates = map[string]core.Estimate{}
	for _, metric := range g.metrics {
		rule.estimates[metric.name] = m.meanOf(metric, cells)
		if !m.onAverage && metric != g.objective() {
			worst := slices.MaxFunc(cells, func(a, b fact) int {
				return cmp.Compare(metric.strain(a.value(metric)), metric.strain(b.value(metric)))
			})
			rule.estimates[metric.name] = worst.estimates[metric.name]
		}
	}
	if rule.safe = !some(func(f fact) bool { return !f.safe }); m.onAverage {
		rule.safe = g.meetsLimits(rule.estimates)
	}
	rule.safe = rule.safe && !rule.failed
	return rule
}

// meanOf takes the models' errors to go together, which gives the widest interval that they allow.
func (m models) meanOf(metric *metric, cells []fact) (mean core.Estimate) {
	for i, f := range cells {
		e := f.estimates[metric.name]
		mean.Median += m.weights[i] * e.Median
		mean.Lower += m.weights[i] * e.Lower
		mean.Upper += m.weights[i] * e.Upper
	}
	return mean
}
