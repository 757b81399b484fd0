package subject

import (
	"cmp"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
)

// A Metric is an output of the simulator, with its limits and the digits that suit it.
type Metric struct {
	Quantity
	// Limits are those in force. Both ends are nil if there are none.
	Limits core.Constraint
	// otherLimits are those that stand in for the moving limit anywhere in the report.
	otherLimits []float64
	// target is the one value that the study asks for, if it does. The limits then hold its tolerance.
	target    *float64
	tolerance float64
	// Equals says that a trade-off moves the target, and that a rule meets it by its mean over the models.
	Equals bool
	Noisy  bool
	// plain is format without the decimals that no run has, as in a share of 1,000 futures.
	format, plain number.Format
	// typical is the median size of the values that are not 0, and negative says that a run was below 0.
	typical  float64
	Negative bool
}

// measure notes the size of the metric's values, and takes digits to suit them and its limits.
func (m *Metric) measure(runs []Run) {
	var sizes []float64
	for _, r := range runs {
		if v := r.Metrics[m.Name]; v != 0 {
			sizes, m.Negative = append(sizes, math.Abs(v)), m.Negative || v < 0
		}
	}
	if slices.Sort(sizes); len(sizes) > 0 {
		m.typical = sizes[len(sizes)/2]
	}
	size := math.Abs(cmp.Or(append(m.Bounds(), m.typical)...))
	// A limit far below every value would call for digits that say nothing.
	if len(sizes) > 0 && sizes[0] > 10*size {
		size = sizes[0]
	}
	m.format = number.Significant(3, size)
	m.plain = m.format.Trimmed(sizes)
}

// tellApart takes enough digits that no runner-up looks like the best unless it is a tie.
func (m *Metric) tellApart(best *core.SimulatedCell, runnersUp []core.SimulatedCell) {
	m.format = number.Significant(4, m.typical)
	if m.plain = m.format; best == nil {
		return
	}
	top := FactOf(*best).Value(m)
	m.format = number.Significant(4, cmp.Or(top, m.typical)).Until(func(f number.Format) bool {
		return !slices.ContainsFunc(runnersUp, func(c core.SimulatedCell) bool {
			v := FactOf(c).Value(m)
			return v != top && f.Round(v) == f.Round(top)
		})
	})
	m.plain = m.format
}

// Bounds returns the limits that the metric has, the lower first.
func (m *Metric) Bounds() []float64 {
	var bounds []float64
	for _, bound := range []*float64{m.Limits.Min, m.Limits.Max} {
		if bound != nil {
			bounds = append(bounds, *bound)
		}
	}
	return bounds
}

// excess returns how far v is beyond the limits: above 0 exactly when it breaks one.
func (m *Metric) excess(v float64) float64 {
	excess := math.Inf(-1)
	if m.Limits.Min != nil {
		excess = *m.Limits.Min - v
	}
	if m.Limits.Max != nil {
		excess = max(excess, v-*m.Limits.Max)
	}
	return excess
}

// strain is higher for the value that is worse for a limit: its own or, without one, an upper limit.
func (m *Metric) strain(v float64) float64 {
	if m.Bounds() == nil {
		return v
	}
	return m.excess(v)
}

// FromBelow reports whether the limit that a trade-off moves is a lower one.
func (m *Metric) FromBelow() bool { return m.Limits.Max == nil && m.Limits.Min != nil }

// LimitLabel heads a column of such limits.
func (m *Metric) LimitLabel() string {
	if m.Equals {
		return "Target for " + m.Label()
	}
	return m.Label() + doc.Either(m.FromBelow(), " at least", " at most")
}

// MovingLimit returns the limit that a trade-off replaces, of a metric that has one.
func (m *Metric) MovingLimit() float64 {
	if m.Equals {
		return *m.target
	}
	return *cmp.Or(m.Limits.Max, m.Limits.Min)
}

// Under returns m as it would be with another limit.
func (m Metric) Under(limit float64) *Metric {
	if m.Equals {
		return m.withTarget(limit)
	}
	if m.FromBelow() {
		m.Limits.Min = &limit
	} else {
		m.Limits.Max = &limit
	}
	return &m
}

// Text writes a value that is known exactly.
func (m *Metric) Text(v float64) string { return m.rounded(v, core.Estimate{}).Text(v) }

// Estimate writes the median, to the digits that the interval supports.
func (m *Metric) Estimate(e core.Estimate) string { return m.rounded(e.Median, e).Text(e.Median) }

// Of writes the metric's value at a cell.
func (m *Metric) Of(f Fact) string {
	if f.Unexplored {
		return "not known"
	}
	return m.Estimate(f.Estimates[m.Name])
}

// Interval writes the ends of e, as in "0.04 to 0.06".
func (m *Metric) Interval(e core.Estimate) string {
	return m.rounded(e.Lower, e).Text(e.Lower) + " to " + m.rounded(e.Upper, e).Text(e.Upper)
}

// rounded returns the format for v, a value of e. It has more digits than e supports only where
// rounding would carry v across a limit, be it in force or one of the others.
func (m *Metric) rounded(v float64, e core.Estimate) number.Format {
	f := m.format.Within(v, e.Lower, e.Upper)
	if e.Lower == e.Upper && m.plain.Round(v) == f.Round(v) {
		f = m.plain
	}
	if m.target != nil { // The limits in force may have been widened to end at v itself.
		m = m.withTarget(*m.target)
	}
	return f.Until(func(f number.Format) bool {
		shown := f.Round(v)
		crosses := func(m *Metric) bool { return m.Limits.Holds(shown) != m.Limits.Holds(v) }
		return !crosses(m) && !slices.ContainsFunc(m.otherLimits, func(limit float64) bool { return crosses(m.Under(limit)) })
	})
}

// Rule writes the limits, as in "at most 0.05".
func (m *Metric) Rule() string {
	switch low, high := m.Limits.Min, m.Limits.Max; {
	case m.Tolerance() > 0:
		return "within " + number.Exact(m.Tolerance()) + " of " + m.WithUnit(number.Exact(*m.target))
	case m.target != nil:
		return "exactly " + m.WithUnit(number.Exact(*m.target))
	case low != nil && high != nil && *low == *high:
		return "exactly " + m.WithUnit(number.Exact(*low))
	case low == nil:
		return "at most " + m.WithUnit(number.Exact(*high))
	case high == nil:
		return "at least " + m.WithUnit(number.Exact(*low))
	default:
		return "from " + number.Exact(*low) + " to " + m.WithUnit(number.Exact(*high))
	}
}
