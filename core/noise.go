package core

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/gp"
)

const (
	// Noise of more than this many units of the emulator's scale tells nothing more than this does.
	maxNoise = 1e3
	// minReplicates is how many runs must repeat a cell before unknown noise counts as measured.
	minReplicates = 4
)

// standardErrors returns the sorted standard errors that are reported for a metric.
func standardErrors(records []*record, metric string) (reported []float64) {
	for _, r := range records {
		for _, run := range r.runs {
			if se, ok := run.StandardErrors[metric]; ok {
				reported = append(reported, se)
			}
		}
	}
	slices.Sort(reported)
	return reported
}

// learnNoise decides whether the metric is noisy, and returns the standard error of a run that
// reports none: NaN if the level has to be estimated.
func (e *emulator) learnNoise(records []*record) (fallback float64) {
	reported := standardErrors(records, e.Name)
	e.noisy = e.Noisy || len(reported) > 0 && reported[len(reported)-1] > 0
	switch {
	case e.NoiseSD > 0 || !e.noisy:
		return e.NoiseSD
	case len(reported) > 0 && reported[len(reported)-1] > 0:
		return reported[len(reported)/2]
	}
	return math.NaN()
}

// data returns the records on the emulator's scale. Known noise is carried there by the local
// slope of the transform, and unknown noise is taken to be even there.
func (e *emulator) data(records []*record, fallback float64) gp.Data {
	data := gp.Data{X: pointsOf(records)}
	var levels []float64
	for _, r := range records {
		value, runs := r.means[e.Name], float64(len(r.runs))
		switch {
		case !e.noisy:
		case math.IsNaN(fallback):
			values := each(r.runs, func(run Observation) float64 { return e.warp.Apply(run.Metrics[e.Name]) })
			centre := mean(values)
			for _, v := range values {
				data.Scatter += (v - centre) * (v - centre)
			}
			data.Share, data.Replicates = append(data.Share, 1/runs), data.Replicates+len(values)-1
		default:
			variance := mean(each(r.runs, func(run Observation) float64 {
				se, ok := run.StandardErrors[e.Name]
				if !ok {
					se = fallback
				}
				return math.Pow(min(se/e.warp.Unit(value), maxNoise), 2)
			}))
			data.Known, levels = append(data.Known, variance/runs), append(levels, math.Sqrt(variance))
		}
		data.Y = append(data.Y, e.warp.Apply(value))
	}
	e.levels = levels
	return data
}

// confirmLeader makes the leading cell plausible while a batch has room for it and repeats would
// tell something. It cannot be better than itself, so nothing else would have it run again.
func (b *Belief) confirmLeader(v *survey) {
	// Single runs of a few cells fit a smooth surface as well as they fit noise, so without
	// repeats a lucky draw would pass for certain.
	unmeasured := slices.ContainsFunc(b.emulators, func(e *emulator) bool { return e.unmeasured })
	if v.count >= b.search.BatchSize() || !unmeasured && !b.safetyUnconfirmed() {
		return
	}
	var leading []float64
	if len(b.safe) > 0 {
		leading = b.safe[0].cell
	} else {
		leading = b.nearestRecord().cell
	}
	if !slices.ContainsFunc(v.plausible, func(p prospect) bool { return slices.Equal(p.cell, leading) }) {
		v.promote(b.prospects([][]float64{leading}, 0))
	}
}

// safetyUnconfirmed reports whether the incumbent is less surely safe than the certainty asks, for
// a noisy constraint that is not yet settled there.
func (b *Belief) safetyUnconfirmed() bool {
	certainty := b.search.strategy.Certainty
	if len(b.safe) == 0 || b.safe[0].safe >= certainty {
		return false
	}
	point := b.record(b.safe[0].cell).point
	share := (1 - certainty) / float64(len(b.emulators)-1)
	return slices.ContainsFunc(b.emulators[1:], func(e *emulator) bool {
		if !e.noisy {
			return false
		}
		belief, bounds := e.mixture.Predict([][]float64{point}).At(0), e.condition()
		return belief.Between(bounds.Lo, bounds.Hi) < 1-share && !e.settledAt(point, belief.SD())
	})
}

// settledAt reports whether noise would drown what is left to learn at a point with this deviation.
func (e *emulator) settledAt(point []float64, deviation float64) bool {
	return deviation <= max(settled*e.noiseAt(point), e.margin)
}

// noiseAt returns the standard deviation, on the emulator's scale, of a new run at a point: the
// estimated level, or else that of the nearest simulated cell.
func (e *emulator) noiseAt(point []float64) float64 {
	if !e.noisy {
		return 0
	}
	if e.levels == nil {
		return math.Sqrt(e.mixture.NoiseVariance())
	}
	return e.levels[nearest(e.points, point)]
}
