package core

import (
	"context"
	"math"
	"slices"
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
