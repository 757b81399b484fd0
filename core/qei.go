package core

import (
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/acquire"
)

// cover chooses up to n cells together, from joint draws of them and of the pending cells.
func (b *Belief) cover(ctx context.Context, free []prospect, pending [][]float64, n int) ([][]float64, error) {
	rng := b.random(forBatch, len(pending))
	rivals := b.prospects(pending, 0)
	sortByChance(rivals)
	rivals = head(rivals, jointCells)
	free = represent(free, max(jointCells, 2*n), rng)
	points := each(slices.Concat(rivals, free), prospect.getPoint)
	// Few cells afford many draws, and are then mostly long shots that need them.
	futures, err := b.goal.Imagine(ctx, points, min(max(32*jointDraws/len(points), jointDraws/2), 2*jointDraws), rng)
	if err != nil {
		return nil, err
	}
	picks := acquire.Cover(futures.Gains, len(rivals), n, b.longShot(n, len(pending)))
	for i, p := range free { // Left out, the incumbent's neighbours could cost a round of their own.
		if len(pending) == 0 && len(picks) < n && b.besideBest(p.cell) && !slices.Contains(picks, i) {
			picks = append(picks, i)
		}
	}
	return each(picks, func(i int) []float64 { return free[i-len(rivals)].cell }), nil
}

// longShot returns the chance under which a cell is better left for later. Leaving it may cost a
// round, which is dearer the more runs a round has. A worker that asks while others run loses only
// the time until the next result.
func (b *Belief) longShot(n, pending int) float64 {
	chance := b.threshold() * min(math.Pow(8/float64(n+pending), 2), 1)
	if pending > n {
		return 3 * chance
	}
	return chance
}
