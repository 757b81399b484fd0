package core

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

const maxConstraints = 20

// An output is a metric in one role: as the objective, or with all its constraints merged.
type output struct {
	Metric
	objective, minimize bool
	speckled            bool    // it may jump at random from cell to cell
	lo, hi              float64 // infinite where there is no bound
}

func (o output) holds(value float64) bool { return value >= o.lo && value <= o.hi }

// saturated reports whether being safe means sitting exactly on a bound, as with a risk that must
// be 0 or a flag that must be 1.
func (o output) saturated(values []float64) bool {
	inside := func(v float64) bool { return v > o.lo && v < o.hi }
	return o.lo == o.hi || slices.ContainsFunc(values, o.holds) && !slices.ContainsFunc(values, inside)
}

// bounds returns the finite bounds.
func (o output) bounds() []float64 {
	return slices.DeleteFunc([]float64{o.hi, o.lo}, func(v float64) bool { return math.IsInf(v, 0) })
}

// newOutputs checks the objective, constraints and metrics. It returns the objective first.
func newOutputs(p Problem, s Strategy) ([]output, error) {
	if p.Objective.Metric == "" {
		return nil, bad("objective.metric", "is empty; name the metric to maximize or minimize")
	}
	if len(p.Constraints) > maxConstraints {
		return nil, bad("constraints", "has %d entries, and the limit is %d", len(p.Constraints), maxConstraints)
	}
	unbounded := func(name string) output { return output{Metric: Metric{Name: name}, lo: math.Inf(-1), hi: math.Inf(1)} }
	outputs := []output{unbounded(p.Objective.Metric)}
	outputs[0].objective, outputs[0].minimize = true, p.Objective.Minimize
	for i, c := range p.Constraints {
		k := slices.IndexFunc(outputs, func(o output) bool { return !o.objective && o.Name == c.Metric })
		if k < 0 {
			k, outputs = len(outputs), append(outputs, unbounded(c.Metric))
		}
		if err := outputs[k].restrict(c); err != nil {
			return nil, within(err, "constraints[%d]", i)
		}
	}
	for i, m := range p.Metrics {
		field := fmt.Sprintf("metrics[%d].name", i)
		if j := slices.IndexFunc(p.Metrics, func(other Metric) bool { return other.Name == m.Name }); j < i {
			return nil, bad(field, "is %q, as is that of metrics[%d]", m.Name, j)
		}
		if !slices.ContainsFunc(outputs, func(o output) bool { return o.Name == m.Name }) {
			return nil, bad(field, "is %q, which neither the objective nor a constraint uses", m.Name)
		}
		if err := first(checkNotNegative("noise_sd", &m.NoiseSD), checkEmulator(m.Kernel, m.Trend, m.Transform)); err != nil {
			return nil, within(err, "metrics[%d]", i)
		}
	}
	for k := range outputs {
		o := &outputs[k]
		if i := slices.IndexFunc(p.Metrics, func(m Metric) bool { return m.Name == o.Name }); i >= 0 {
			o.Metric = p.Metrics[i]
		}
		o.Noisy = o.Noisy || o.NoiseSD > 0
		o.Kernel, o.Trend, o.Transform = cmp.Or(o.Kernel, s.Kernel), cmp.Or(o.Trend, s.Trend), cmp.Or(o.Transform, s.Transform)
	}
	return outputs, nil
}

func (o *output) restrict(c Constraint) error {
	if err := first(checkNumber("max", c.Max), checkNumber("min", c.Min)); err != nil {
		return err
	}
	if c.Min != nil {
		o.lo = max(o.lo, *c.Min)
	}
	if c.Max != nil {
		o.hi = min(o.hi, *c.Max)
	}
	switch {
	case c.Metric == "":
		return bad("metric", "is empty")
	case c.Min == nil && c.Max == nil:
		return bad("max", "and min of %q are both missing; give at least one", c.Metric)
	case o.lo > o.hi:
		return bad("min", "of %q is %s, above its max of %s", c.Metric, number(o.lo), number(o.hi))
	}
	return nil
}
