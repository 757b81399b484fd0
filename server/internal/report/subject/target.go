package subject

import (
	"math"
	"slices"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/spec"
)

// aimAt notes a constraint's target, if it has one. The limits in force are wider than its tolerance if the
// answer is only the nearest cell.
func (m *Metric) aimAt(c *pb.Constraint, nearestOnly bool) {
	target, isTarget := spec.Target(c)
	if !isTarget {
		return
	}
	m.target, m.tolerance, m.Equals = &target, c.GetTolerance(), c.Equals != nil
	if room := -m.excess(target); !nearestOnly && len(m.Bounds()) == 2 {
		m.tolerance = max(m.tolerance, number.Significant(6, room).Round(room))
	}
}

// Target returns the one value that the study asks of the metric, or nil.
func (m *Metric) Target() *float64 { return m.target }

// Tolerance returns how far a value may be from the target, or 0.
func (m *Metric) Tolerance() float64 { return m.tolerance }

// withTarget returns m with another target, and the same tolerance.
func (m Metric) withTarget(target float64) *Metric {
	reach := m.tolerance + 1e-12*math.Abs(target)
	m.target, m.Limits.Min, m.Limits.Max = &target, new(target-reach), new(target+reach)
	return &m
}

// Tuned returns the first metric with a target, or nil.
func (g Goal) Tuned() *Metric {
	for _, equals := range []bool{true, false} {
		if i := slices.IndexFunc(g.Metrics, func(m *Metric) bool { return m.target != nil && m.Equals == equals }); i >= 0 {
			return g.Metrics[i]
		}
	}
	return nil
}
