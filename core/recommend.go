package core

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// A recommendation is x_r, the cell of the highest utility mu PF + M (1 - PF), with that M: the
// lowest posterior mean.
type recommendation struct {
	cell    []float64
	penalty float64
}

// recommend looks among the simulated cells, those with any chance of being better, and a sample
// of the rest, which is all of a small grid. In a continuous space it then climbs.
func (b *Belief) recommend(ctx context.Context) (recommendation, error) {
	return b.recommended.get(ctx, func(ctx context.Context) (recommendation, error) {
		v, err := b.survey(ctx)
		if err != nil {
			return recommendation{}, err
		}
		s, rng := b.search.space, b.random(forRecommendation)
		others := slices.Concat(each(v.plausible, prospect.getCell), each(v.fringe, prospect.getCell), s.Sample(sampleSize, rng))
		cells := slices.Concat(cellsOf(b.records), slices.DeleteFunc(space.Set{}.Fresh(others), b.tried.Has))
		standings, err := inChunks(ctx, cells, b.workingStandings)
		if err != nil {
			return recommendation{}, err
		}
		r := recommendation{penalty: lowestLevel(standings)}
		utility := func(s standing) float64 { return s.utility(r.penalty) }
		r.cell = cells[floats.MaxIdx(each(standings, utility))]
		if s.Continuous() {
			r.cell = s.Climb(ctx, r.cell, climbRadius, rng, func(cells [][]float64) []float64 { return each(b.workingStandings(cells), utility) })
		}
		return r, nil
	})
}

// workingStandings counts a failure like an unsafe result, as neither can be recommended.
func (b *Belief) workingStandings(cells [][]float64) []standing {
	standings := b.standings(cells)
	for i, chance := range b.chancesOfWorking(b.search.space.Points(cells)) {
		standings[i].safe *= chance
	}
	return standings
}
