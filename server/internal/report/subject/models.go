package subject

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
)

// Models are the operating models across which a rule is judged. A rule is a cell with NaN for its
// model, as in core. In a study without them the parameter is nil, and each cell is its own rule.
type Models struct {
	Parameter *Parameter
	// Weights has one for each level, and sums to 1.
	Weights   []float64
	OnAverage bool
}

func newModels(p *Parameter, across *pb.Across) Models {
	m := Models{p, make([]float64, len(p.Levels)), across.GetSafe() == pb.Safe_SAFE_ON_AVERAGE}
	for name, weight := range across.GetWeights() {
		level := float64(slices.Index(p.Labels, name))
		if p.Labels == nil {
			level, _ = strconv.ParseFloat(name, 64) // The search has checked it.
		}
		if i := slices.Index(p.Levels, p.Nearest(level)); i >= 0 {
			m.Weights[i] = weight
		}
	}
	if len(across.GetWeights()) == 0 {
		floats.AddConst(1, m.Weights)
	}
	floats.Scale(1/floats.Sum(m.Weights), m.Weights)
	return m
}

// Used reports whether the study has operating models.
func (m Models) Used() bool { return m.Parameter != nil }

// Count returns the number of cells in a rule.
func (m Models) Count() int { return max(len(m.Weights), 1) }

// Weighted reports whether some models count for more than others.
func (m Models) Weighted() bool { return m.Used() && slices.Min(m.Weights) < slices.Max(m.Weights) }

// RuleOf returns a cell without its model.
func (m Models) RuleOf(cell core.Cell) core.Cell {
	if !m.Used() {
		return cell
	}
	return Moved(cell, m.Parameter, math.NaN())
}

// CellsOf returns each rule under each model, rule by rule.
func (m Models) CellsOf(rules ...core.Cell) []core.Cell {
	if !m.Used() {
		return rules
	}
	cells := make([]core.Cell, 0, len(rules)*m.Count())
	for _, rule := range rules {
		for _, level := range m.Parameter.Levels {
			cells = append(cells, Moved(rule, m.Parameter, level))
		}
	}
	return cells
}

// Name returns that of the model at a level: its label, or else the parameter with its value.
func (m Models) Name(level float64) string {
	p := m.Parameter
	return doc.When(p.Labels == nil, p.String()+"\u00a0=\u00a0") + p.WithUnit(p.Brief(level))
}

// NameAt returns the name of model i.
func (m Models) NameAt(i int) string { return m.Name(m.Parameter.Levels[i]) }

// Binding names the model that leaves a rule the least room to its limits, or is "none".
func (m Models) Binding(rule core.SimulatedCell) string {
	return doc.Either(rule.Unbound, "none", m.NameAt(rule.Binding))
}

// Unsafe returns the indexes of the models under which a rule breaks a limit.
func (m Models) Unsafe(rule core.SimulatedCell) (unsafe []int) {
	for i, under := range rule.Models {
		if !under.Safe {
			unsafe = append(unsafe, i)
		}
	}
	return unsafe
}

// Mean names the way in which the objective is averaged.
func (m Models) Mean() string { return doc.When(m.Weighted(), "weighted ") + "mean" }

// Where says under which models a safe rule meets the limits.
func (m Models) Where() string {
	return doc.Either(m.OnAverage, "on average over the models", "under every model")
}

// Label is that of a metric in a figure of rules.
func (m Models) Label(g Goal, of *Metric) string {
	if !m.Used() {
		return of.Label()
	}
	return doc.Either(m.OnAverage || of == g.Objective() || of.Equals, "mean ", "worst ") + of.Label()
}

// Note says what the metrics of a rule are.
func (m Models) Note(g Goal) string {
	switch {
	case !m.Used():
		return ""
	case g.Tuned() != nil && g.Tuned().Equals:
		worst := seq.Filter(g.Metrics[1:], func(metric *Metric) bool { return !m.OnAverage && !metric.Equals })
		return "Each figure is the " + m.Mean() + " over the models" + doc.When(len(worst) > 0, ", but for "+doc.List(worst)+", where it is the worst") + "."
	case m.OnAverage || len(g.Metrics) == 1:
		return "Values are " + m.Mean() + "s over the models."
	}
	return "The " + g.Objective().String() + " is the " + m.Mean() + " over the models, and " + doc.List(g.Metrics[1:]) + doc.Either(len(g.Metrics) == 2, " is that", " are those") + " of the worst model."
}

// combine returns the fact of a rule from those of its cells.
func (m Models) combine(g Goal, cells []Fact) Fact {
	some := func(is func(Fact) bool) bool { return slices.ContainsFunc(cells, is) }
	rule := Fact{
		Cell: m.RuleOf(cells[0].Cell), Models: cells,
		Simulated:  !some(func(f Fact) bool { return !f.Simulated }),
		Failed:     some(func(f Fact) bool { return f.Failed }),
		Unexplored: some(func(f Fact) bool { return f.Unexplored }),
		Plausible:  some(func(f Fact) bool { return f.Plausible }),
		Refuted:    !m.OnAverage && some(func(f Fact) bool { return f.Refuted }),
	}
	rule.Partial = !rule.Simulated && some(func(f Fact) bool { return f.Simulated || f.Partial })
	rule.Estimates = map[string]core.Estimate{}
	for _, metric := range g.Metrics {
		rule.Estimates[metric.Name] = m.meanOf(metric, cells)
		if !m.OnAverage && metric != g.Objective() && !metric.Equals {
			worst := slices.MaxFunc(cells, func(a, b Fact) int {
				return cmp.Compare(metric.strain(a.Value(metric)), metric.strain(b.Value(metric)))
			})
			rule.Estimates[metric.Name] = worst.Estimates[metric.Name]
		}
	}
	if rule.Safe = !some(func(f Fact) bool { return !f.Safe }); m.OnAverage || g.Tuned() != nil && g.Tuned().Equals {
		rule.Safe = g.MeetsLimits(rule.Estimates)
	}
	rule.Safe = rule.Safe && !rule.Failed && !rule.Unexplored
	return rule
}

// meanOf takes the models' errors to go together, which gives the widest interval that they allow.
func (m Models) meanOf(metric *Metric, cells []Fact) (mean core.Estimate) {
	for i, f := range cells {
		e := f.Estimates[metric.Name]
		mean.Median += m.Weights[i] * e.Median
		mean.Lower += m.Weights[i] * e.Lower
		mean.Upper += m.Weights[i] * e.Upper
	}
	return mean
}
