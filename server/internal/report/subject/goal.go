package subject

import (
	"cmp"
	"maps"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/spec"
)

// A Goal is what a study looks for: its objective, and its limits.
type Goal struct {
	// Metrics has the objective first, then the constrained ones and that of the trade-off.
	Metrics []*Metric
	// Varied is the metric whose limit the study's trade-off moves, or nil.
	Varied     *Metric
	Minimizing bool
	// Aimless says that the study has targets and no objective. Its first metric then stands in for one.
	Aimless bool
}

// newGoal gives the metrics digits that suit the runs, and tell the leading cells of r apart.
func newGoal(study *pb.Study, runs []Run, emulators []core.Emulator, r core.Result) Goal {
	g := Goal{Minimizing: study.GetObjective().GetGoal() == pb.Goal_GOAL_MINIMIZE, Aimless: study.GetObjective().GetMetric() == ""}
	named := func(name string) *Metric {
		i := slices.IndexFunc(g.Metrics, func(m *Metric) bool { return m.Name == name })
		if i < 0 {
			i, g.Metrics = len(g.Metrics), append(g.Metrics, &Metric{Quantity: Quantity{Name: name}})
		}
		return g.Metrics[i]
	}
	for _, name := range spec.NeededMetrics(study) {
		named(name)
	}
	for _, c := range r.Limits {
		named(c.Metric).Limits = c
	}
	for _, c := range study.GetConstraints() {
		named(c.GetMetric()).aimAt(c, r.OtherSide != nil)
	}
	if t := study.GetTradeOff(); t.GetMetric() != "" {
		g.Varied = named(t.GetMetric())
	} else if t != nil {
		g.Varied = named(study.GetConstraints()[0].GetMetric())
	}
	if g.Varied != nil {
		g.Varied.otherLimits = study.GetTradeOff().GetLimits()
	}
	for _, m := range g.Metrics {
		for _, given := range study.GetMetrics() {
			if given.GetName() == m.Name {
				m.unit = given.GetUnit()
			}
		}
		m.Noisy = slices.ContainsFunc(emulators, func(e core.Emulator) bool { return e.Metric == m.Name && e.Noisy })
		m.measure(runs)
	}
	if !g.Aimless {
		g.Objective().tellApart(r.Best, r.RunnersUp)
	}
	return g
}

// Under returns the goal with a limit of the trade-off, or as it is for nil.
func (g Goal) Under(limit *float64) Goal {
	if limit != nil {
		i := slices.Index(g.Metrics, g.Varied)
		g.Metrics, g.Varied = slices.Clone(g.Metrics), g.Varied.Under(*limit)
		g.Metrics[i] = g.Varied
	}
	return g
}

// OwnLimit reports whether an answer under limit, which may be nil, is one under the study's own limits.
func (g Goal) OwnLimit(limit *float64) bool {
	return limit == nil || g.Varied.Bounds() != nil && *limit == g.Varied.MovingLimit()
}

// LoosestFirst returns the answers of a trade-off in the order of their limits.
func (g Goal) LoosestFirst(answers []core.Answer) []core.Answer {
	return slices.SortedStableFunc(slices.Values(answers), func(a, b core.Answer) int {
		if g.Varied.FromBelow() {
			return cmp.Compare(*a.Limit, *b.Limit)
		}
		return cmp.Compare(*b.Limit, *a.Limit)
	})
}

// BestOf returns the best cell of all the answers, or nil if nothing is safe.
func (g Goal) BestOf(answers []core.Answer) (best *core.SimulatedCell) {
	for _, a := range answers {
		if a.Best != nil && (best == nil || g.Better(FactOf(*a.Best).Value(g.Objective()), FactOf(*best).Value(g.Objective()))) {
			best = a.Best
		}
	}
	return best
}

// Extras returns at most so many of a run's outputs that the study does not use.
func (g Goal) Extras(outputs map[string]float64, runs []Run, most int) []*Metric {
	var extras []*Metric
	for _, name := range slices.Sorted(maps.Keys(outputs)) {
		if len(extras) < most && !slices.ContainsFunc(g.Metrics, func(m *Metric) bool { return m.Name == name }) {
			m := &Metric{Quantity: Quantity{Name: name}}
			m.measure(runs)
			extras = append(extras, m)
		}
	}
	return extras
}

// Objective returns the metric that is maximized or minimized.
func (g Goal) Objective() *Metric { return g.Metrics[0] }

// Constrained reports whether any metric has a limit.
func (g Goal) Constrained() bool {
	return slices.ContainsFunc(g.Metrics, func(m *Metric) bool { return m.Bounds() != nil })
}

// Noisy reports whether two runs of a cell differ in any metric.
func (g Goal) Noisy() bool {
	return slices.ContainsFunc(g.Metrics, func(m *Metric) bool { return m.Noisy })
}

// Better reports whether objective a beats b.
func (g Goal) Better(a, b float64) bool { return a != b && (a < b) == g.Minimizing }

// Limited returns the metrics that have limits.
func (g Goal) Limited() []*Metric {
	return slices.DeleteFunc(slices.Clone(g.Metrics), func(m *Metric) bool { return m.Bounds() == nil })
}

// MostDrawn bounds the metrics that get figures and grid tables, and with them the page's size.
const MostDrawn = 6

// Drawn returns the metrics that get figures.
func (g Goal) Drawn() []*Metric { return g.Metrics[:min(len(g.Metrics), MostDrawn)] }

// MeetsLimits reports whether the medians meet every limit.
func (g Goal) MeetsLimits(estimates map[string]core.Estimate) bool {
	return !slices.ContainsFunc(g.Metrics, func(m *Metric) bool { return !m.Limits.Holds(estimates[m.Name].Median) })
}

// ExcessOver returns a measure that is above 0 where a cell breaks a limit of the given metrics.
// Each metric counts in units of its usual size.
func ExcessOver(metrics []*Metric) func(Fact) float64 {
	sizes := make([]float64, len(metrics))
	for i, m := range metrics {
		sizes[i] = cmp.Or(m.typical, 1)
	}
	return func(f Fact) float64 {
		const far = 1e6
		excess := -far
		for i, m := range metrics {
			excess = max(excess, m.excess(f.Value(m))/sizes[i])
		}
		return min(excess, far)
	}
}

// Hope returns the objective at the emulator's pick, if that is predicted to be safe and to beat best.
func (g Goal) Hope(p *core.Prediction, best *core.SimulatedCell, plausibleCount int) (_ core.Estimate, found bool) {
	m := g.Objective()
	if p == nil || p.Simulated || plausibleCount == 0 || p.ChanceOfSafe < 0.5 {
		return core.Estimate{}, false
	}
	return p.Estimates[m.Name], best == nil || g.Better(p.Estimates[m.Name].Median, FactOf(*best).Value(m))
}
