package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
)

type metric struct {
	quantity
	// limits joins all the constraints on the metric. Both ends are nil if there are none.
	limits core.Constraint
	noisy  bool
	format number.Format
}

func (s *study) describeMetrics() {
	named := func(name string) *metric {
		i := slices.IndexFunc(s.metrics, func(m *metric) bool { return m.name == name })
		if i < 0 {
			i, s.metrics = len(s.metrics), append(s.metrics, &metric{quantity: quantity{name: name}})
		}
		return s.metrics[i]
	}
	named(s.Study.GetObjective().GetMetric())
	for _, c := range s.Study.GetConstraints() {
		limits := &named(c.GetMetric()).limits
		if c.Min != nil && (limits.Min == nil || *c.Min > *limits.Min) {
			limits.Min = c.Min
		}
		if c.Max != nil && (limits.Max == nil || *c.Max < *limits.Max) {
			limits.Max = c.Max
		}
	}
	for _, m := range s.metrics {
		for _, given := range s.Study.GetMetrics() {
			if given.GetName() == m.name {
				m.unit, m.noisy = given.GetUnit(), given.GetNoisy() || given.GetNoiseSd() > 0
			}
		}
		m.noisy = m.noisy || slices.ContainsFunc(s.observed, func(r run) bool { return r.StandardErrors[m.name] > 0 })
		// A limit far below every value would call for digits that say nothing.
		sizes := s.sizes(m.name)
		size := math.Abs(cmp.Or(append(m.bounds(), s.typical(m.name))...))
		if len(sizes) > 0 && sizes[0] > 10*size {
			size = sizes[0]
		}
		m.format = number.Significant(3, size)
	}
	s.formatObjective()
}

// sizes returns the sizes of a metric's values that are not 0, in rising order.
func (s *study) sizes(name string) []float64 {
	var sizes []float64
	for _, r := range s.observed {
		if r.Metrics[name] != 0 {
			sizes = append(sizes, math.Abs(r.Metrics[name]))
		}
	}
	slices.Sort(sizes)
	return sizes
}

// typical returns the median of sizes, or 0 if there are none.
func (s *study) typical(name string) float64 {
	if sizes := s.sizes(name); len(sizes) > 0 {
		return sizes[len(sizes)/2]
	}
	return 0
}

// formatObjective takes enough digits that no runner-up looks like the best unless it is a tie.
func (s *study) formatObjective() {
	m := s.objective()
	m.format = number.Significant(4, s.typical(m.name))
	if s.result.Best == nil {
		return
	}
	best := factOf(*s.result.Best).value(m)
	m.format = number.Significant(4, cmp.Or(best, s.typical(m.name))).Until(func(f number.Format) bool {
		return !slices.ContainsFunc(s.result.RunnersUp, func(c core.SimulatedCell) bool {
			v := factOf(c).value(m)
			return v != best && f.Round(v) == f.Round(best)
		})
	})
}

// bounds returns the limits that the metric has, the lower first.
func (m *metric) bounds() []float64 {
	var bounds []float64
	for _, bound := range []*float64{m.limits.Min, m.limits.Max} {
		if bound != nil {
			bounds = append(bounds, *bound)
		}
	}
	return bounds
}

// excess returns how far v is beyond the limits: above 0 exactly when it breaks one.
func (m *metric) excess(v float64) float64 {
	excess := math.Inf(-1)
	if m.limits.Min != nil {
		excess = *m.limits.Min - v
	}
	if m.limits.Max != nil {
		excess = max(excess, v-*m.limits.Max)
	}
	return excess
}

// text writes v with more digits than usual if rounding would carry it across a limit.
func (m *metric) text(v float64) string {
	return m.format.Until(func(f number.Format) bool { return m.limits.Holds(f.Round(v)) == m.limits.Holds(v) }).Text(v)
}

func (m *metric) interval(e core.Estimate) string { return m.text(e.Lower) + " to " + m.text(e.Upper) }

// rule writes the limits, as in "at most 0.05".
func (m *metric) rule() string {
	switch low, high := m.limits.Min, m.limits.Max; {
	case low == nil:
		return "at most " + m.withUnit(number.Exact(*high))
	case high == nil:
		return "at least " + m.withUnit(number.Exact(*low))
	default:
		return "from " + number.Exact(*low) + " to " + m.withUnit(number.Exact(*high))
	}
}

// limited returns the metrics that have limits.
func (s *study) limited() []*metric {
	return slices.DeleteFunc(slices.Clone(s.metrics), func(m *metric) bool { return m.bounds() == nil })
}

// mostDrawn bounds the metrics that get figures and grid tables, and with them the page's size.
const mostDrawn = 6

func (s *study) drawn() []*metric { return s.metrics[:min(len(s.metrics), mostDrawn)] }
