package match

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/leadline-opt/leadline/core/internal/lanes"
)

// Futures are joint draws of what simulating some points would show. Futures[f][i] is the
// objective of point i in future f if the point meets the goal there, and otherwise -Inf.
type Futures [][]float64

// Imagine draws at least n futures of the points.
func (g Goal) Imagine(ctx context.Context, points [][]float64, n int, rng *rand.Rand) (Futures, error) {
	tiles := (n + lanes.Width - 1) / lanes.Width
	futures := make(Futures, tiles*lanes.Width)
	for f := range futures {
		futures[f] = make([]float64, len(points))
	}
	for k, c := range append([]Condition{g.Better}, g.Safe...) {
		draws, err := c.Emulator.Joint(points).Draw(ctx, tiles, rng)
		if err != nil {
			return nil, err
		}
		for f, future := range futures {
			rows, lane := draws[f/lanes.Width], f%lanes.Width
			for i := range future {
				if v := rows[i][lane]; v < c.Lo || v > c.Hi {
					future[i] = math.Inf(-1)
				} else if k == 0 {
					future[i] = v
				}
			}
		}
	}
	return futures, nil
}

// ChanceOfAny returns the share of futures in which some point meets the goal.
func (futures Futures) ChanceOfAny() float64 {
	hits := 0
	for _, future := range futures {
		for _, v := range future {
			if !math.IsInf(v, -1) {
				hits++
				break
			}
		}
	}
	return float64(hits) / float64(len(futures))
}
