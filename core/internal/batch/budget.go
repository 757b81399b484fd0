package batch

import (
	"math"

	"github.com/leadline-opt/leadline/core/internal/emulate"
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
