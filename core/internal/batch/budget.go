package batch

import (
	"cmp"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Budget is what may still be spent, in full runs.
type Budget struct{ All, OnShort float64 }

// Remaining returns what is left of a total, or of no limit if that is 0. The last half of it is
// kept for full runs, since only those give an answer.
func Remaining(total int, fit *emulate.Fit, pending []Run) Budget {
	if total == 0 {
		return Budget{math.Inf(1), math.Inf(1)}
	}
	const rounding = 1e-9 // of the sum of the costs
	left := float64(total) - fit.Cost - Cost(fit, pending) + rounding
	return Budget{left, left - math.Ceil(float64(total)/2)}
}

// Cost returns that of some runs, in full runs.
func Cost(fit *emulate.Fit, runs []Run) (cost float64) {
	for _, run := range runs {
		cost += fit.CostOf(run.Short)
	}
	return cost
}

// surest returns the rule to complete when there may be no second try, or nil if none of these could be the answer.
func surest(a *match.Answer, rules []space.Cell) space.Cell {
	if len(a.Metrics()) == 0 {
		return nil
	}
	ratings := a.Rate(match.CellsOf(list.Filter(a.Judge(rules), func(c match.Contender) bool { return !c.Closed() })))
	if len(ratings) == 0 {
		return nil
	}
	poorest := slices.Min(list.Map(ratings, func(r match.Rating) float64 { return r.Level }))
	worth := func(r match.Rating) float64 { return (r.Level - poorest + emulate.Margin) * math.Pow(r.Safe, caution) }
	return slices.MaxFunc(ratings, func(x, y match.Rating) int { return cmp.Compare(worth(x), worth(y)) }).Cell
}
