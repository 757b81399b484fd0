package emulate

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/warp"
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
	measured := !e.Shared && len(reported) > 0 && reported[len(reported)-1] > 0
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
// slope of the transform, and unknown noise is taken to be even there, unless it is a proportion's.
func (e *Emulator) data(fallback float64) gp.Data {
	data, proportion := gp.Data{X: e.points}, e.proportion()
	for _, r := range e.Records {
		value, runs := r.Means[e.Name], float64(len(r.Runs))
		switch {
		case !e.Noisy:
		case math.IsNaN(fallback):
			values := list.Map(r.Runs, func(run Run) float64 { return e.Warp.Apply(run.Metrics[e.Name]) })
			centre, share := mean(values), 1.0
			if proportion {
				share = e.binomial(value) / e.binomial(e.Focus.Ends()[0])
			}
			for _, v := range values {
				data.Scatter += (v - centre) * (v - centre) / share
			}
			data.Share, data.Replicates = append(data.Share, share/runs), data.Replicates+len(values)-1
			e.shares = append(e.shares, share)
		default:
			var se float64
			value, se = pool(r.Values(e.Name), list.Map(r.Runs, func(run Run) float64 {
				if se, ok := run.StandardErrors[e.Name]; ok && (se > 0 || !r.Disagrees(e.Name)) {
					return se
				}
				return fallback
			}))
			if proportion && se == 0 && (value == 0 || value == 1) {
				se = e.oneFuture() / math.Sqrt(runs)
			}
			se = min(se/e.Warp.Unit(value), maxNoise)
			data.Known, e.noise = append(data.Known, se*se), append(e.noise, se*math.Sqrt(runs))
		}
		data.Y = append(data.Y, e.Warp.Apply(value))
	}
	return data
}

// proportion reports whether the metric looks like a share of futures, as a risk is.
func (e *Emulator) proportion() bool {
	ends, outside := e.Focus.Ends(), func(v float64) bool { return v < 0 || v > 1 }
	return e.Warp.Kind == warp.Asinh && len(ends) > 0 && ends[0] > 0 && ends[0] < 1 && !slices.ContainsFunc(e.values(), outside)
}

// binomial returns the variance, on the emulator's scale, that one future gives a proportion. A value
// of 0 or 1 may be luck, so it counts as lying where the logarithm begins.
func (e *Emulator) binomial(p float64) float64 {
	limit := e.Focus.Ends()[0]
	p = min(max(p, limit/softLogDepth), 1-(1-limit)/softLogDepth)
	return p * (1 - p) / math.Pow(e.Warp.Unit(p), 2)
}

// oneFuture returns the step of a proportion, from the standard errors that its runs report. That is about
// the doubt in a value of 0, whose own error comes out as 0.
func (e *Emulator) oneFuture() float64 {
	var steps []float64
	for _, r := range e.Records {
		if p, se := r.Runs[0].Metrics[e.Name], r.Runs[0].StandardErrors[e.Name]; se > 0 && p > 0 && p < 1 {
			steps = append(steps, se*se/(p*(1-p)))
		}
	}
	if slices.Sort(steps); len(steps) == 0 {
		return 0
	}
	return steps[len(steps)/2]
}

// NoiseAt returns the standard deviation, on the emulator's scale, of a new run at a point: that
// of the nearest simulated cell.
func (e *Emulator) NoiseAt(point space.Point) float64 {
	if !e.Noisy {
		return 0
	}
	if e.noise == nil {
		return math.Sqrt(e.Posterior.NoiseVariance() * e.shares[space.Closest(e.points, point)])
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
