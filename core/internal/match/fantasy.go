package match

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// Fantasies are joint draws of what simulating some points would show. Gains[i][f] is how far point
// i is above Better.Lo in fantasy f, or 0 if it is not both safe and better there. While nothing
// is safe, every safe point gains 1.
type Fantasies struct {
	Gains [][]float64
	Count int
}

// Fantasize draws at least n fantasies of the points.
func (g Goal) Fantasize(ctx context.Context, points []space.Point, n int, rng *rand.Rand) (Fantasies, error) {
	tiles := (n + lanes.Width - 1) / lanes.Width
	x := Fantasies{Gains: make([][]float64, len(points)), Count: tiles * lanes.Width}
	for i := range points {
		x.Gains[i] = slices.Repeat([]float64{1}, x.Count)
	}
	if g.HasIncumbent() {
		if err := g.fantasizeGains(ctx, x, points, rng); err != nil {
			return Fantasies{}, err
		}
	}
	for k, c := range g.safety() {
		err := c.Posterior.Joint(points).Draw(ctx, tiles, rng, func(t int, rows []lanes.Row) {
			for i, gains := range x.Gains {
				for l, v := range &rows[i] {
					if v < c.Lo || v > c.Hi {
						gains[t*lanes.Width+l] = 0
					} else if g.Tied && k < len(g.Safe) {
						gains[t*lanes.Width+l] = min(gains[t*lanes.Width+l], v-c.Lo, c.Hi-v)
					}
				}
			}
		})
		if err != nil {
			return Fantasies{}, err
		}
	}
	return x, nil
}

func (g Goal) fantasizeGains(ctx context.Context, x Fantasies, points []space.Point, rng *rand.Rand) error {
	if g.Incumbent != nil {
		points = append(slices.Clip(points), g.Incumbent)
	}
	joint := g.Better.Posterior.Joint(points)
	return joint.Draw(ctx, x.Count/lanes.Width, rng, func(t int, rows []lanes.Row) {
		var bar lanes.Row
		for l := range bar {
			if bar[l] = g.Better.Lo; g.Incumbent != nil {
				bar[l] += rows[len(rows)-1][l] - joint.At(len(rows)-1).Mean()
			}
		}
		for i, gains := range x.Gains {
			for l, v := range &rows[i] {
				if gains[t*lanes.Width+l] = max(v-bar[l], 0); g.Tied && v > bar[l] {
					gains[t*lanes.Width+l] = outOfReach // until the room bounds it
				}
			}
		}
	})
}

// ChancesFrom returns, for each i, the chance that point i or a later one is safe and better.
func (x Fantasies) ChancesFrom() []float64 {
	chances, hit, hits := make([]float64, len(x.Gains)), make([]bool, x.Count), 0
	for i, gains := range slices.Backward(x.Gains) {
		for f, gain := range gains {
			if gain > 0 && !hit[f] {
				hit[f] = true
				hits++
			}
		}
		chances[i] = float64(hits) / float64(x.Count)
	}
	return chances
}
