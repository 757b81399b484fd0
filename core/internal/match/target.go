package match

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// limited returns a metric under a limit, which is widened if it is an exact target.
func limited(e *emulate.Emulator, limit emulate.Range) Metric {
	m := Metric{Emulator: e, Limit: e.Widened(limit)}
	if limit.Lo == limit.Hi {
		m.Slack = m.Limit.Hi - limit.Hi
	}
	return m
}

// limited widens a target over which the metric jumps, up to the values that come nearest to it. If the
// metric jumps over a range between two limits, nothing is safe.
func (a *Answer) limited(e *emulate.Emulator, limit emulate.Range) Metric {
	if a.Decided {
		return Metric{Emulator: e, Limit: limit}
	}
	m := limited(e, limit)
	if nearest, jumps := a.jumpsOver(m); jumps && limit.Lo == limit.Hi {
		m.Slack = (1 + crowded) * math.Abs(nearest-limit.Lo)
		m.Limit = emulate.Range{Lo: limit.Lo - m.Slack, Hi: limit.Hi + m.Slack}
	} else if jumps {
		a.skipped = true
	}
	return m
}

// jumpsOver reports whether runs have crowded on both sides of a limit without coming any nearer, and
// returns the value that is nearest to it. A smooth emulator would promise a value in between for ever.
func (a *Answer) jumpsOver(m Metric) (nearest float64, jumps bool) {
	if m.Noisy || len(m.Limit.Ends()) < 2 {
		return 0, false
	}
	miss := func(r *emulate.Record) float64 { return excess(m.Limit, r.Means[m.Name]) }
	var sides [2][]*emulate.Record
	for _, r := range a.records {
		switch value := r.Means[m.Name]; {
		case value < m.Limit.Lo:
			sides[0] = append(sides[0], r)
		case value > m.Limit.Hi:
			sides[1] = append(sides[1], r)
		default:
			return 0, false
		}
	}
	if sides[0] == nil || sides[1] == nil {
		return 0, false
	}
	byMiss := func(x, y *emulate.Record) int { return cmp.Compare(miss(x), miss(y)) }
	for i, side := range sides {
		least := miss(slices.MinFunc(side, byMiss))
		sides[i] = list.Filter(side, func(r *emulate.Record) bool { return miss(r) <= (1+crowded)*least })
	}
	adjacent := slices.ContainsFunc(sides[0], func(below *emulate.Record) bool {
		return slices.ContainsFunc(sides[1], func(above *emulate.Record) bool { return space.Distance(below.Point, above.Point) < jumpWidth })
	})
	crowd := (len(sides[0]) + len(sides[1])) / (len(a.Rules.Varying) + 1)
	return slices.MinFunc(a.records, byMiss).Means[m.Name], crowd >= largeCrowd || crowd >= smallCrowd && adjacent && a.Rules.Continuous()
}

// withoutTargets returns the limits that apply to a rule under each single model.
func withoutTargets(fit *emulate.Fit, limits []emulate.Range) []emulate.Range {
	limits = slices.Clone(limits)
	for k, e := range fit.Emulators {
		if e.Target {
			limits[k] = emulate.Everything
		}
	}
	return limits
}

// Simulated returns the rules that have had a full run under every model.
func (a *Answer) Simulated() []space.Cell {
	return list.Filter(emulate.CellsOf(a.records), func(rule space.Cell) bool { return len(a.Missing(rule)) == 0 })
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
		if axis.Levels != nil || !a.Rules.Has(at, d) {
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

// Seeks reports whether the answer is sought by its objective, and not by a target alone.
func (a *Answer) Seeks() bool { return !a.Decided && !a.criterion.Aimless }
