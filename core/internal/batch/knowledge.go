package batch

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/acquire"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// KG takes the highest knowledge gradient of each cluster, once some cell is safe.
func KG(o Options) Selector {
	return clusters{o, func(ctx context.Context, r Round, o Options) (Scorer, error) {
		if !r.Goal().HasIncumbent() {
			return expectedImprovement(ctx, r, o)
		}
		return newKnowledge(ctx, r, o, false)
	}}
}

// CKG takes the highest constrained knowledge gradient, which also values what is learnt about the
// constraints.
func CKG(o Options) Selector {
	return clusters{o, func(ctx context.Context, r Round, o Options) (Scorer, error) { return newKnowledge(ctx, r, o, true) }}
}

// knowledge scores by KG or cKG.
type knowledge struct {
	space   *space.Space
	goal    match.Goal
	metrics []match.Metric
	// followed has the objective and, if constrained, the constrained metrics.
	followed                []match.Condition
	constrained, unweighted bool
	rule                    acquire.Rule
	penalty                 float64
	// targets are the cells that might be recommended, with x_r first. joints has the beliefs
	// about them, and moments their means and variances.
	targets []space.Cell
	joints  []*gp.Joint
	moments []acquire.Update
}

func newKnowledge(ctx context.Context, r Round, o Options, constrained bool) (Scorer, error) {
	goal, err := r.believed(ctx)
	if err != nil {
		return nil, err
	}
	k := &knowledge{space: r.Space, goal: goal, metrics: r.Metrics(), followed: goal.Conditions()[:1], constrained: constrained, unweighted: o.Unweighted}
	targets := slices.Concat(match.Rated(list.Head(r.Safe(), safeTargets)), match.CellsOf(list.Thin(r.Survey.Plausible, k.Affordable())))
	if constrained {
		recommended, err := r.Recommend(ctx)
		if err != nil {
			return nil, err
		}
		k.followed, k.penalty = goal.Conditions(), recommended.Penalty
		unlikely := list.Head(r.Survey.Unlikely, max(k.Affordable()-len(targets), 0))
		targets = slices.Concat([]space.Cell{recommended.Cell}, targets, match.CellsOf(unlikely))
	}
	rng := r.Random.For(random.Knowledge)
	k.rule.Outcomes = acquire.Outcomes(o.ConstraintDraws, len(k.followed)-1, rng)
	for range o.KGDraws {
		k.rule.Draws = append(k.rule.Draws, rng.NormFloat64())
	}
	if r.Survey.Count > maxTargets || r.Space.Continuous() {
		k.rule.Quantiles = acquire.Quantiles(o.ObjectiveQuantiles)
	}
	return k.aimedAt(targets), nil
}

// aimedAt returns the same scorer with other targets.
func (k knowledge) aimedAt(targets []space.Cell) *knowledge {
	k.targets, k.joints, k.moments = space.Distinct(targets), nil, nil
	for _, c := range k.followed {
		joint, u := c.Posterior.Joint(k.space.Points(k.targets)), acquire.Update{Lo: c.Lo, Hi: c.Hi}
		for i := range k.targets {
			u.Means, u.Variances = append(u.Means, joint.At(i).Mean()), append(u.Variances, math.Pow(joint.At(i).SD(), 2))
		}
		k.joints, k.moments = append(k.joints, joint), append(k.moments, u)
	}
	return &k
}

// lookaheads returns what a run at each point could teach about the targets, and about the point
// itself, which comes last.
func (k *knowledge) lookaheads(points []space.Point) []acquire.Lookahead {
	looks := make([]acquire.Lookahead, len(points))
	for m, c := range k.followed {
		joint := c.Posterior.Joint(points)
		for i, cov := range joint.Covariance(k.joints[m]) {
			u, sd := k.moments[m], joint.At(i).SD()
			u.Means = append(slices.Clip(u.Means), joint.At(i).Mean())
			u.Variances = append(slices.Clip(u.Variances), sd*sd)
			u.Shifts = append(cov, sd*sd)
			// The margin keeps rounding from looking like news at a cell that is known.
			spread := max(math.Hypot(sd, k.metrics[m].NoiseAt(points[i])), k.metrics[m].Margin/10)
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
	if !k.constrained {
		for i := range looks {
			means := looks[i].Objective.Means
			looks[i].Recommended = slices.Index(means, slices.Max(means))
		}
	}
	return looks
}

func (k *knowledge) Scores(contenders []match.Contender) []float64 {
	points := match.PointsOf(contenders)
	scores := list.Map(k.lookaheads(points), func(look acquire.Lookahead) float64 { return look.LogCKG(k.rule) })
	worth := k.goal.ChancesOfWorking(points)
	if !k.constrained && !k.unweighted {
		worth = list.Map(contenders, func(c match.Contender) float64 { return c.Safe })
	}
	for i, chance := range worth {
		scores[i] += math.Log(chance)
	}
	return scores
}

func (k *knowledge) Affordable() int {
	if k.space.Continuous() {
		return continuousTargets
	}
	return maxTargets
}

// Near finds the high-value points of a run at cell numerically. One pattern search serves all the
// outcomes: it scatters trials ever closer about the present winners, and keeps the new winners.
func (k *knowledge) Near(cell space.Cell, rng *rand.Rand) Scorer {
	winners := func(k *knowledge) []space.Cell {
		high := k.lookaheads([]space.Point{k.space.Point(cell)})[0].HighValue(k.rule)
		return slices.Concat(k.targets[:1], list.Pick(append(slices.Clip(k.targets), cell), high))
	}
	for radius := space.ClimbRadius; radius > finestTarget; radius /= targetRatio {
		targets := winners(k)
		for _, centre := range targets[1:] {
			targets = append(targets, k.space.Around(centre, radius, 1+targetTrials/len(targets), rng)...)
		}
		if !k.constrained { // KG would wander off into unsafe parts.
			break
		}
		k = k.aimedAt(targets)
	}
	return k.aimedAt(winners(k))
}
