package report

import (
	"math"
	"strings"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/service"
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
		return m.withUnit(either(m.noisy, number.Roughly(gap), m.format.Until(func(f number.Format) bool { return f.Round(gap) > 0 }).Text(gap)))
	}
	percent := 100 * gap / base
	return either(percent < 0.01, "under 0.01", number.Significant(2, max(percent, 0.1)).Text(percent)) + "%"
}

// shortfall writes how far an objective is behind the best.
func (g goal) shortfall(v, best float64) string {
	if v == best {
		return "a tie"
	}
	return when(g.better(v, best), "ahead by ") + g.difference(v, best)
}

// change compares an objective with a base.
func (g goal) change(v, base float64) string {
	if v == base {
		return "none"
	}
	return g.difference(v, base) + either(v > base, " more", " less")
}

// outcome writes a cell's metrics, as in "catch 54,597 t and risk about 0.048 (95% interval 0.045 to 0.051)".
func outcome(f fact, metrics []*metric) string {
	var parts []string
	for _, m := range metrics {
		e := f.estimates[m.name]
		value := m.withUnit(m.estimate(e))
		if e.Lower < e.Upper {
			value = "about " + value + " (95% interval " + m.interval(e) + ")"
		} else if strings.TrimRight(m.name, "0123456789") != m.name {
			value = "=\u00a0" + value // "risk3 0.05" would be hard to read.
		}
		parts = append(parts, m.String()+"\u00a0"+value)
	}
	return list(parts)
}

// ahead writes a predicted objective that beats best, which may be nil, so that it is not rounded
// to less.
func (g goal) ahead(e core.Estimate, best *core.SimulatedCell) string {
	m := g.objective()
	return m.rounded(e.Median, e).Until(func(f number.Format) bool {
		return best == nil || !g.better(factOf(*best).value(m), f.Round(e.Median))
	}).Text(e.Median)
}

// chanceText gives the chance of a better cell in a table.
func chanceText(r core.Result) string {
	return either(service.Undecided(r), "too early to say", number.Chance(r.ChanceOfBetter))
}
