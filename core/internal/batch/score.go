package batch

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// Options are the settings of the acquisitions.
type Options struct {
	// Unweighted goes by the published scores alone: EI and KG are not multiplied by the chance of
	// being safe, and clusters are not drawn towards the high scores.
	Unweighted bool
	// Xi is the margin that EI and AEI add to the incumbent, on the emulator's scale.
	Xi float64
	// KGDraws, ConstraintDraws and ObjectiveQuantiles size the knowledge gradient's acquire.Rule.
	KGDraws, ConstraintDraws, ObjectiveQuantiles int
}

// A Scorer gives the logarithm of an acquisition, as it will be once the pending cells have returned.
type Scorer interface {
	Scores(contenders []match.Contender) []float64
	// Affordable returns how many contenders can be scored for one batch.
	Affordable() int
	// Near returns a scorer for the surroundings of one cell of a continuous space.
	Near(cell space.Cell, rng *rand.Rand) Scorer
}

// Scores returns the acquisition's value at some cells: 0 where a run could teach nothing.
func (p Plan) Scores(ctx context.Context, fit *emulate.Fit, a *match.Answer, cells []space.Cell) ([]float64, error) {
	r, err := newRound(ctx, fit, a, nil)
	if err != nil {
		return nil, err
	}
	scorer, err := p.Selector.Scorer(ctx, r)
	if err != nil {
		return nil, err
	}
	return parallel.Chunks(ctx, cells, func(cells []space.Cell) []float64 {
		contenders := a.Judge(list.Map(cells, a.RuleOf))
		scores := list.Map(scorer.Scores(contenders), math.Exp)
		for i, c := range contenders {
			if c.Closed() {
				scores[i] = 0
			}
		}
		return scores
	})
}

// believed returns the goal with each posterior conditioned on its own means at the pending cells.
func (r Round) believed(ctx context.Context) (match.Goal, error) {
	goal := r.Goal()
	if len(r.Pending) == 0 {
		return goal, nil
	}
	points, conditions := r.Space.Points(list.Thin(r.Pending, maxFantasized)), goal.Conditions()
	for k, m := range r.Metrics() {
		var err error
		noise := list.Map(points, func(p space.Point) float64 { return math.Pow(m.NoiseAt(p), 2) })
		if conditions[k].Posterior, err = m.Posterior.Believe(ctx, points, noise); err != nil {
			return goal, err
		}
	}
	goal.Better, goal.Safe = conditions[0], conditions[1:]
	return goal, nil
}
