package match

import (
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// explore returns the cells of a continuous space that are worth judging: a sample of the whole,
// clouds about the best simulated cells, and the local peaks of the chance of being safe and
// better. The search converges only if those peaks are under the threshold.
func (a *Answer) explore(ctx context.Context) ([]space.Cell, error) {
	s, rng := a.Rules, a.fit.Random.For(random.Survey)
	cells := s.Sample(space.SampleSize, rng)
	if a.fit.Noisy {
		cells = append(cells, emulate.CellsOf(list.Head(a.records, space.SampleSize))...)
	}
	centres := slices.Concat(Rated(list.Head(a.safe, 2)), emulate.CellsOf(list.Head(a.records, 2)))
	if a.favourite != nil {
		centres = append(centres, a.favourite.Cell)
	}
	// Rules that have had a short run, or a run under some of the models, are the cheapest to finish.
	cells = append(cells, list.Head(a.begun(), space.SampleSize)...)
	for _, centre := range space.Distinct(centres) {
		for radius := widestCloud; radius > tightestCloud; radius /= cloudRatio {
			cells = append(cells, s.Around(centre, radius, cloudSize, rng)...)
		}
	}
	contenders, err := parallel.Chunks(ctx, cells, a.Judge)
	if err != nil {
		return nil, err
	}
	SortByChance(contenders)
	contenders = list.Head(contenders, climbPool)
	starts := space.Farthest(PointsOf(contenders), nil, climbStarts)
	peaks := make([]space.Cell, len(starts))
	err = parallel.For(ctx, len(starts), func(i int) {
		peaks[i] = s.Climb(ctx, contenders[starts[i]].Cell, space.ClimbRadius, a.fit.Random.For(random.Survey, i), func(cells []space.Cell) []float64 {
			return list.Map(a.Judge(cells), func(c Contender) float64 { return c.Plausibility })
		})
	})
	return space.Distinct(append(cells, peaks...)), err
}
