package subject

import (
	"math"
	"strings"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/verdict"
)

// Safe returns "safe ", to put before a noun, unless the study has no constraints.
func (g Goal) Safe() string { return doc.When(g.Constrained(), "safe ") }

// Aim writes the objective, as in "the highest catch".
func (g Goal) Aim() string {
	if g.Aimless {
		return "a tuned cell"
	}
	return doc.Either(g.Minimizing, "the lowest ", "the highest ") + g.Objective().String()
}

// Rules writes every limit, as in "risk at most 0.05".
func (g Goal) Rules() string {
	var rules []string
	for _, m := range g.Limited() {
		rules = append(rules, m.String()+" "+m.Rule())
	}
	return doc.List(rules)
}

// BriefOutcome is the outcome of a safe cell, without its constrained metrics if they are many.
func (g Goal) BriefOutcome(f Fact) string {
	if len(g.Metrics) > 4 {
		return Outcome(f, g.Metrics[:1]) + " and every limit met"
	}
	return Outcome(f, g.Metrics)
}

// difference writes how far an objective is from the base: as a percentage if the objective is
// never negative, and otherwise in its own units.
func (g Goal) difference(v, base float64) string {
	m, gap := g.Objective(), math.Abs(v-base)
	if base <= 0 || m.Negative {
		return m.WithUnit(doc.Either(m.Noisy, number.Roughly(gap), m.format.Until(func(f number.Format) bool { return f.Round(gap) > 0 }).Text(gap)))
	}
	percent := 100 * gap / base
	return doc.Either(percent < 0.01, "under 0.01", number.Significant(2, max(percent, 0.1)).Text(percent)) + "%"
}

// Shortfall writes how far an objective is behind the best.
func (g Goal) Shortfall(v, best float64) string {
	if v == best {
		return "a tie"
	}
	return doc.When(g.Better(v, best), "ahead by ") + g.difference(v, best)
}

// Change compares an objective with a base.
func (g Goal) Change(v, base float64) string {
	if v == base {
		return "none"
	}
	return g.difference(v, base) + doc.Either(v > base, " more", " less")
}

// Outcome writes a cell's metrics, as in "catch 54,597 t and risk about 0.048 (95% interval 0.045 to 0.051)".
func Outcome(f Fact, metrics []*Metric) string {
	var parts []string
	for _, m := range metrics {
		e := f.Estimates[m.Name]
		value := m.WithUnit(m.Estimate(e))
		if e.Lower < e.Upper {
			value = "about " + value + " (95% interval " + m.Interval(e) + ")"
		} else if strings.TrimRight(m.Name, "0123456789") != m.Name {
			value = "=\u00a0" + value // "risk3 0.05" would be hard to read.
		}
		parts = append(parts, m.String()+"\u00a0"+value)
	}
	return doc.List(parts)
}

// Ahead writes a predicted objective that beats best, which may be nil, so that it is not rounded
// to less.
func (g Goal) Ahead(e core.Estimate, best *core.SimulatedCell) string {
	m := g.Objective()
	return m.rounded(e.Median, e).Until(func(f number.Format) bool {
		return best == nil || !g.Better(FactOf(*best).Value(m), f.Round(e.Median))
	}).Text(e.Median)
}

// ChanceText gives the chance of a better cell in a table.
func ChanceText(r core.Result) string {
	if r.State == core.StateNotKnown && r.Best == nil || len(r.NeverWorked) > 0 {
		return "not known"
	}
	return doc.Either(verdict.Undecided(r), "too early to say", number.Chance(r.ChanceOfBetter))
}
