package match

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// limited returns a metric under a limit, which is widened if it is an exact target.
func limited(e *emulate.Emulator, limit emulate.Range) Metric {
	m := Metric{Emulator: e, Limit: limit, Slack: e.Slack(limit)}
	if m.Slack > 0 {
		m.Limit = emulate.Range{Lo: space.Tidy(limit.Lo - m.Slack), Hi: space.Tidy(limit.Hi + m.Slack)}
	}
	return m
}

// InForce returns the question's limits, with exact targets widened.
func (a *Answer) InForce() []emulate.Range {
	if len(a.metrics) == 0 {
		return a.Limits
	}
	return list.Map(a.metrics, func(m Metric) emulate.Range { return m.Limit })
}

// gainWithinTargets returns how much the objective changes from one side of the targets' slack to the
// other, near the incumbent. Such a gain comes from missing a target, and is not worth a run.
func (a *Answer) gainWithinTargets() (gain float64) {
	for _, m := range a.metrics[1:] {
		if m.Slack > 0 {
			across, objective := a.slopes(m), a.slopes(a.metrics[0])
			if norm := floats.Dot(across, across); norm > 0 {
				gain += 2 * m.Slack * math.Abs(floats.Dot(objective, across)) / norm
			}
		}
	}
	return gain
}

// slopes returns the gradient of a metric's prediction at the incumbent, in the metric's units. It is 0
// along the parameters that are not continuous.
func (a *Answer) slopes(m Metric) (slopes []float64) {
	const step = 1e-3
	at := a.Best().Cell
	for d, axis := range a.Rules.Axes {
		if axis.Levels != nil || axis.Labels != nil {
			continue
		}
		reach := step * (axis.Max - axis.Min)
		ends := a.Rules.Points([]space.Cell{at.With(d, max(at[d]-reach, axis.Min)), at.With(d, min(at[d]+reach, axis.Max))})
		forecast := m.Posterior.Predict(ends)
		values := list.Map([]int{0, 1}, func(i int) float64 { return m.Warp.Invert(forecast.At(i).Mean()) })
		slopes = append(slopes, (values[1]-values[0])/max(space.Distance(ends[0], ends[1]), emulate.Margin))
	}
	return slopes
}
