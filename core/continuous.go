package core

import (
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
)

const (
	sampleSize  = 1024 // the cells that stand for a large or continuous space
	climbRadius = 0.05
	climbStarts = 4
)

// explore returns the cells of a continuous space that are worth judging: a sample of the whole,
// clouds about the best simulated cells, and the local peaks of the chance of being safe and
// better. The search converges only if those peaks are under the threshold.
func (b *Belief) explore(ctx context.Context) ([][]float64, error) {
	s, rng := b.search.space, b.random(forSurvey)
	cells := s.Sample(sampleSize, rng)
	if b.noisy {
		cells = append(cells, cellsOf(head(b.records, sampleSize))...)
	}
	centres := slices.Concat(each(head(b.safe, 2), standing.getCell), cellsOf(head(b.records, 2)))
	for _, centre := range (space.Set{}).Fresh(centres) {
		for radius := 0.2; radius > 1e-4; radius /= 3 {
			cells = append(cells, s.Around(centre, radius, 16, rng)...)
		}
	}
	prospects, err := inChunks(ctx, cells, func(cells [][]float64) []prospect { return b.prospects(cells, 0) })
	if err != nil {
		return nil, err
	}
	sortByChance(prospects)
	prospects = head(prospects, 16*climbStarts)
	starts := space.Farthest(each(prospects, prospect.getPoint), nil, climbStarts)
	peaks := make([][]float64, len(starts))
	err = parallel.For(ctx, len(starts), func(i int) {
		peaks[i] = s.Climb(ctx, prospects[starts[i]].cell, climbRadius, b.random(forSurvey, i), func(cells [][]float64) []float64 {
			return each(b.prospects(cells, 0), func(p prospect) float64 { return p.plausibility })
		})
	})
	return space.Set{}.Fresh(append(cells, peaks...)), err
}

// polish moves each cell of a batch to a local peak of the acquisition. A cell stays plausible, and
// nearer to where it started than to the other cells, which keeps the batch spread out.
func (b *Belief) polish(ctx context.Context, batch, pending [][]float64, v *survey) ([][]float64, error) {
	score, err := b.scorer(ctx, pending)
	if err != nil {
		return nil, err
	}
	s := b.search.space
	points := s.Points(slices.Concat(batch, pending))
	polished := make([][]float64, len(batch))
	err = parallel.For(ctx, len(batch), func(i int) {
		reach := 1.0
		for j, other := range points {
			if j != i {
				reach = min(reach, 0.4*distance(points[i], other))
			}
		}
		rng := b.random(forBatch, len(pending), i)
		local := score.near(batch[i], rng)
		polished[i] = s.Climb(ctx, batch[i], min(reach, climbRadius), rng, func(cells [][]float64) []float64 {
			prospects := b.prospects(cells, 0)
			scores := local.scores(prospects)
			for k, p := range prospects {
				if p.plausibility <= v.threshold || distance(p.point, points[i]) > reach {
					scores[k] = math.Inf(-1)
				}
			}
			return scores
		})
	})
	return polished, err
}
