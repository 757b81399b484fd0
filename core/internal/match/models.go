package match

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// Models make one parameter the state of the world. A rule is then a cell with that parameter at
// its first level, and stands for the cells at all of them.
type Models struct {
	Axis int
	// Levels has the parameter's value for each model, and Weights sum to 1.
	Levels, Weights []float64
	// OnAverage applies the limits to the weighted mean, and not to each model.
	OnAverage bool
}

func (m *Models) cellsOf(rule space.Cell) []space.Cell {
	return list.Map(m.Levels, func(level float64) space.Cell { return rule.With(m.Axis, level) })
}

func (m *Models) ruleOf(cell space.Cell) space.Cell { return cell.With(m.Axis, m.Levels[0]) }

// inEach reports whether a metric of a rule is that of its worst model.
func (m *Models) inEach(metric Metric) bool {
	return !metric.Objective && !metric.Target && !m.OnAverage
}

// RuleOf returns the rule to which a cell belongs.
func (q Question) RuleOf(cell space.Cell) space.Cell {
	if q.Models == nil {
		return cell
	}
	return q.Models.ruleOf(cell)
}

// RulesOf returns the rule of each cell that belongs to this question.
func (q Question) RulesOf(cells []space.Cell) []space.Cell {
	return list.Filter(list.Map(cells, q.RuleOf), q.Rules.Holds)
}

// Cells returns the answer that judges single cells, which is a itself unless a rule has several.
func (a *Answer) Cells() *Answer {
	if a.cells == nil {
		return a
	}
	return a.cells
}

// CellsOfRule returns the rule under each model.
func (q Question) CellsOfRule(rule space.Cell) []space.Cell {
	if q.Models == nil {
		return []space.Cell{rule}
	}
	return q.Models.cellsOf(rule)
}

// Missing returns the cells of a rule that lack a full run.
func (a *Answer) Missing(rule space.Cell) []space.Cell {
	return slices.DeleteFunc(a.CellsOfRule(rule), func(c space.Cell) bool { return a.Cells().Record(c) != nil })
}

// AwaitsModels reports whether some rule that has been run under only some models is likely to be safe.
func (a *Answer) AwaitsModels() bool {
	if a.Models == nil {
		return false
	}
	rules := space.Distinct(a.RulesOf(emulate.CellsOf(a.cells.records)))
	return slices.ContainsFunc(a.Rate(rules), func(r Rating) bool { return a.Record(r.Cell) == nil && !a.givenUp(r.Cell) && r.Passes() })
}

// givenUp reports whether a run of the rule failed or was abandoned.
func (a *Answer) givenUp(rule space.Cell) bool {
	return slices.ContainsFunc(a.Missing(rule), a.Cells().tried.Has) || a.inOutage(rule)
}

// fitRules turns the fit of the cells into one of some rules. A rule has a record once it has been
// run under every model, or one run has shown it unsafe. It has failed if any of its runs has.
func (m *Models) fitRules(cells *Answer, rules *space.Space) *emulate.Fit {
	fit := *cells.fit
	fit.Records, fit.Emulators = nil, nil
	taken := space.Set{}
	for _, rule := range space.Distinct(list.Map(emulate.CellsOf(cells.records), m.ruleOf)) {
		if rules.Holds(rule) && m.decided(cells, rule) {
			fit.Records = append(fit.Records, m.record(cells, rule))
			taken.Add(rule)
		}
	}
	fit.Failed, fit.Abandoned = taken.Fresh(list.Map(fit.Failed, m.ruleOf)), taken.Fresh(list.Map(fit.Abandoned, m.ruleOf))
	fit.Walls = space.Distinct(list.Map(fit.Walls, m.ruleOf))
	for _, metric := range cells.metrics {
		fit.Emulators = append(fit.Emulators, m.pooled(metric, rules))
	}
	if fit.Works != nil {
		each := *m
		each.OnAverage = false
		fit.Works = each.pooled(limited(fit.Works, fit.Works.Focus), rules)
	}
	return &fit
}

