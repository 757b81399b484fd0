package match

import (
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/random"
)

// ChanceOfBetter returns the probability that some cell is safe and better than the incumbent.
func (a *Answer) ChanceOfBetter(ctx context.Context) (float64, error) {
	rest, err := a.remaining(ctx)
	return rest.chance, err
}

// A prospect is the chance of a better cell, and its median gain on the emulator's scale.
type prospect struct{ chance, gain float64 }

func (a *Answer) remaining(ctx context.Context) (prospect, error) {
	return a.chance.Get(ctx, func(ctx context.Context) (prospect, error) {
		v, err := a.Survey(ctx)
		if err != nil {
			return prospect{}, err
		}
		if len(a.metrics) == 0 {
			return prospect{chance: float64(min(v.Count, 1))}, nil
		}
		contenders := slices.Concat(v.Plausible, v.Unlikely)
		if least, err := a.leastProspect(ctx, contenders); err != nil || least.chance > farFromSure {
			return least, err
		}
		joint, err := a.jointChances(ctx, contenders, v.total)
		if err != nil {
			return prospect{}, err
		}
		rest := prospect{joint.chances[0], joint.gain}
		if f := a.favourite; f != nil { // The goal may ask for more than being safe.
			rest.chance = max(rest.chance, f.Safe)
		} else if objective := a.metrics[0]; objective.Constant && a.goal.Tied && a.untried() > 0 { // Laplace's rule of succession
			rest.chance = max(rest.chance, 1/float64(len(objective.Records)+2))
		}
		return rest, nil
	})
}

// leastProspect bounds the chance from below, by a few contenders. That spares a study with many
// questions most of its joint draws until they are nearly answered.
func (a *Answer) leastProspect(ctx context.Context, contenders []Contender) (prospect, error) {
	if !a.criterion.Provisional || len(contenders) <= fewestJointCells {
		return prospect{}, nil
	}
	if a.favourite != nil {
		return prospect{chance: max(a.favourite.Safe, slices.Max(list.Map(contenders, func(c Contender) float64 { return c.Safe })))}, nil
	}
	rng := a.fit.Random.For(random.Chance)
	SortByChance(contenders)
	fantasies, err := a.goal.Fantasize(ctx, PointsOf(Representatives(contenders, fewestJointCells, rng)), JointDraws/4, rng)
	if err != nil {
		return prospect{}, err
	}
	return prospect{fantasies.ChancesFrom()[0], fantasies.medianGain(contenders[0])}, nil
}

// A jointDraw has the contenders that were drawn, the likeliest first, and for each the chance that it or a
// later one is safe and better. A last chance stands for the cells beyond them. gain is that of a prospect.
type jointDraw struct {
	drawn   []Contender
	chances []float64
	gain    float64
}

// jointChances draws contenders together, since neighbours succeed or fail together.
//
// Such a chance lies between the largest single chance and the sum of all, which starts at total.
// Those bounds hold the estimate where the draws are too few to tell.
func (a *Answer) jointChances(ctx context.Context, contenders []Contender, total float64) (jointDraw, error) {
	if len(contenders) == 0 {
		return jointDraw{chances: []float64{min(total, 1)}}, nil
	}
	rng := a.fit.Random.For(random.Chance)
	contenders = slices.Clone(contenders)
	SortByChance(contenders)
	drawn := Representatives(contenders, a.goal.JointCells(), rng)
	n := min(max(hitsWanted/(1-a.criterion.Certainty), JointDraws), maxJointDraws)
	fantasies, err := a.goal.Fantasize(ctx, PointsOf(drawn), int(n), rng)
	if err != nil {
		return jointDraw{}, err
	}
	chances := fantasies.ChancesFrom()
	for i, c := range drawn {
		if a.goal.Incumbent == nil {
			chances[i] = min(max(chances[i], c.Both()), max(total, 0))
		}
		total -= c.Both()
	}
	return jointDraw{drawn, append(chances, 0), fantasies.medianGain(drawn[0])}, nil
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
	joint, err := a.jointChances(ctx, open, total)
	if err != nil {
		return err
	}
	if v.Count > 0 || joint.chances[0] > doubt { // Another round is needed, so make it likely to be the last.
		doubt /= 2
	}
	if needed := slices.IndexFunc(joint.chances, func(chance float64) bool { return chance <= doubt }); needed > 0 {
		v.promote(slices.DeleteFunc(open, func(c Contender) bool { return c.Both() < joint.drawn[needed-1].Both() }))
	}
	return nil
}
