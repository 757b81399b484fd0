package core

import (
	"cmp"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/match"
)

// A standing is how good and how safe a cell is believed to be.
type standing struct {
	cell  []float64
	level float64 // the objective's mean on the emulator's scale
	value float64 // the same in the user's units, with the sign that makes more better
	safe  float64 // the chance of meeting every constraint
}

func (s standing) getCell() []float64 { return s.cell }

// standings takes what is known exactly from the records, and the rest from the emulators.
func (b *Belief) standings(cells [][]float64) []standing {
	standings, records := make([]standing, len(cells)), each(cells, b.record)
	points := b.search.space.Points(cells)
	for _, e := range b.emulators {
		var forecast gp.Forecast
		if e.noisy || slices.Contains(records, nil) {
			forecast = e.mixture.Predict(points)
		}
		bounds := e.condition()
		for i, r := range records {
			s, exact := &standings[i], r != nil && !e.noisy
			switch {
			case e.objective && exact:
				*s = standing{cell: cells[i], level: e.warp.Apply(r.means[e.Name]), value: b.search.worth(r), safe: 1}
			case e.objective:
				level := forecast.At(i).Mean()
				*s = standing{cell: cells[i], level: level, value: e.signed(e.warp.Invert(level)), safe: 1}
			case !exact:
				s.safe *= forecast.At(i).Between(bounds.Lo, bounds.Hi)
			case !e.holds(r.means[e.Name]):
				s.safe = 0
			}
		}
	}
	return standings
}

// utility is mu PF + M (1 - PF), less M. The margin lets safety decide among equal means.
func (s standing) utility(penalty float64) float64 { return (s.level - penalty + margin) * s.safe }

func lowestLevel(standings []standing) float64 {
	return slices.MinFunc(standings, func(a, b standing) int { return cmp.Compare(a.level, b.level) }).level
}

// judge finds the incumbent, and from it the goal that other cells have to meet.
func (b *Belief) judge() {
	b.surveyed, b.chance, b.recommended = newLazy[*survey](), newLazy[float64](), newLazy[recommendation]()
	if len(b.records) == 0 {
		return
	}
	standings := b.standings(cellsOf(b.records))
	b.penalty = lowestLevel(standings)
	b.safe = slices.DeleteFunc(standings, func(s standing) bool { return s.safe < 0.5 })
	slices.SortFunc(b.safe, func(x, y standing) int {
		return cmp.Or(cmp.Compare(y.utility(b.penalty), x.utility(b.penalty)), cmp.Compare(y.value, x.value), slices.Compare(x.cell, y.cell))
	})
	objective := b.emulators[0]
	b.goal = match.Goal{
		Better:  objective.condition(),
		Safe:    each(b.emulators[1:], (*emulator).condition),
		Lenient: b.search.classic(),
	}
	if b.works != nil {
		b.goal.Safe = append(b.goal.Safe, b.works.condition())
	}
	if b.tolerance = b.chooseTolerance(); len(b.safe) > 0 {
		best := b.safe[0]
		b.goal.Better.Lo = max(best.level+objective.margin, objective.warp.Apply(objective.signed(best.value+b.tolerance)))
		if objective.noisy {
			b.goal.Incumbent = b.record(best.cell).point
		}
	}
}

// chooseTolerance keeps the search from chasing gains that it could pursue for ever.
func (b *Belief) chooseTolerance() (tolerance float64) {
	s := b.search
	if s.strategy.Tolerance != nil {
		return *s.strategy.Tolerance
	}
	if s.space.Continuous() {
		values := each(b.records, s.worth)
		tolerance = 1e-4 * (slices.Max(values) - slices.Min(values))
	}
	return max(tolerance, b.noiseNearBest(b.emulators[0])/2)
}

// noiseNearBest returns the standard deviation of one run there, in the metric's units.
func (b *Belief) noiseNearBest(e *emulator) float64 {
	r := b.records[0]
	if len(b.safe) > 0 {
		r = b.record(b.safe[0].cell)
	}
	return math.Min(e.noiseAt(r.point)*e.warp.Unit(r.means[e.Name]), maxMagnitude)
}

// signed converts between the objective and the value of which more is better.
func (o output) signed(v float64) float64 {
	if o.minimize {
		return -v
	}
	return v
}
