package emulate

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A simulator may report standard errors although every run meets the same futures. Its repeats then agree
// exactly, and its cells err alike, so no number of runs averages the error away. Such a metric is emulated
// as exact, which it is for those futures, and the error is added to all that is reported of it.

// withErrorsSorted returns the metrics, and says of each whether its reported errors are shared or may yet be.
func (p *Plan) withErrorsSorted(metrics []Metric, records []*Record) []Metric {
	if !p.FindNoise {
		return metrics
	}
	return list.Map(metrics, func(m Metric) Metric {
		if !reportsErrors(records, m.Name) || disagree(records, m.Name) {
			return m
		}
		var repeats, telling int
		for _, r := range records {
			v, again := r.Means[m.Name], len(r.Runs)-1
			if repeats += again; r.Runs[0].StandardErrors[m.Name] == 0 {
				continue
			}
			// A count agrees by luck now and then, but a value with many digits does not.
			if telling += again; again > 0 && math.Abs(v) > 1 && rounded(v, fewestDigits) != space.Tidy(v) {
				telling = Replicates
			}
		}
		if m.Shared = telling >= Replicates; m.Shared {
			m.Noisy, m.NoiseSD = false, 0
		}
		m.untested = !m.Shared && repeats < Replicates
		return m
	})
}

// sharedError returns the standard error of a value at a point: that of the nearest run which has one. For a
// proportion it also returns the number of futures that the errors imply, and otherwise 0.
func (e *Emulator) sharedError(point space.Point) (standardError, futures float64) {
	reported := list.Filter(e.Records, func(r *Record) bool { return r.Runs[0].StandardErrors[e.Name] > 0 })
	if full := fullRuns(reported); len(full) > 0 {
		reported = full
	}
	if len(reported) == 0 {
		return 0, 0
	}
	nearest := reported[space.Closest(PointsOf(reported), point)]
	p, se := nearest.Means[e.Name], nearest.Runs[0].StandardErrors[e.Name]
	if e.proportion() {
		futures = p * (1 - p) / (se * se)
	}
	return se, futures
}

// AllowForSharedError widens the estimate at a point by the error that all runs share, if they do. A
// proportion's is that of Clopper and Pearson (1934).
func (e *Emulator) AllowForSharedError(estimate Estimate, point space.Point) Estimate {
	if !e.Shared {
		return estimate
	}
	const tail = 0.025
	v := estimate.Median
	se, n := e.sharedError(point)
	below := -distuv.UnitNormal.Quantile(tail) * se
	above, most := below, math.MaxFloat64
	if usable(n) && v >= 0 && v <= 1 {
		if below, above, most = 0, 0, max(estimate.Upper, 1); v*n >= tail {
			below = v - distuv.Beta{Alpha: v * n, Beta: (1-v)*n + 1}.Quantile(tail)
		}
		if (1-v)*n >= tail {
			above = distuv.Beta{Alpha: v*n + 1, Beta: (1 - v) * n}.Quantile(1-tail) - v
		}
	}
	return Estimate{v, max(v-math.Hypot(v-estimate.Lower, below), min(e.least, estimate.Lower)), min(v+math.Hypot(estimate.Upper-v, above), most)}
}

// usable reports whether a number of futures is one for which a count's interval differs from the normal one.
func usable(futures float64) bool { return futures >= 1 && futures <= maxCounted }

// ChanceDespiteSharedError returns the chance that a record's cell would be within a limit over endless futures.
func (e *Emulator) ChanceDespiteSharedError(r *Record, limit Range) float64 {
	v := r.Means[e.Name]
	interval := e.AllowForSharedError(Estimate{v, v, v}, r.Point)
	z := distuv.UnitNormal.Quantile(0.975)
	under := func(end float64) float64 { // with a deviation for each side
		reach := v - interval.Lower
		if end > v {
			reach = interval.Upper - v
		}
		return dist.Phi((end - v) * z / cmp.Or(reach, math.SmallestNonzeroFloat64))
	}
	return max(under(limit.Hi)-under(limit.Lo), 0)
}
