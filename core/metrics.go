package core

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/warp"
)

const maxConstraints = 20

// newMetrics checks the objective, constraints and metrics. It returns the objective, and then each
// constrained metric with all its limits merged into its focus. Last comes that of a trade-off, if it has
// no constraint.
func newMetrics(p Problem, defaults Metric) ([]emulate.Metric, error) {
	objective, err := p.objective()
	if err != nil {
		return nil, err
	}
	if len(p.Constraints) > maxConstraints {
		return nil, fault.In("constraints", "has %d entries, and the limit is %d", len(p.Constraints), maxConstraints)
	}
	metrics := []emulate.Metric{p.emulated(objective.Metric, defaults)}
	metrics[0].Objective, metrics[0].Minimize = true, objective.Minimize
	for i, c := range p.Constraints {
		k := limited(metrics, c.Metric)
		if k < 0 {
			k, metrics = len(metrics), append(metrics, p.emulated(c.Metric, defaults))
		}
		if err := cmp.Or(c.aim(&metrics[k]), c.restrict(&metrics[k].Focus)); err != nil {
			return nil, fault.Within(err, "constraints[%d]", i)
		} else if err := c.confide(p, &metrics[k]); err != nil {
			return nil, fault.Within(err, "constraints[%d]", i)
		}
	}
	if t := p.TradeOff; t != nil && t.Metric != "" && limited(metrics, t.Metric) < 0 && len(t.Limits) > 0 {
		m := p.emulated(t.Metric, defaults)
		m.Focus.Hi = slices.Sorted(slices.Values(t.Limits))[len(t.Limits)/2]
		metrics = append(metrics, m)
	}
	if t := p.TradeOff; t != nil && len(metrics) > 1 {
		metrics[max(limited(metrics, t.Metric), 1)].Limits = slices.Clone(t.Limits)
	}
	for i, m := range p.Metrics {
		field := fmt.Sprintf("metrics[%d].name", i)
		if j := slices.IndexFunc(p.Metrics, func(other Metric) bool { return other.Name == m.Name }); j < i {
			return nil, fault.In(field, "is %q, as is that of metrics[%d]", m.Name, j)
		}
		if !slices.ContainsFunc(metrics, func(used emulate.Metric) bool { return used.Name == m.Name }) {
			return nil, fault.In(field, "is %q, which neither the objective nor a constraint uses", m.Name)
		}
		if err := m.check(); err != nil {
			return nil, fault.Within(err, "metrics[%d]", i)
		}
	}
	return metrics, nil
}

// limited returns the index of the constrained metric with a name, or -1.
func limited(metrics []emulate.Metric, name string) int {
	return slices.IndexFunc(metrics, func(m emulate.Metric) bool { return !m.Objective && m.Name == name })
}

// emulated returns a metric's own settings, and the defaults where it has none. The enums of the
// stages have the numbers of those here.
func (p Problem) emulated(name string, defaults Metric) emulate.Metric {
	var m Metric
	if i := slices.IndexFunc(p.Metrics, func(m Metric) bool { return m.Name == name }); i >= 0 {
		m = p.Metrics[i]
	}
	return emulate.Metric{
		Name: name, Noisy: m.Noisy || m.NoiseSD > 0, NoiseSD: m.NoiseSD, Focus: emulate.Everything,
		Kernel: gp.Kernel(cmp.Or(m.Kernel, defaults.Kernel)), Trend: gp.Trend(cmp.Or(m.Trend, defaults.Trend)),
		Transform: warp.Kind(cmp.Or(m.Transform, defaults.Transform)),
	}
}

func (m Metric) check() error {
	return cmp.Or(
		fault.CheckNotNegative("noise_sd", &m.NoiseSD),
		fault.CheckRange("kernel", m.Kernel, KernelGaussian),
		fault.CheckRange("trend", m.Trend, TrendYield),
		fault.CheckRange("transform", m.Transform, TransformAsinh),
	)
}

func (c Constraint) restrict(r *emulate.Range) error {
	if err := cmp.Or(fault.CheckNumber("max", c.Max), fault.CheckNumber("min", c.Min)); err != nil {
		return err
	}
	r.Lo, r.Hi = max(r.Lo, *cmp.Or(c.Min, &r.Lo)), min(r.Hi, *cmp.Or(c.Max, &r.Hi))
	switch {
	case c.Metric == "":
		return fault.In("metric", "is empty")
	case c.Min == nil && c.Max == nil && c.Equals == nil:
		return fault.In("max", "and min of %q are both missing; give at least one, or a target with equals", c.Metric)
	case r.Lo > r.Hi:
		return fault.In("min", "of %q is %s, above its max of %s", c.Metric, fault.Number(r.Lo), fault.Number(r.Hi))
	}
	return nil
}