func (m *Models) decided(cells *Answer, rule space.Cell) bool {
	records := list.Filter(list.Map(m.cellsOf(rule), cells.Record), func(r *emulate.Record) bool { return r != nil })
	return len(records) == len(m.Levels) || slices.ContainsFunc(cells.metrics, func(metric Metric) bool {
		return m.inEach(metric) && !metric.Noisy &&
			slices.ContainsFunc(records, func(r *emulate.Record) bool { return !metric.Limit.Holds(r.Means[metric.Name]) })
	})
}

// record has one run, the rule's. Where a model is missing, its prediction stands in.
func (m *Models) record(cells *Answer, rule space.Cell) *emulate.Record {
	r, each := &emulate.Record{Cell: rule, Point: cells.Rules.Point(rule), Means: map[string]float64{}}, m.cellsOf(rule)
	for _, metric := range slices.Backward(cells.metrics) { // An objective that is also limited stays a mean.
		r.Means[metric.Name] = m.combine(metric, cells.values(metric, each))
	}
	r.Runs = []emulate.Run{{Cell: rule, Metrics: r.Means}}
	return r
}

// values returns each cell's simulated value, or else the predicted one.
func (a *Answer) values(metric Metric, cells []space.Cell) []float64 {
	values, forecast := make([]float64, len(cells)), metric.Posterior.Predict(a.Rules.Points(cells))
	for i, cell := range cells {
		if r := a.Record(cell); r != nil {
			values[i] = r.Means[metric.Name]
		} else {
			values[i] = metric.Warp.Invert(forecast.At(i).Mean())
		}
	}
	return values
}

// combine returns a rule's value from those under each model.
func (m *Models) combine(metric Metric, values []float64) float64 {
	if m.inEach(metric) && metric.Limit != emulate.Everything {
		return values[worst(metric.Limit, values)]
	}
	return weightedMean(m.Weights, values)
}

// weightedMean is exact for equal values and tidy for short decimals, so that a mean at a limit passes it.
func weightedMean(weights, values []float64) float64 {
	var excess float64
	for i, w := range weights {
		excess += w * (values[i] - values[0])
	}
	if excess == 0 {
		return values[0]
	}
	return space.Tidy(values[0] + excess)
}

// excess is how far a value lies beyond a range, and negative by the room that it has inside.
func excess(r emulate.Range, v float64) float64 { return max(r.Lo-v, v-r.Hi) }

func worst(r emulate.Range, values []float64) (index int) {
	for i, v := range values {
		if excess(r, v) > excess(r, values[index]) {
			index = i
		}
	}
	return index
}

// pooled returns the emulator of a metric of the rules.
func (m *Models) pooled(metric Metric, rules *space.Space) *emulate.Emulator {
	some := make(space.Cell, len(rules.Axes))
	for d, axis := range rules.Axes {
		some[d] = axis.Min
	}
	shifts := rules.Points(m.cellsOf(some))
	for _, shift := range slices.Backward(shifts) {
		floats.Sub(shift, shifts[0])
	}
	pool := &gp.Pool{Size: len(m.Levels), Reduce: m.meanOf(metric), Key: m, Member: func(p space.Point, k int) space.Point {
		return floats.AddTo(make([]float64, len(p)), p, shifts[k])
	}}
	if bounds := metric.condition().Range; m.inEach(metric) && metric.Limit != emulate.Everything {
		// A rule is no likelier to be safe in all models than in the most doubtful one.
		pool.Key, pool.Rank = nil, func(belief dist.Mixture) float64 {
			return belief.Between(bounds.Lo, bounds.Hi) - emulate.Margin*excess(bounds, belief.Mean())
		}
		pool.Reduce = func(levels, _ []float64) float64 { return levels[worst(bounds, levels)] }
	}
	e := *metric.Emulator
	e.Posterior = e.Posterior.Pooled(pool)
	return &e
}

// meanOf takes the weighted mean in the metric's own units, from levels on its emulator's scale.
func (m *Models) meanOf(metric Metric) func(levels, slopes []float64) float64 {
	w := metric.Warp
	return func(levels, slopes []float64) float64 {
		var mean float64
		for k, level := range levels {
			value := w.Invert(level)
			if mean += m.Weights[k] * value; slopes != nil {
				slopes[k] = m.Weights[k] * w.Unit(value)
			}
		}
		floats.Scale(1/w.Unit(mean), slopes)
		return w.Apply(mean)
	}
}
