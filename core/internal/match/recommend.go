package match

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Recommendation is x_r, the cell of the highest utility mu PF + M (1 - PF), with that M: the
// lowest posterior mean.
type Recommendation struct {
	Cell    space.Cell
	Penalty float64
}

// Recommend looks among the simulated cells, those with any chance of being better, and a sample
// of the rest, which is all of a small grid. In a continuous space it then climbs.
func (a *Answer) Recommend(ctx context.Context) (Recommendation, error) {
	return a.recommended.Get(ctx, func(ctx context.Context) (Recommendation, error) {
		v, err := a.Survey(ctx)
		if err != nil {
			return Recommendation{}, err
		}
		if a.Decided && len(a.records) > 0 {
			return Recommendation{a.Best().Cell, a.penalty}, nil
		}
		s, rng := a.Rules, a.fit.Random.For(random.Recommendation)
		others := slices.Concat(CellsOf(v.Plausible), CellsOf(v.Unlikely), s.Sample(space.SampleSize, rng))
		cells := slices.Concat(emulate.CellsOf(a.records), slices.DeleteFunc(space.Distinct(others), a.tried.Has))
		if len(cells) == 0 { // Every rule has failed.
			cells = others
		}
		ratings, err := parallel.Chunks(ctx, cells, a.rateWithFailure)
		if err != nil {
			return Recommendation{}, err
		}
		r := Recommendation{Penalty: lowestLevel(ratings)}
		utility := func(rating Rating) float64 { return rating.utility(r.Penalty) }
		r.Cell = cells[floats.MaxIdx(list.Map(ratings, utility))]
		if s.Continuous() {
			r.Cell = s.Climb(ctx, r.Cell, space.ClimbRadius, rng, func(cells []space.Cell) []float64 {
				return list.Map(a.rateWithFailure(cells), utility)
			})
		}
		return r, nil
	})
}

// rateWithFailure counts a failure like an unsafe result, as neither can be recommended.
func (a *Answer) rateWithFailure(cells []space.Cell) []Rating {
	ratings := a.Rate(cells)
	for i, chance := range a.goal.ChancesOfWorking(a.Rules.Points(cells)) {
		if ratings[i].Safe *= chance; a.inOutage(cells[i]) {
			ratings[i].Safe = 0
		}
	}
	return ratings
}
