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
// kept for full runs, since only those give an answer, and at least one for each model.
func Remaining(total int, fit *emulate.Fit, q match.Question, pending []Run) Budget {
	if total == 0 {
		return Budget{math.Inf(1), math.Inf(1)}
	}
	const rounding = 1e-9 // of the sum of the costs
	left := float64(total) - fit.Cost - Cost(fit, pending) + rounding
	return Budget{left, left - max(math.Ceil(float64(total)/2), float64(modelCount(q)))}
}

func modelCount(q match.Question) int {
	if q.Models == nil {
		return 1
	}
	return len(q.Models.Levels)
}

// Affords reports whether some runs are within the budget, and their short ones within that part of it.
func (b Budget) Affords(fit *emulate.Fit, runs []Run) bool {
	short := list.Filter(runs, func(r Run) bool { return r.Short > 0 })
	return Cost(fit, runs) <= b.All && (len(short) == 0 || Cost(fit, short) <= b.OnShort)
}

// lastFullRuns keeps back, from the full runs of some cells, what a question without an answer needs for one. Once only that is
// left, it goes to the rule that is surest to be an answer.
func lastFullRuns(fit *emulate.Fit, open []*match.Answer, cells, pending []space.Cell, affordable int) []space.Cell {
	a := open[0]
	if len(open) > 1 || len(a.Safe()) > 0 || len(fit.Emulators) == 0 {
		return cells
	}
	if spare := affordable - modelCount(a.Question); spare > 0 {
		return list.Head(cells, spare)
	}
	rules := list.Filter(begun(fit, a, cells), func(rule space.Cell) bool {
		return len(a.Missing(rule)) <= affordable+len(pending)
	})
	rule := surest(a, rules)
	if rule == nil {
		return cells
	}
	running := space.Set{}
	running.Add(pending...)
	if missing := running.Fresh(a.Missing(rule)); len(missing)+len(pending) == len(a.Missing(rule)) {
		return missing
	}
	return nil // until the others have returned
}

// Cost returns that of some runs, in full runs.
func Cost(fit *emulate.Fit, runs []Run) (cost float64) {
	for _, run := range runs {
		cost += fit.CostOf(run.Short)
	}
	return cost
}

// begun returns the rules of a question that have had some run, after those of some further cells.
func begun(fit *emulate.Fit, a *match.Answer, cells []space.Cell) []space.Cell {
	inSpace := list.Filter(fit.Evidence, func(r *emulate.Record) bool { return !r.OffGrid })
	return space.Distinct(a.RulesOf(slices.Concat(cells, emulate.CellsOf(inSpace))))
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
