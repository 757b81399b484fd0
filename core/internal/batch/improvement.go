package batch

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/leadline-opt/leadline/core/internal/acquire"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// EI takes the highest expected improvement of each cluster.
func EI(o Options) Selector { return clusters{o, expectedImprovement} }

// AEI is EI, discounted where noise would drown the result.
func AEI(o Options) Selector { return clusters{o, augmentedImprovement} }

// improvement scores by EI or AEI, and by the chance of being safe until some cell is.
type improvement struct {
	objective *gp.Mixture
	target    float64
	// noiseAt is nil for EI.
	noiseAt func(space.Point) float64
	// safety is the goal once the pending cells have returned, or nil if there are none.
	safety                       *match.Goal
	safetyOnly, tied, unweighted bool
}

func expectedImprovement(ctx context.Context, r Round, o Options) (Scorer, error) {
	return newImprovement(ctx, r, o, nil)
}

func augmentedImprovement(ctx context.Context, r Round, o Options) (Scorer, error) {
	return newImprovement(ctx, r, o, r.Metrics()[0].NoiseAt)
}

func newImprovement(ctx context.Context, r Round, o Options, noiseAt func(space.Point) float64) (Scorer, error) {
	goal, err := r.believed(ctx)
	if err != nil {
		return nil, err
	}
	s := &improvement{
		objective: goal.Better.Posterior, target: goal.Better.Lo, noiseAt: noiseAt,
		safetyOnly: !goal.HasIncumbent() && goal.Constrained(), tied: goal.Tied, unweighted: o.Unweighted,
	}
	if len(r.Pending) > 0 {
		s.safety = &match.Goal{Better: match.Condition{Range: emulate.Everything}, Safe: goal.Safe, Works: goal.Works}
	}
	for _, rating := range list.Filter(r.Rate(r.Pending), match.Rating.Passes) {
		s.target = max(s.target, rating.Level)
	}
	s.target += o.Xi
	return s, nil
}

func (s *improvement) Scores(contenders []match.Contender) []float64 {
	points := match.PointsOf(contenders)
	scores := list.Map(contenders, func(c match.Contender) float64 { return math.Log(c.Safe) })
	if s.safety != nil {
		scores = list.Map(s.safety.Odds(points, 0), func(o match.Odds) float64 { return math.Log(o.Safe) })
	}
	for i := 0; s.tied && i < len(scores); i++ {
		scores[i] += math.Log(contenders[i].Better)
	}
	if s.safetyOnly || s.tied {
		return scores
	}
	if s.unweighted {
		clear(scores)
	}
	forecast := s.objective.Predict(points)
	for i, point := range points {
		if s.noiseAt != nil {
			scores[i] += acquire.LogAEI(forecast.At(i), s.target, s.noiseAt(point))
		} else {
			scores[i] += acquire.LogEI(forecast.At(i), s.target)
		}
	}
	return scores
}

func (*improvement) Affordable() int { return match.MaxPlausible }

func (s *improvement) Near(space.Cell, *rand.Rand) Scorer { return s }
