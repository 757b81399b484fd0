package core

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/kmeans"
)

const (
	jointCells = 192  // the most cells that are drawn jointly
	jointDraws = 1024 // gives a standard error of 0.005 at a chance of 0.03
)

// chanceOfBetter returns the probability that some cell is safe and better than the incumbent.
func (b *Belief) chanceOfBetter(ctx context.Context) (float64, error) {
	return b.chance.get(ctx, func(ctx context.Context) (float64, error) {
		v, err := b.survey(ctx)
		if err != nil {
			return 0, err
		}
		_, chances, err := b.jointChances(ctx, slices.Concat(v.plausible, v.fringe), v.total)
		if err != nil {
			return 0, err
		}
		return chances[0], nil
	})
}

// jointChances draws prospects together, since neighbours succeed or fail together. It returns
// those that it drew, the likeliest first, and for each the chance that it or a later one is safe
// and better. A last entry stands for the cells beyond them.
//
// Such a chance lies between the largest single chance and the sum of all, which starts at total.
// Those bounds hold the estimate where the draws are too few to tell.
func (b *Belief) jointChances(ctx context.Context, prospects []prospect, total float64) ([]prospect, []float64, error) {
	if len(prospects) == 0 {
		return nil, []float64{min(total, 1)}, nil
	}
	rng := b.random(forChance)
	prospects = slices.Clone(prospects)
	sortByChance(prospects)
	drawn := represent(prospects, jointCells, rng)
	// Draw enough futures to see about 30 at the certainty that is asked for.
	n := min(max(30/(1-b.search.strategy.Certainty), jointDraws), 16*jointDraws)
	futures, err := b.goal.Imagine(ctx, each(drawn, prospect.getPoint), int(n), rng)
	if err != nil {
		return nil, nil, err
	}
	chances := futures.ChancesFrom()
	for i, p := range drawn {
		if b.goal.Incumbent == nil {
			chances[i] = min(max(chances[i], p.Both()), max(total, 0))
		}
		total -= p.Both()
	}
	return drawn, append(chances, 0), nil
}

// represent keeps at most n prospects, in their order: the first third, and others that are likely
// and far from each other.
func represent(prospects []prospect, n int, rng *rand.Rand) []prospect {
	if len(prospects) <= n {
		return prospects
	}
	kept, rest := slices.Clone(prospects[:n/3]), prospects[n/3:]
	picks := kmeans.Starts(each(rest, prospect.getPoint), each(rest, func(p prospect) float64 { return p.Both() + 1e-12 }), n-n/3, rng)
	slices.Sort(picks)
	return append(kept, each(picks, func(i int) prospect { return rest[i] })...)
}

// ensureCertainty makes cells of the fringe plausible, the likeliest first, until the chance that
// any of the others is safe and better is small enough. One by one they are not worth a run, but
// on a fine grid there are many.
func (b *Belief) ensureCertainty(ctx context.Context, v *survey) error {
	doubt := 1 - b.search.strategy.Certainty
	open, total := slices.Clone(v.fringe), v.total
	for _, p := range v.plausible {
		total -= p.Both()
	}
	open = slices.DeleteFunc(open, func(p prospect) bool { return p.plausibility == closed })
	if len(open) == 0 || total <= doubt/2 || total <= doubt && v.count == 0 {
		return nil
	}
	drawn, chances, err := b.jointChances(ctx, open, total)
	if err != nil {
		return err
	}
	if v.count > 0 || chances[0] > doubt { // Another round is needed, so make it likely to be the last.
		doubt /= 2
	}
	if needed := slices.IndexFunc(chances, func(chance float64) bool { return chance <= doubt }); needed > 0 {
		v.promote(slices.DeleteFunc(open, func(p prospect) bool { return p.Both() < drawn[needed-1].Both() }))
	}
	return nil
}

// promote makes cells plausible that are not above the threshold.
func (v *survey) promote(prospects []prospect) {
	v.promoted.Add(each(prospects, prospect.getCell)...)
	v.count, v.plausible = v.count+len(prospects), append(v.plausible, prospects...)
	v.fringe = slices.DeleteFunc(v.fringe, func(p prospect) bool { return v.promoted.Has(p.cell) })
	sortByMerit(v.plausible)
}

// checkNeighbours holds the incumbent's neighbours on a grid to a tenth of the threshold. Near the
// top, differences are as small as a simulator's own roughness, and most misses are there.
func (b *Belief) checkNeighbours(v *survey) {
	v.promote(slices.DeleteFunc(slices.Clone(v.fringe), func(p prospect) bool {
		return p.plausibility <= v.threshold/10 || !b.besideBest(p.cell)
	}))
}

func (b *Belief) besideBest(cell []float64) bool {
	return len(b.safe) > 0 && !b.noisy && b.search.space.Steps(cell, b.safe[0].cell) <= 1
}
