package batch

import (
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// refine moves each cell of a batch to a local peak of the acquisition. A cell stays plausible, and
// nearer to where it started than to the other cells, which keeps the batch spread out.
func refine(ctx context.Context, r Round, scorer Scorer, cells []space.Cell) ([]space.Cell, error) {
	points, refined := r.Space.Points(slices.Concat(cells, r.Pending)), make([]space.Cell, len(cells))
	err := parallel.For(ctx, len(cells), func(i int) {
		reach := 1.0
		for j, other := range points {
			if j != i {
				reach = min(reach, refineReach*space.Distance(points[i], other))
			}
		}
		rng := r.rng(i)
		local := scorer.Near(cells[i], rng)
		refined[i] = r.Space.Climb(ctx, cells[i], min(reach, space.ClimbRadius), rng, func(trials []space.Cell) []float64 {
			contenders := r.Judge(trials)
			scores := local.Scores(contenders)
			for k, c := range contenders {
				if c.Plausibility <= r.Survey.Threshold || space.Distance(c.Point, points[i]) > reach {
					scores[k] = math.Inf(-1)
				}
			}
			return scores
		})
	})
	return refined, err
}
