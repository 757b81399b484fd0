package core

import (
	"context"
	"slices"
)

const (
	jointCells = 256  // the most cells that are drawn jointly
	jointDraws = 2048 // gives a standard error of 0.002 at a chance of 0.01
)

// chanceOfBetter returns the probability that some cell is safe and better than the incumbent.
func (b *Belief) chanceOfBetter(ctx context.Context) (float64, error) {
	return b.chance.get(ctx, func(ctx context.Context) (float64, error) {
		v, err := b.survey(ctx)
		if err != nil {
			return 0, err
		}
		return b.jointChance(ctx, v)
	})
}

// jointChance draws the likeliest cells and a sample of the others together, since neighbours
// succeed or fail together. The chance of any lies between the largest single chance and the sum
// of all, which also holds the estimate where draws are too few to tell.
func (b *Belief) jointChance(ctx context.Context, v *survey) (float64, error) {
	prospects := slices.Concat(v.plausible, v.fringe)
	if len(prospects) == 0 {
		return min(v.total, 1), nil
	}
	sortByChance(prospects)
	futures, err := b.goal.Imagine(ctx, each(thin(prospects, jointCells), prospect.getPoint), jointDraws, b.random(forChance))
	if err != nil {
		return 0, err
	}
	return min(max(futures.ChanceOfAny(), prospects[0].Both()), v.total), nil
}
