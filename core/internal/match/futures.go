package match

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/lanes"
)

// Futures are joint draws of what simulating some points would show. Gains[i][f] is how far point
// i is above Better.Lo in future f, or 0 if it is not both safe and better there. While nothing
// is safe, every safe point gains 1.
type Futures struct {
	Gains [][]float64
	Count int
}

// Imagine draws at least n futures of the points.
func (g Goal) Imagine(ctx context.Context, points [][]float64, n int, rng *rand.Rand) (Futures, error) {
	tiles := (n + lanes.Width - 1) / lanes.Width
	futures := Futures{Gains: make([][]float64, len(points)), Count: tiles * lanes.Width}
	for i := range points {
		futures.Gains[i] = slices.Repeat([]float64{1}, futures.Count)
	}
	if !math.IsInf(g.Better.Lo, -1) {
		if err := g.imagineGains(ctx, futures, points, rng); err != nil {
			return Futures{}, err
		}
	}
	for _, c := range g.Safe {
		err := c.Emulator.Joint(points).Draw(ctx, tiles, rng, func(t int, rows []lanes.Row) {
			for i, gains := range futures.Gains {
				for l, v := range &rows[i] {
					if v < c.Lo || v > c.Hi {
						gains[t*lanes.Width+l] = 0
					}
				}
			}
		})
		if err != nil {
			return Futures{}, err
		}
	}
	return futures, nil
}

func (g Goal) imagineGains(ctx context.Context, futures Futures, points [][]float64, rng *rand.Rand) error {
	if g.Incumbent != nil {
		points = append(slices.Clip(points), g.Incumbent)
	}
	joint := g.Better.Emulator.Joint(points)
	return joint.Draw(ctx, futures.Count/lanes.Width, rng, func(t int, rows []lanes.Row) {
		var bar lanes.Row
		for l := range bar {
			if bar[l] = g.Better.Lo; g.Incumbent != nil {
				bar[l] += rows[len(rows)-1][l] - joint.At(len(rows)-1).Mean()
			}
		}
		for i, gains := range futures.Gains {
			for l, v := range &rows[i] {
				gains[t*lanes.Width+l] = max(v-bar[l], 0)
			}
		}
	})
}

// ChancesFrom returns, for each i, the chance that point i or a later one is safe and better.
func (futures Futures) ChancesFrom() []float64 {
	chances, hit, hits := make([]float64, len(futures.Gains)), make([]bool, futures.Count), 0
	for i, gains := range slices.Backward(futures.Gains) {
		for f, gain := range gains {
			if gain > 0 && !hit[f] {
				hit[f] = true
				hits++
			}
		}
		chances[i] = float64(hits) / float64(futures.Count)
	}
	return chances
}
