package match

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// chooseFavourite serves a question that has no incumbent although much is known: from short runs,
// other variants or some of the models. The best rule that is probably safe then sets the bar, so
// that runs go to good rules and not merely to safe ones. A question without any record has at least
// the likeliest to be safe run, since no answer is given on predictions alone.
func (a *Answer) chooseFavourite() {
	if len(a.safe) > 0 || a.Decided || a.skipped || !a.criterion.Provisional && len(a.records) > 0 {
		return
	}
	cells := slices.Concat(list.Head(a.begun(), space.SampleSize), a.Rules.Sample(space.SampleSize, a.fit.Random.For(random.Survey)))
	ratings := a.rateWithFailure(slices.DeleteFunc(slices.DeleteFunc(space.Distinct(cells), a.tried.Has), a.inOutage))
	probablySafe := list.Filter(ratings, func(r Rating) bool { return r.Safe >= Probable })
	switch {
	case len(probablySafe) > 0 && a.criterion.Provisional && !a.fit.TooEarly:
		a.favourite = new(slices.MaxFunc(probablySafe, func(x, y Rating) int { return cmp.Compare(x.Level, y.Level) }))
		a.goal.Incumbent = a.Rules.Point(a.favourite.Cell)
		belief := a.goal.Better.Posterior.Predict([]space.Point{a.goal.Incumbent}).At(0)
		a.goal.Better.Lo = belief.Mean() - barDepth*belief.SD()
	case len(ratings) > 0 && len(a.records) == 0 && !a.fit.Failing:
		a.favourite = new(slices.MaxFunc(ratings, func(x, y Rating) int { return cmp.Compare(x.Safe, y.Safe) }))
		if a.favourite.Safe < a.criterion.Threshold && a.criterion.Provisional { // Such chances only tell which rule is least known.
			a.favourite = &ratings[a.closest(Rated(ratings))]
		}
	}
}

// closest returns the index of the rule that is predicted to break the limits least.
func (a *Answer) closest(rules []space.Cell) int {
	sums := make([]float64, len(rules))
	for _, c := range a.goal.Safe {
		forecast := c.Posterior.Predict(a.Rules.Points(rules))
		for i := range sums {
			sums[i] += max(excess(c.Range, forecast.At(i).Mean()), 0)
		}
	}
	return floats.MinIdx(sums)
}

// admitFavourite keeps the question open until its favourite, or a rival, has been run.
func (a *Answer) admitFavourite(v *Survey) {
	if a.favourite != nil && v.Count == 0 {
		v.promote(a.Judge([]space.Cell{a.favourite.Cell}))
	}
}

// begun returns the rules that have had some run, but have no record.
func (a *Answer) begun() []space.Cell {
	inSpace := list.Filter(a.fit.Evidence, func(r *emulate.Record) bool { return !r.OffGrid })
	return slices.DeleteFunc(space.Distinct(a.RulesOf(emulate.CellsOf(inSpace))), a.tried.Has)
}
