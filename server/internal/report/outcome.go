package report

import (
	"math"
	"strings"

	"github.com/leadline-opt/leadline/server/internal/number"
)

// safe returns "safe ", to put before a noun, unless the study has no constraints.
func (g goal) safe() string { return when(g.constrained(), "safe ") }

func (g goal) aim() string {
	return either(g.minimizing, "the lowest ", "the highest ") + g.objective().String()
}

func (g goal) rules() string {
	var rules []string
	for _, m := range g.limited() {
		rules = append(rules, m.String()+" "+m.rule())
	}
	return list(rules)
}

// briefOutcome is the outcome of a safe cell, without its constrained metrics if they are many.
func (g goal) briefOutcome(f fact) string {
	if len(g.metrics) > 4 {
		return outcome(f, g.metrics[:1]) + " and every limit met"
	}
	return outcome(f, g.metrics)
}

// difference writes how far an objective is from the base: as a percentage if the objective is
// never negative, and otherwise in its own units.
func (g goal) difference(v, base float64) string {
	m, gap := g.objective(), math.Abs(v-base)
	if base <= 0 || m.negative {
		return m.withUnit(m.format.Until(func(f number.Format) bool { return f.Round(gap) > 0 }).Text(gap))
	}
	percent := 100 * gap / base
	return either(percent < 0.01, "under 0.01", number.Significant(2, max(percent, 0.1)).Text(percent)) + "%"
}

// outcome writes a cell's metrics, as in "catch 54,597 t and risk 0.0487".
func outcome(f fact, metrics []*metric) string {
	var parts []string
	for _, m := range metrics {
		// "risk3 0.05" would be hard to read.
		equals := when(strings.TrimRight(m.name, "0123456789") != m.name && !m.noisy, "=\u00a0")
		parts = append(parts, m.String()+"\u00a0"+equals+when(m.noisy, "about ")+m.withUnit(m.text(f.value(m))))
	}
	return list(parts)
}
