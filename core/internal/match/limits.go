package match

import (
	"fmt"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// MaxLimits is the most limits of one trade-off.
const MaxLimits = 50

// UnderLimits returns the question under each of some limits on metric k. A limit replaces the
// upper bound, or the lower one if there is no other.
func (q Question) UnderLimits(k int, limits []float64) ([]Question, error) {
	if len(limits) > MaxLimits {
		return nil, fault.In("limits", "has %d entries, and the most is %d", len(limits), MaxLimits)
	}
	questions := make([]Question, len(limits))
	for i, limit := range limits {
		field, moved := fmt.Sprintf("limits[%d]", i), q
		moved.Limits = slices.Clone(q.Limits)
		r := &moved.Limits[k]
		if lowerOnly(*r) {
			r.Lo = limit
		} else {
			r.Hi = limit
		}
		if err := fault.CheckNumber(field, &limit); err != nil {
			return nil, err
		}
		if r.Lo > r.Hi {
			return nil, fault.In(field, "is %s, below the constraint's min of %s", fault.Number(limit), fault.Number(r.Lo))
		}
		questions[i] = moved
	}
	return questions, nil
}

func lowerOnly(r emulate.Range) bool { return math.IsInf(r.Hi, 1) && !math.IsInf(r.Lo, -1) }

// NearbyLimits returns a few limits on metric k about its own: multiples of that, or steps through
// the observed range if it is 0.
func (a *Answer) NearbyLimits(k int) (limits []float64) {
	m := a.metrics[k]
	own := m.Focus.Ends()[0]
	unit := math.Abs(own)
	if unit == 0 {
		largest := slices.Max(list.Map(a.fit.Evidence, func(r *emulate.Record) float64 { return math.Abs(r.Means[m.Name]) }))
		unit = math.Pow(10, math.Floor(math.Log10(max(largest, 1e-300))))
	}
	for _, step := range []float64{-0.8, -0.5, -0.2, 0, 0.2, 0.5, 1} {
		limit := own
		if step != 0 {
			limit = space.Tidy(own + step*unit)
		}
		if (limit >= m.Limit.Lo || lowerOnly(m.Limit)) && fault.Usable(limit) {
			limits = append(limits, limit)
		}
	}
	return limits
}
