package emulate

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// standardErrors returns the sorted standard errors that are reported for the metric.
func (e *Emulator) standardErrors() (reported []float64) {
	for _, r := range e.Records {
		for _, run := range r.Runs {
			if se, ok := run.StandardErrors[e.Name]; ok {
				reported = append(reported, se)
			}
		}
	}
	slices.Sort(reported)
	return reported
}

// learnNoise decides whether the metric is noisy, and returns the standard error of a run that
// reports none: NaN if the level has to be estimated.
func (e *Emulator) learnNoise() (fallback float64) {
	reported := e.standardErrors()
	measured := len(reported) > 0 && reported[len(reported)-1] > 0
	e.Noisy = e.Noisy || measured
	switch {
	case e.NoiseSD > 0 || !e.Noisy:
		return e.NoiseSD
	case measured:
		return reported[len(reported)/2]
	}
	return math.NaN()
}

// data returns the records on the emulator's scale. Known noise is carried there by the local
// slope of the transform, and unknown noise is taken to be even there.
func (e *Emulator) data(fallback float64) gp.Data {
	data := gp.Data{X: e.points}
	for _, r := range e.Records {
		value, runs := r.Means[e.Name], float64(len(r.Runs))
		switch {
		case !e.Noisy:
		case math.IsNaN(fallback):
			values := list.Map(r.Runs, func(run Run) float64 { return e.Warp.Apply(run.Metrics[e.Name]) })
			centre := mean(values)
			for _, v := range values {
				data.Scatter += (v - centre) * (v - centre)
			}
			data.Share, data.Replicates = append(data.Share, 1/runs), data.Replicates+len(values)-1
		default:
			var se float64
			value, se = pool(r.Values(e.Name), list.Map(r.Runs, func(run Run) float64 {
				if se, ok := run.StandardErrors[e.Name]; ok && (se > 0 || !r.Disagrees(e.Name)) {
					return se
				}
				return fallback
			}))
			se = min(se/e.Warp.Unit(value), maxNoise)
			data.Known, e.noise = append(data.Known, se*se), append(e.noise, se*math.Sqrt(runs))
		}
		data.Y = append(data.Y, e.Warp.Apply(value))
	}
	return data
}

// NoiseAt returns the standard deviation, on the emulator's scale, of a new run at a point: the
// estimated level, or else that of the nearest simulated cell.
func (e *Emulator) NoiseAt(point space.Point) float64 {
	if !e.Noisy {
		return 0
	}
	if e.noise == nil {
		return math.Sqrt(e.Posterior.NoiseVariance())
	}
	return e.noise[space.Closest(e.points, point)]
}

// NoiseOf is NoiseAt for a record's cell, in the metric's units.
func (e *Emulator) NoiseOf(r *Record) float64 {
	return math.Min(e.NoiseAt(r.Point)*e.Warp.Unit(r.Means[e.Name]), fault.MaxMagnitude)
}

// SettledAt reports whether noise would drown what is left to learn at a point with this deviation.
func (e *Emulator) SettledAt(point space.Point, deviation float64) bool {
	return deviation <= max(settled*e.NoiseAt(point), e.Margin)
}
