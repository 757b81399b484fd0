package match

import (
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/random"
)

// ChanceOfBetter returns the probability that some cell is safe and better than the incumbent.
func (a *Answer) ChanceOfBetter(ctx context.Context) (float64, error) {
	return a.chance.Get(ctx, func(ctx context.Context) (float64, error) {
		v, err := a.Survey(ctx)
		if err != nil {
			return 0, err
		}
		if len(a.metrics) == 0 {
			return float64(min(v.Count, 1)), nil
		}
		contenders := slices.Concat(v.Plausible, v.Unlikely)
		if least, err := a.chanceAtLeast(ctx, contenders); err != nil || least > farFromSure {
			return least, err
		}
		_, chances, err := a.jointChances(ctx, contenders, v.total)
		if err != nil {
			return 0, err
		}
		if f := a.favourite; f != nil { // The goal may ask for more than being safe.
			return max(chances[0], f.Safe), nil
		}
		if objective := a.metrics[0]; objective.Constant && a.goal.Tied && a.untried() > 0 { // Laplace's rule of succession
			return max(chances[0], 1/float64(len(objective.Records)+2)), nil
		}
		return chances[0], nil
	})
}

// chanceAtLeast bounds the chance from below, by a few contenders. That spares a study with many
// questions most of its joint draws until they are nearly answered.
func (a *Answer) chanceAtLeast(ctx context.Context, contenders []Contender) (float64, error) {
	if !a.criterion.Provisional || len(contenders) <= fewestJointCells {
		return 0, nil
	}
	if a.favourite != nil {
		return max(a.favourite.Safe, slices.Max(list.Map(contenders, func(c Contender) float64 { return c.Safe }))), nil
	}
	rng := a.fit.Random.For(random.Chance)
	SortByChance(contenders)
	fantasies, err := a.goal.Fantasize(ctx, PointsOf(Representatives(contenders, fewestJointCells, rng)), JointDraws/4, rng)
	if err != nil {
		return 0, err
	}
	return fantasies.ChancesFrom()[0], nil
}

// jointChances draws contenders together, since neighbours succeed or fail together. It returns
// those that it drew, the likeliest first, and for each the chance that it or a later one is safe
// and better. A last entry stands for the cells beyond them.
//
// Such a chance lies between the largest single chance and the sum of all, which starts at total.
// Those bounds hold the estimate where the draws are too few to tell.
func (a *Answer) jointChances(ctx context.Context, contenders []Contender, total float64) ([]Contender, []float64, error) {
	if len(contenders) == 0 {
		return nil, []float64{min(total, 1)}, nil
	}
	rng := a.fit.Random.For(random.Chance)
	contenders = slices.Clone(contenders)
	SortByChance(contenders)
	drawn := Representatives(contenders, a.goal.JointCells(), rng)
	n := min(max(hitsWanted/(1-a.criterion.Certainty), JointDraws), maxJointDraws)
	fantasies, err := a.goal.Fantasize(ctx, PointsOf(drawn), int(n), rng)
	if err != nil {
		return nil, nil, err
	}
	chances := fantasies.ChancesFrom()
	for i, c := range drawn {
		if a.goal.Incumbent == nil {
			chances[i] = min(max(chances[i], c.Both()), max(total, 0))
		}
		total -= c.Both()
	}
	return drawn, append(chances, 0), nil
}

// ensureCertainty makes unlikely cells plausible, the likeliest first, until the chance that any of
// the others is safe and better is small enough. One by one they are not worth a run, but on a fine
// grid there are many.
func (a *Answer) ensureCertainty(ctx context.Context, v *Survey) error {
	doubt, total := 1-a.criterion.Certainty, v.total
	for _, c := range v.Plausible {
		total -= c.Both()
	}
	open := slices.DeleteFunc(slices.Clone(v.Unlikely), Contender.Closed)
	if len(open) == 0 || total <= doubt/2 || total <= doubt && v.Count == 0 {
		return nil
	}
	drawn, chances, err := a.jointChances(ctx, open, total)
	if err != nil {
		return err
	}
	if v.Count > 0 || chances[0] > doubt { // Another round is needed, so make it likely to be the last.
		doubt /= 2
	}
	if needed := slices.IndexFunc(chances, func(chance float64) bool { return chance <= doubt }); needed > 0 {
		v.promote(slices.DeleteFunc(open, func(c Contender) bool { return c.Both() < drawn[needed-1].Both() }))
	}
	return nil
}
