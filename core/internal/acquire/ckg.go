package acquire

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/dist"
)

// An Update says how one simulation would move the beliefs about a metric at some cells. After an
// outcome Z, cell j has the mean Means[j] + Shifts[j] Z and the variance
// Variances[j] - Shifts[j]^2, where Shifts[j] = cov(x_j, x) / sqrt(s^2(x) + tau^2).
type Update struct {
	Means, Variances, Shifts []float64
	// Lo and Hi bound a constrained metric. Either may be infinite.
	Lo, Hi float64
}

// holds returns the probability that cell j is within the bounds after outcome z.
func (u *Update) holds(j int, z float64) float64 {
	shift := u.Shifts[j]
	mean, sd := u.Means[j]+shift*z, math.Sqrt(max(u.Variances[j]-shift*shift, 1e-12*u.Variances[j], 1e-300))
	return normalBetween((u.Lo-mean)/sd, (u.Hi-mean)/sd)
}

// A Lookahead is what one simulation could teach about the cells that might be recommended.
//
// A cell's utility is mu PF + M (1 - PF), where mu is the objective's mean, PF the product of the
// constraints' probabilities, and M the worth of an unsafe recommendation.
type Lookahead struct {
	Objective   Update
	Constraints []Update
	Penalty     float64 // M
	Recommended int     // the cell x_r that has the highest utility now
}

// Lines appends each cell's utility less M, as a line in the objective's outcome, after the
// constraints' outcomes z.
func (a *Lookahead) Lines(dst []Line, z []float64) []Line {
	for j, mean := range a.Objective.Means {
		safe := 1.0
		for c := range a.Constraints {
			safe *= a.Constraints[c].holds(j, z[c])
		}
		dst = append(dst, Line{(mean - a.Penalty) * safe, a.Objective.Shifts[j] * safe})
	}
	return dst
}

// A Rule says how to integrate over the outcomes of a simulation.
type Rule struct {
	// Outcomes integrates over the constraints.
	Outcomes []Outcome
	// Draws estimates the integral over the objective. Without draws it is exact.
	Draws []float64
	// Quantiles of the objective's outcome limit the envelope to the high-value points. Without
	// quantiles every cell takes part.
	Quantiles []float64
}

// LogCKG returns the log of the constrained knowledge gradient (Ungredda and Branke 2021),
//
//	E [ max_j utility'_j - utility'(x_r) ],
//
// where the prime marks the utility after the simulation. Every term is at least 0. Without
// constraints it is the knowledge gradient.
func (a *Lookahead) LogCKG(rule Rule) float64 {
	if rule.Quantiles != nil {
		a, rule.Quantiles = a.only(a.HighValue(rule)), nil
	}
	sum := math.Inf(-1)
	lines := make([]Line, 0, len(a.Objective.Means))
	for _, o := range rule.Outcomes {
		lines = a.Lines(lines[:0], o.Z)
		gain := math.Log(lines[highest(lines, 0)].Level - lines[a.Recommended].Level)
		if rule.Draws != nil {
			gain = dist.LogAdd(gain, LogSimulatedKG(lines, rule.Draws))
		} else {
			gain = dist.LogAdd(gain, LogKG(lines))
		}
		sum = dist.LogAdd(sum, math.Log(o.Weight)+gain)
	}
	return sum
}

// HighValue returns x_r, then each cell that has the highest utility after one of the rule's
// outcomes and quantiles (Pearce, Klaise and Groves 2020).
func (a *Lookahead) HighValue(rule Rule) []int {
	cells := []int{a.Recommended}
	lines := make([]Line, 0, len(a.Objective.Means))
	for _, o := range rule.Outcomes {
		lines = a.Lines(lines[:0], o.Z)
		for _, z := range rule.Quantiles {
			if j := highest(lines, z); !slices.Contains(cells, j) {
				cells = append(cells, j)
			}
		}
	}
	return cells
}

// only returns the lookahead for some cells, of which the first is x_r.
func (a *Lookahead) only(cells []int) *Lookahead {
	pick := func(u Update) Update {
		picked := Update{Lo: u.Lo, Hi: u.Hi}
		for _, j := range cells {
			picked.Means = append(picked.Means, u.Means[j])
			picked.Variances = append(picked.Variances, u.Variances[j])
			picked.Shifts = append(picked.Shifts, u.Shifts[j])
		}
		return picked
	}
	b := &Lookahead{Objective: pick(a.Objective), Penalty: a.Penalty}
	for _, u := range a.Constraints {
		b.Constraints = append(b.Constraints, pick(u))
	}
	return b
}
