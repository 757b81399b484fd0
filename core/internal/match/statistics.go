package match

import (
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// errorTolerance is the share of the objective's Monte Carlo error under which a gain is not pursued in a continuous
// space. Such gains are mostly luck with the futures at hand, and each would cost a full run.
const errorTolerance = 0.5

// Combine returns a rule's value of any metric from those of its cells.
func (a *Answer) Combine(name string, values []float64) float64 {
	if a.Models == nil {
		return values[0]
	}
	if k := slices.IndexFunc(a.metrics, func(m Metric) bool { return m.Name == name }); k >= 0 {
		return a.Models.combine(a.metrics[k], values)
	}
	return weightedMean(a.Models.Weights, values)
}

// IsTarget reports whether the limit is a value to be met, and not a bound on what is safe.
func (m Metric) IsTarget() bool { return m.Target || m.Slack > 0 || m.Limit.Lo == m.Limit.Hi }

// Describe writes a rule for a message.
func (a *Answer) Describe(rule space.Cell) string {
	var parts []string
	for d, axis := range a.Rules.Axes {
		if a.Rules.Has(rule, d) && (a.Models == nil || d != a.Models.Axis) {
			parts = append(parts, axis.Name+" = "+axis.Text(rule[d]))
		}
	}
	return strings.Join(parts, ", ")
}
