package core

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/kmeans"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Batch holds the cells to simulate next. Its state is StateSearching if there are any, and
// otherwise says why there are none.
type Batch struct {
	Cells []Cell
	State State
}

// Next returns up to n cells to simulate while the pending ones run; 0 asks for the batch size.
// Only a noisy study repeats a cell that is simulated or pending.
func (b *Belief) Next(ctx context.Context, pending []Cell, n int) (Batch, error) {
	running, err := b.search.locateAll("pending", pending)
	if err := first(err, checkRange("count", n, maxBatch)); err != nil {
		return Batch{}, err
	}
	slices.SortFunc(running, slices.Compare)
	p, err := b.progress(ctx, running)
	if err != nil || p.state != StateSearching {
		return Batch{State: p.state}, err
	}
	n = min(cmp.Or(n, b.search.BatchSize()), p.room)
	cells := b.spread(running, n)
	if len(cells) < n && len(b.records) > 0 {
		var chosen [][]float64
		chosen, err = b.acquire(ctx, slices.Concat(running, cells), n-len(cells))
		cells = append(cells, chosen...)
	}
	if err != nil || len(cells) == 0 {
		return Batch{State: StateWaiting}, err
	}
	return Batch{Cells: each(cells, func(c []float64) Cell { return slices.Clone(c) }), State: StateSearching}, nil
}

// spread returns what is missing of the first design, which is the same however it is asked for.
// While there are too few results to emulate, it adds the cells farthest from all the others.
func (b *Belief) spread(pending [][]float64, n int) (cells [][]float64) {
	s, taken := b.search, slices.Concat(b.triedCells(), pending)
	take := func(from [][]float64, most int) {
		for _, i := range space.Farthest(s.space.Points(from), s.space.Points(taken), min(most, n-len(cells))) {
			cells, taken = append(cells, from[i]), append(taken, from[i])
		}
	}
	switch missing := s.strategy.InitialSize - len(taken); {
	case len(taken) == 0 && n > missing:
		take(s.newDesign(n).cells, n)
	case missing > 0:
		take(s.design().cells, missing)
	}
	if b.young {
		take(s.gaps(taken), n)
	}
	// With failures, even one result is enough to steer away from them.
	blind := len(b.records) == 0 || len(b.records) < len(s.space.Varying)+2 && len(b.failed) == 0
	// Many equal values do not yet make a constant if they all lie in one part.
	blind = blind || len(b.records) >= manyCells && b.emulators[0].flat && !b.emulators[0].constant
	if len(cells) < n && (blind || len(taken) < s.strategy.InitialSize) {
		take(s.space.Sample(sampleSize+2*(len(taken)+n), s.random(forDesign, len(taken))), n)
	}
	return cells
}

// acquire chooses among the plausible cells. A noisy study goes through them again for repeats.
func (b *Belief) acquire(ctx context.Context, pending [][]float64, n int) (batch [][]float64, err error) {
	v, err := b.survey(ctx)
	for err == nil && len(batch) < n {
		var cells [][]float64
		cells, err = b.choose(ctx, v, slices.Concat(pending, batch), n-len(batch))
		if batch = append(batch, cells...); len(cells) == 0 || !b.noisy {
			break
		}
	}
	return batch, err
}

func (b *Belief) choose(ctx context.Context, v *survey, pending [][]float64, n int) (batch [][]float64, err error) {
	free := b.available(v, pending)
	// Passing over cells takes an incumbent to compare with, and emulators that can be trusted.
	jointly := b.acquisition() == AcquisitionQEI && len(b.safe) > 0 && len(free) > 0 && !b.young && !b.emulators[0].flat
	switch {
	case jointly:
		batch, err = b.cover(ctx, free, pending, n)
	case len(free) <= n:
		return each(free, prospect.getCell), nil
	case b.acquisition() == AcquisitionRandom:
		return each(b.random(forBatch, len(pending)).Perm(len(free))[:n], func(i int) []float64 { return free[i].cell }), nil
	default:
		batch, err = b.cluster(ctx, free, pending, n)
	}
	if err == nil && b.search.space.Continuous() {
		return b.polish(ctx, batch, pending, v)
	}
	return batch, err
}

// cluster divides the prospects into n groups, and takes the best score of each.
func (b *Belief) cluster(ctx context.Context, free []prospect, pending [][]float64, n int) ([][]float64, error) {
	score, err := b.scorer(ctx, pending)
	if err != nil {
		return nil, err
	}
	free = thin(free, max(score.affordable(), 2*n))
	scores, err := inChunks(ctx, free, score.scores)
	if err != nil {
		return nil, err
	}
	points, weights := each(free, prospect.getPoint), b.weights(scores)
	starts := kmeans.Starts(points, weights, n, b.random(forBatch, len(pending)))
	winners := slices.Repeat([]int{-1}, len(starts))
	for i, group := range kmeans.Cluster(points, weights, starts) {
		if w := winners[group]; w < 0 || scores[i] > scores[w] {
			winners[group] = i
		}
	}
	slices.SortStableFunc(winners, func(i, j int) int { return cmp.Compare(scores[j], scores[i]) })
	return each(winners, func(i int) []float64 { return free[i].cell }), nil
}

// weights draws the clusters towards the high scores. The classic search weighs all cells alike.
func (b *Belief) weights(scores []float64) []float64 {
	top := floats.Max(scores)
	return each(scores, func(score float64) float64 {
		if b.search.classic() || math.IsInf(top, -1) {
			return 1
		}
		return max(math.Exp(score-top), 1e-6)
	})
}
