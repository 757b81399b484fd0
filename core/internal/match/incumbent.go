package match

import (
	"cmp"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Rating is how good and how safe a cell is believed to be.
type Rating struct {
	Cell  space.Cell
	Level float64 // the objective's mean on the emulator's scale
	Value float64 // the same in the user's units, with the sign that makes more better
	Safe  float64 // the chance of meeting every constraint
	Room  float64 // to the nearest limit, as a share of it; known only for a simulated cell
	// unconfirmed says that some noisy metric meets its limit with less than the confidence that is asked.
	unconfirmed bool
}

// Passes reports whether the cell counts as safe.
func (r Rating) Passes() bool { return r.Safe >= likely && !r.unconfirmed }

// utility is mu PF + M (1 - PF), less M. The margin lets safety decide among equal means.
func (r Rating) utility(penalty float64) float64 {
	return (r.Level - penalty + emulate.Margin) * r.Safe
}

// Rated returns the cell of each rating.
func Rated(ratings []Rating) []space.Cell {
	return list.Map(ratings, func(r Rating) space.Cell { return r.Cell })
}

func lowestLevel(ratings []Rating) float64 {
	return slices.MinFunc(ratings, func(a, b Rating) int { return cmp.Compare(a.Level, b.Level) }).Level
}

// Rate takes what is known exactly from the records, and the rest from the emulators.
func (a *Answer) Rate(cells []space.Cell) []Rating {
	ratings, records, points := make([]Rating, len(cells)), list.Map(cells, a.Record), a.Rules.Points(cells)
	for _, m := range a.metrics {
		var forecast gp.Forecast
		if m.Noisy || slices.Contains(records, nil) {
			forecast = m.Posterior.Predict(points)
		}
		bounds := m.condition()
		for i, r := range records {
			rating, exact := &ratings[i], m.Knows(r)
			switch {
			case m.Objective && exact:
				*rating = Rating{Cell: cells[i], Level: m.Warp.Apply(r.Means[m.Name]), Value: m.Signed(r.Means[m.Name]), Safe: 1}
			case m.Objective:
				level := forecast.At(i).Mean()
				*rating = Rating{Cell: cells[i], Level: level, Value: m.Signed(m.Warp.Invert(level)), Safe: 1}
			case !exact:
				chance := forecast.At(i).Between(bounds.Lo, bounds.Hi)
				rating.Safe, rating.unconfirmed = rating.Safe*chance, rating.unconfirmed || m.Noisy && chance < m.Confidence
			case !m.Limit.Holds(r.Means[m.Name]):
				rating.Safe = 0
			}
			if r != nil {
				rating.Safe = min(rating.Safe, m.mostSafe(r))
				if m.Objective {
					rating.Room = math.Inf(1)
				}
				rating.Room = min(rating.Room, m.room(r.Means[m.Name]))
			}
		}
	}
	return ratings
}

// mostSafe returns how sure one can be of a cell that some run showed beyond the limit. Without a
// model of the noise, that is the share of its runs that were within.
func (m Metric) mostSafe(r *emulate.Record) float64 {
	if !r.Disagrees(m.Name) {
		return 1
	}
	share := float64(len(list.Filter(r.Values(m.Name), m.Limit.Holds))) / float64(len(r.Runs))
	if m.Noisy && share < 1 {
		return seenUnsafe
	}
	return share
}

// rank puts the safe records in order.
func (a *Answer) rank() {
	if len(a.records) == 0 {
		return
	}
	ratings := a.Rate(emulate.CellsOf(a.records))
	a.penalty, a.safe = lowestLevel(ratings), list.Filter(ratings, Rating.Passes)
	if a.Decided {
		a.safe = a.Rate(a.Chosen)
		return
	}
	slices.SortFunc(a.safe, func(x, y Rating) int {
		if a.criterion.Aimless {
			return cmp.Or(cmp.Compare(y.Safe, x.Safe), cmp.Compare(y.Room, x.Room), slices.Compare(x.Cell, y.Cell))
		}
		return cmp.Or(cmp.Compare(y.utility(a.penalty), x.utility(a.penalty)), cmp.Compare(y.Value, x.Value), cmp.Compare(y.Room, x.Room), slices.Compare(x.Cell, y.Cell))
	})
}

func (a *Answer) setGoal() {
	objective := a.metrics[0]
	a.goal = Goal{Better: objective.condition(), Safe: list.Map(a.metrics[1:], Metric.condition), Lenient: a.criterion.Lenient}
	if works := a.fit.Works; works != nil {
		a.goal.Works = new(limited(works, works.Focus).condition())
	}
	if a.tolerance = a.chooseTolerance(); len(a.safe) > 0 && (a.criterion.Aimless || a.Decided) {
		a.goal.Better.Lo = outOfReach
	} else if len(a.safe) > 0 {
		best := a.safe[0]
		a.goal.Better.Lo = max(best.Level+objective.Margin, objective.Warp.Apply(objective.Signed(best.Value+a.tolerance)))
		if objective.Noisy {
			a.goal.Incumbent = a.Record(best.Cell).Point
		}
		a.breakTies()
	}
}

func (a *Answer) chooseTolerance() (tolerance float64) {
	if a.criterion.Tolerance != nil {
		return *a.criterion.Tolerance
	}
	objective := a.metrics[0]
	if a.Rules.Continuous() {
		values := list.Map(objective.Records, func(r *emulate.Record) float64 { return r.Means[objective.Name] })
		tolerance = max(rangeTolerance*(slices.Max(values)-slices.Min(values)), errorTolerance*a.fit.Resolution)
	}
	return max(tolerance, a.gainWithinTargets(), a.criterion.NoiseTolerance*objective.NoiseOf(a.Best()))
}

// Best returns the incumbent's record, or the most relevant one while nothing is safe. That may be
// of a short run, or of another question's rule.
func (a *Answer) Best() *emulate.Record {
	switch {
	case len(a.safe) > 0:
		return a.Record(a.safe[0].Cell)
	case len(a.records) > 0 && a.Decided:
		return a.Leader()
	case len(a.records) > 0:
		return a.records[0]
	}
	return a.fit.Evidence[0]
}

// Beside reports whether a cell is a neighbour on the grid of an exact incumbent, under the published method.
// Its emulator has no nugget and light tails, so it is too sure of those cells.
func (a *Answer) Beside(cell space.Cell) bool {
	return a.criterion.Lenient && len(a.safe) > 0 && !a.fit.Noisy && a.Rules.Steps(cell, a.safe[0].Cell) <= 1
}

// ByPromise orders records by what they showed: those that break the fewest limits first, and of
// them the best.
func ByPromise(metrics []emulate.Metric, limits []emulate.Range) func(a, b *emulate.Record) int {
	breaches := func(r *emulate.Record) (n int) {
		for k, m := range metrics {
			if !limits[k].Holds(r.Means[m.Name]) {
				n++
			}
		}
		return n
	}
	worth := func(r *emulate.Record) float64 { return metrics[0].Signed(r.Means[metrics[0].Name]) }
	return func(a, b *emulate.Record) int {
		return cmp.Or(cmp.Compare(breaches(a), breaches(b)), cmp.Compare(worth(b), worth(a)))
	}
}
