package batch

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/kmeans"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// clusters divides the plausible cells into as many groups as the batch has slots, by k-means, and
// takes the best score of each (Bowen's batches). It makes a selector of any acquisition.
type clusters struct {
	Options
	acquisition func(context.Context, Round, Options) (Scorer, error)
}

func (c clusters) Scorer(ctx context.Context, r Round) (Scorer, error) {
	return c.acquisition(ctx, r, c.Options)
}

func (c clusters) Select(ctx context.Context, r Round, free []match.Contender, n int) ([]space.Cell, error) {
	if len(free) <= n {
		return match.CellsOf(free), nil
	}
	scorer, err := c.Scorer(ctx, r)
	if err != nil {
		return nil, err
	}
	free = list.Thin(free, max(scorer.Affordable(), 2*n))
	scores, err := parallel.Chunks(ctx, free, scorer.Scores)
	if err != nil {
		return nil, err
	}
	points, weights := match.PointsOf(free), c.weights(scores)
	starts := kmeans.Starts(points, weights, n, r.rng())
	winners := slices.Repeat([]int{-1}, len(starts))
	for i, group := range kmeans.Cluster(points, weights, starts) {
		if w := winners[group]; w < 0 || scores[i] > scores[w] {
			winners[group] = i
		}
	}
	slices.SortStableFunc(winners, func(i, j int) int { return cmp.Compare(scores[j], scores[i]) })
	cells := match.CellsOf(list.Pick(free, winners))
	if r.Space.Continuous() {
		return refine(ctx, r, scorer, cells)
	}
	return cells, nil
}

func (c clusters) weights(scores []float64) []float64 {
	top := floats.Max(scores)
	return list.Map(scores, func(score float64) float64 {
		if c.Unweighted || math.IsInf(top, -1) {
			return 1
		}
		return max(math.Exp(score-top), minWeight)
	})
}
