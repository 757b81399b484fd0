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
	// limits are those in force. Both ends are nil if there are none.
	limits core.Constraint
	// target is the one value that the study asks for, if it does. The limits then hold its tolerance.
	target *float64
	noisy  bool
	// plain is format without the decimals that no run has, as in a share of 1,000 futures.
	format, plain number.Format
	// typical is the median size of the values that are not 0, and negative says that a run was below 0.
	typical  float64
	negative bool
}

// measure notes the size of the metric's values, and takes digits to suit them and its limits.
func (m *metric) measure(runs []Run) {
	var sizes []float64
	for _, r := range runs {
		if v := r.Metrics[m.name]; v != 0 {
			sizes, m.negative = append(sizes, math.Abs(v)), m.negative || v < 0
		}
	}
	if slices.Sort(sizes); len(sizes) > 0 {
		m.typical = sizes[len(sizes)/2]
	}
	size := math.Abs(cmp.Or(append(m.bounds(), m.typical)...))
	// A limit far below every value would call for digits that say nothing.
	if len(sizes) > 0 && sizes[0] > 10*size {
		size = sizes[0]
	}
	m.format = number.Significant(3, size)
	m.plain = m.format.Trimmed(sizes)
}

// tellApart takes enough digits that no runner-up looks like the best unless it is a tie.
func (m *metric) tellApart(best *core.SimulatedCell, runnersUp []core.SimulatedCell) {
	m.format = number.Significant(4, m.typical)
	if m.plain = m.format; best == nil {
		return
	}
	top := factOf(*best).value(m)
	m.format = number.Significant(4, cmp.Or(top, m.typical)).Until(func(f number.Format) bool {
		return !slices.ContainsFunc(runnersUp, func(c core.SimulatedCell) bool {
			v := factOf(c).value(m)
			return v != top && f.Round(v) == f.Round(top)
		})
	})
	m.plain = m.format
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

// strain is higher for the value that is worse for a limit: its own or, without one, an upper limit.
func (m *metric) strain(v float64) float64 {
	if m.bounds() == nil {
		return v
	}
	return m.excess(v)
}

// fromBelow reports whether the limit that a trade-off moves is a lower one.
func (m *metric) fromBelow() bool { return m.limits.Max == nil && m.limits.Min != nil }

// limitLabel heads a column of such limits.
func (m *metric) limitLabel() string {
	return m.label() + either(m.fromBelow(), " at least", " at most")
}

// movingLimit returns the limit that a trade-off replaces, of a metric that has one.
func (m *metric) movingLimit() float64 { return *cmp.Or(m.limits.Max, m.limits.Min) }

// under returns m as it would be with another limit.
func (m metric) under(limit float64) *metric {
	if m.fromBelow() {
		m.limits.Min = &limit
	} else {
		m.limits.Max = &limit
	}
	return &m
}

// text writes a value that is known exactly.
func (m *metric) text(v float64) string { return m.rounded(v, core.Estimate{}).Text(v) }

// estimate writes the median, to the digits that the interval supports.
func (m *metric) estimate(e core.Estimate) string { return m.rounded(e.Median, e).Text(e.Median) }

// of writes the metric's value at a cell.
func (m *metric) of(f fact) string { return m.estimate(f.estimates[m.name]) }

func (m *metric) interval(e core.Estimate) string {
	return m.rounded(e.Lower, e).Text(e.Lower) + " to " + m.rounded(e.Upper, e).Text(e.Upper)
}

// rounded returns the format for v, a value of e. It has more digits than e supports only where
// rounding would carry v across a limit.
func (m *metric) rounded(v float64, e core.Estimate) number.Format {
	f := m.format.Within(v, e.Lower, e.Upper)
	if e.Lower == e.Upper && m.plain.Round(v) == f.Round(v) {
		f = m.plain
	}
	return f.Until(func(f number.Format) bool { return m.limits.Holds(f.Round(v)) == m.limits.Holds(v) })
}

// tolerance returns how far a value may be from the target, or 0.
func (m *metric) tolerance() float64 {
	if m.target == nil || len(m.bounds()) < 2 {
		return 0
	}
	return number.Significant(6, m.excess(*m.target)).Round(-m.excess(*m.target))
}

// rule writes the limits, as in "at most 0.05".
func (m *metric) rule() string {
	switch low, high := m.limits.Min, m.limits.Max; {
	case m.tolerance() > 0:
		return "within " + number.Exact(m.tolerance()) + " of " + m.withUnit(number.Exact(*m.target))
	case low != nil && high != nil && *low == *high:
		return "exactly " + m.withUnit(number.Exact(*low))
	case low == nil:
		return "at most " + m.withUnit(number.Exact(*high))
	case high == nil:
		return "at least " + m.withUnit(number.Exact(*low))
	default:
		return "from " + number.Exact(*low) + " to " + m.withUnit(number.Exact(*high))
	}
}
