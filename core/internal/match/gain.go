package match

import (
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/list"
)

// LikelyGain returns how much the best cell would gain over the incumbent, if a better one exists: the median,
// in the objective's units. It is 0 without an incumbent, and if no cell has a chance to gain anything.
func (a *Answer) LikelyGain(ctx context.Context) (float64, error) {
	rest, err := a.remaining(ctx)
	if err != nil || len(a.safe) == 0 || a.goal.Tied || rest.chance == 0 || rest.gain == 0 {
		return 0, err
	}
	objective := a.metrics[0]
	value := objective.Signed(objective.Warp.Invert(a.goal.Better.Lo + rest.gain))
	if objective.Cap != nil {
		value = min(value, objective.Signed(*objective.Cap))
	}
	return min(max(value-a.safe[0].Value, 0), math.MaxFloat64), nil
}

// medianGain returns that of the best point, among the fantasies in which some point gains. If none does, it
// is what the likeliest contender is expected to gain if it is better.
func (x Fantasies) medianGain(likeliest Contender) float64 {
	best := make([]float64, x.Count)
	for _, gains := range x.Gains {
		for f, gain := range gains {
			best[f] = max(best[f], gain)
		}
	}
	if best = list.Filter(best, func(gain float64) bool { return gain > 0 }); len(best) > 0 {
		slices.Sort(best)
		return best[len(best)/2]
	}
	if likeliest.Better == 0 {
		return 0
	}
	return math.Exp(likeliest.LogGain) / likeliest.Better
}
