package report

import (
	"cmp"
	"maps"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A goal is what a study looks for: its objective, and its limits.
type goal struct {
	// metrics has the objective first, then the constrained ones and that of the trade-off.
	metrics []*metric
	// varied is the metric whose limit the study's trade-off moves, or nil.
	varied     *metric
	minimizing bool
}

// newGoal gives the metrics digits that suit the runs, and tell the leading cells of r apart.
func newGoal(study *pb.Study, runs []Run, emulators []core.Emulator, r core.Result) goal {
	g := goal{minimizing: study.GetObjective().GetGoal() == pb.Goal_GOAL_MINIMIZE}
	named := func(name string) *metric {
		i := slices.IndexFunc(g.metrics, func(m *metric) bool { return m.name == name })
		if i < 0 {
			i, g.metrics = len(g.metrics), append(g.metrics, &metric{quantity: quantity{name: name}})
		}
		return g.metrics[i]
	}
	named(study.GetObjective().GetMetric())
	for _, c := range study.GetConstraints() {
		if m := named(c.GetMetric()); c.Min != nil && c.Max != nil && *c.Min == *c.Max {
			m.target = c.Min
		}
	}
	for _, c := range r.Limits {
		named(c.Metric).limits = c
	}
	if t := study.GetTradeOff(); t.GetMetric() != "" {
		g.varied = named(t.GetMetric())
	} else if t != nil {
		g.varied = named(study.GetConstraints()[0].GetMetric())
	}
	for _, m := range g.metrics {
		for _, given := range study.GetMetrics() {
			if given.GetName() == m.name {
				m.unit = given.GetUnit()
			}
		}
		m.noisy = slices.ContainsFunc(emulators, func(e core.Emulator) bool { return e.Metric == m.name && e.Noisy })
		m.measure(runs)
	}
	g.objective().tellApart(r.Best, r.RunnersUp)
	return g
}

// under returns the goal with a limit of the trade-off, or as it is for nil.
func (g goal) under(limit *float64) goal {
	if limit != nil {
		i := slices.Index(g.metrics, g.varied)
		g.metrics, g.varied = slices.Clone(g.metrics), g.varied.under(*limit)
		g.metrics[i] = g.varied
	}
	return g
}

// ownLimit reports whether an answer under limit, which may be nil, is one under the study's own limits.
func (g goal) ownLimit(limit *float64) bool {
	return limit == nil || g.varied.bounds() != nil && *limit == g.varied.movingLimit()
}

// loosestFirst returns the answers of a trade-off in the order of their limits.
func (g goal) loosestFirst(answers []core.Answer) []core.Answer {
	return slices.SortedStableFunc(slices.Values(answers), func(a, b core.Answer) int {
		if g.varied.fromBelow() {
			return cmp.Compare(*a.Limit, *b.Limit)
		}
		return cmp.Compare(*b.Limit, *a.Limit)
	})
}

// bestOf returns the best cell of all the answers, or nil if nothing is safe.
func (g goal) bestOf(answers []core.Answer) (best *core.SimulatedCell) {
	for _, a := range answers {
		if a.Best != nil && (best == nil || g.better(factOf(*a.Best).value(g.objective()), factOf(*best).value(g.objective()))) {
			best = a.Best
		}
	}
	return best
}

// extras returns at most so many of a run's outputs that the study does not use.
func (g goal) extras(outputs map[string]float64, runs []Run, most int) []*metric {
	var extras []*metric
	for _, name := range slices.Sorted(maps.Keys(outputs)) {
		if len(extras) < most && !slices.ContainsFunc(g.metrics, func(m *metric) bool { return m.name == name }) {
			m := &metric{quantity: quantity{name: name}}
			m.measure(runs)
			extras = append(extras, m)
		}
	}
	return extras
}

func (g goal) objective() *metric { return g.metrics[0] }

func (g goal) constrained() bool {
	return slices.ContainsFunc(g.metrics, func(m *metric) bool { return m.bounds() != nil })
}

func (g goal) noisy() bool {
	return slices.ContainsFunc(g.metrics, func(m *metric) bool { return m.noisy })
}

// better reports whether objective a beats b.
func (g goal) better(a, b float64) bool { return a != b && (a < b) == g.minimizing }

// limited returns the metrics that have limits.
func (g goal) limited() []*metric {
	return slices.DeleteFunc(slices.Clone(g.metrics), func(m *metric) bool { return m.bounds() == nil })
}

// mostDrawn bounds the metrics that get figures and grid tables, and with them the page's size.
const mostDrawn = 6

func (g goal) drawn() []*metric { return g.metrics[:min(len(g.metrics), mostDrawn)] }

func (g goal) meetsLimits(estimates map[string]core.Estimate) bool {
	return !slices.ContainsFunc(g.metrics, func(m *metric) bool { return !m.limits.Holds(estimates[m.name].Median) })
}

// excessOver returns a measure that is above 0 where a cell breaks a limit of the given metrics.
// Each metric counts in units of its usual size.
func excessOver(metrics []*metric) func(fact) float64 {
	sizes := make([]float64, len(metrics))
	for i, m := range metrics {
		sizes[i] = cmp.Or(m.typical, 1)
	}
	return func(f fact) float64 {
		const far = 1e6
		excess := -far
		for i, m := range metrics {
			excess = max(excess, m.excess(f.value(m))/sizes[i])
		}
		return min(excess, far)
	}
}

// hope returns the objective at the emulator's pick, if that is predicted to be safe and to beat best.
func (g goal) hope(p *core.Prediction, best *core.SimulatedCell, plausibleCount int) (_ core.Estimate, found bool) {
	m := g.objective()
	if p == nil || p.Simulated || plausibleCount == 0 || p.ChanceOfSafe < 0.5 {
		return core.Estimate{}, false
	}
	return p.Estimates[m.name], best == nil || g.better(p.Estimates[m.name].Median, factOf(*best).value(m))
}
