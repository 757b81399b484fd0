package core

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/acquire"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// maxTargets is the most cells whose beliefs a knowledge gradient follows, and the most that it
// scores for a batch. It bounds the covariance matrices whatever the size of the space.
const maxTargets = 512

// knowledge scores by KG or cKG.
type knowledge struct {
	belief *Belief
	// mixtures has the objective and, for cKG, the constrained metrics.
	mixtures []*gp.Mixture
	rule     acquire.Rule
	penalty  float64
	// targets are the cells that might be recommended, with x_r first. joints has the beliefs
	// about them, and moments their means and variances.
	targets [][]float64
	joints  []*gp.Joint
	moments []acquire.Update
}

func (b *Belief) newKnowledge(ctx context.Context, mixtures []*gp.Mixture) (*knowledge, error) {
	v, err := b.survey(ctx)
	if err != nil {
		return nil, err
	}
	strategy, rng := b.search.strategy, b.random(forKnowledge)
	k := &knowledge{belief: b, mixtures: mixtures[:1]}
	most := maxTargets
	if b.search.space.Continuous() {
		most /= 4 // near refines them
	}
	targets := each(head(b.safe, 16), standing.getCell)
	targets = append(targets, each(thin(v.plausible, most), prospect.getCell)...)
	if b.acquisition() == AcquisitionCKG {
		r, err := b.recommend(ctx)
		if err != nil {
			return nil, err
		}
		k.mixtures, k.penalty = mixtures, r.penalty
		targets = slices.Concat([][]float64{r.cell}, targets, each(head(v.fringe, max(most-len(targets), 0)), prospect.getCell))
	}
	k.rule.Outcomes = acquire.Outcomes(strategy.ConstraintDraws, len(k.mixtures)-1, rng)
	for range strategy.KGDraws {
		k.rule.Draws = append(k.rule.Draws, rng.NormFloat64())
	}
	if v.count > maxTargets || b.search.space.Continuous() {
		k.rule.Quantiles = acquire.Quantiles(strategy.ObjectiveQuantiles)
	}
	return k.aimedAt(targets), nil
}

// aimedAt returns the same scorer with other targets.
func (k knowledge) aimedAt(targets [][]float64) *knowledge {
	k.targets, k.joints, k.moments = space.Set{}.Fresh(targets), nil, nil
	for m, mixture := range k.mixtures {
		joint := mixture.Joint(k.belief.search.space.Points(k.targets))
		var u acquire.Update
		if m > 0 {
			u.Lo, u.Hi = k.belief.goal.Safe[m-1].Lo, k.belief.goal.Safe[m-1].Hi
		}
		for i := range k.targets {
			u.Means, u.Variances = append(u.Means, joint.At(i).Mean()), append(u.Variances, math.Pow(joint.At(i).SD(), 2))
		}
		k.joints, k.moments = append(k.joints, joint), append(k.moments, u)
	}
	return &k
}

// lookaheads returns what a run at each point could teach about the targets, and about the point
// itself, which comes last.
func (k *knowledge) lookaheads(points [][]float64) []acquire.Lookahead {
	looks := make([]acquire.Lookahead, len(points))
	for m, mixture := range k.mixtures {
		joint := mixture.Joint(points)
		for i, cov := range joint.Covariance(k.joints[m]) {
			u, sd := k.moments[m], joint.At(i).SD()
			u.Means = append(slices.Clip(u.Means), joint.At(i).Mean())
			u.Variances = append(slices.Clip(u.Variances), sd*sd)
			u.Shifts = append(cov, sd*sd)
			// The margin keeps rounding from looking like news at a cell that is known.
			spread := max(math.Hypot(sd, k.belief.emulators[m].noiseAt(points[i])), k.belief.emulators[m].margin/10)
			for j := range u.Shifts {
				u.Shifts[j] /= spread
			}
			if m == 0 {
				looks[i] = acquire.Lookahead{Objective: u, Penalty: k.penalty}
			} else {
				looks[i].Constraints = append(looks[i].Constraints, u)
			}
		}
	}
	if k.belief.acquisition() == AcquisitionKG {
		for i := range looks {
			means := looks[i].Objective.Means
			looks[i].Recommended = slices.Index(means, slices.Max(means))
		}
	}
	return looks
}

func (k *knowledge) scores(prospects []prospect) []float64 {
	b, points := k.belief, each(prospects, prospect.getPoint)
	scores := each(k.lookaheads(points), func(look acquire.Lookahead) float64 { return look.LogCKG(k.rule) })
	worth := b.chancesOfWorking(points)
	if b.acquisition() == AcquisitionKG && !b.search.classic() {
		worth = each(prospects, func(p prospect) float64 { return p.Safe })
	}
	for i, chance := range worth {
		scores[i] += math.Log(chance)
	}
	return scores
}

func (k *knowledge) affordable() int {
	if k.belief.search.space.Continuous() {
		return maxTargets / 4
	}
	return maxTargets
}

// near finds the high-value points of a run at cell numerically. One pattern search serves all the
// outcomes: it scatters trials ever closer about the present winners, and keeps the new winners.
func (k *knowledge) near(cell []float64, rng *rand.Rand) scorer {
	const trials = 64
	s := k.belief.search.space
	winners := func(k *knowledge) [][]float64 {
		cells := append(slices.Clip(k.targets), cell)
		high := k.lookaheads([][]float64{s.Point(cell)})[0].HighValue(k.rule)
		return slices.Concat(k.targets[:1], each(high, func(j int) []float64 { return cells[j] }))
	}
	for radius := climbRadius; radius > 1e-3; radius /= 2.5 {
		targets := winners(k)
		for _, centre := range targets[1:] {
			targets = append(targets, s.Around(centre, radius, 1+trials/len(targets), rng)...)
		}
		if k.belief.acquisition() == AcquisitionKG { // which would wander off into unsafe parts
			return k.aimedAt(winners(k))
		}
		k = k.aimedAt(targets)
	}
	return k.aimedAt(winners(k))
}
