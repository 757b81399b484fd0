package core

import (
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

const (
	// On a grid, a cell behind failures is written off under this chance of working.
	hopelessOnGrid = 0.2
	// A continuous space has no end of cells behind and between failures, so there the chance alone
	// decides, and the edge of a failing region is found only to edgeResolution of the ranges.
	hopelessAnywhere = 0.1
	edgeResolution   = 0.01
)

// emulateFailure treats failure like a constraint on a metric of 1 or -1. A lone failure then casts
// little doubt on its neighbours, while a region of them is ruled out.
func (b *Belief) emulateFailure(ctx context.Context) (*emulator, error) {
	s := b.search
	var outcomes []*record
	for i := range max(len(b.records), len(b.failed)) {
		if i < len(b.records) {
			outcomes = append(outcomes, &record{point: b.records[i].point, means: map[string]float64{"": 1}})
		}
		if i < len(b.failed) {
			outcomes = append(outcomes, &record{point: s.space.Point(b.failed[i]), means: map[string]float64{"": -1}})
		}
	}
	works := output{Metric: Metric{Trend: TrendConstant, Transform: TransformNone}, hi: math.Inf(1), speckled: true}
	return s.emulate(ctx, works, outcomes, false, b.random(forEmulator, -1))
}

// writeOff treats cells in a failing region as if they had failed. The emulator leaves each a few
// percent of working. Where the objective rises into the region, those add up to a doubt that
// hundreds of runs would not remove.
func (b *Belief) writeOff(prospects []*prospect) {
	failures := b.search.space.Points(b.failed)
	for i, chance := range b.chancesOfWorking(each(prospects, func(p *prospect) []float64 { return p.point })) {
		if p := prospects[i]; b.record(p.cell) == nil && b.hopeless(p.point, chance, failures) {
			p.Odds, p.plausibility = match.Odds{}, closed
		}
	}
}

func (b *Belief) hopeless(point []float64, chance float64, failures [][]float64) bool {
	if !b.search.space.Continuous() {
		return chance < hopelessOnGrid && b.behind(point, failures)
	}
	return chance < hopelessAnywhere || chance < 0.5 && distance(point, failures[nearest(failures, point)]) < edgeResolution
}

// behind reports whether a failure lies between the point and each cell that worked: well inside
// the ball that has those two as its poles.
func (b *Belief) behind(point []float64, failures [][]float64) bool {
	for _, r := range head(b.records, maxEmulated) {
		span := 0.999 * space.SquaredDistance(point, r.point)
		between := func(f []float64) bool {
			return space.SquaredDistance(point, f)+space.SquaredDistance(f, r.point) < span
		}
		if !slices.ContainsFunc(failures, between) {
			return false
		}
	}
	return true
}

// chancesOfWorking returns the probability that a run at each point gives metrics.
func (b *Belief) chancesOfWorking(points [][]float64) []float64 {
	chances := slices.Repeat([]float64{1}, len(points))
	if b.works != nil {
		forecast, bounds := b.works.mixture.Predict(points), b.works.condition()
		for i := range chances {
			chances[i] = forecast.At(i).Between(bounds.Lo, bounds.Hi)
		}
	}
	return chances
}
