package space

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Around returns n cells scattered about a cell, at a distance of about radius in the unit cube.
func (s *Space) Around(cell Cell, radius float64, n int, rng *rand.Rand) []Cell {
	centre := s.shares(cell)
	point := make([]float64, len(centre))
	cells := make([]Cell, n)
	for i := range cells {
		for j, d := range s.Varying {
			a := s.Axes[d]
			if point[j] = centre[j]; a.Labels == nil {
				point[j] += radius * rng.NormFloat64()
			}
			// A small radius would never reach another level, so try one now and then.
			switch {
			case a.Levels == nil || rng.IntN(4*len(point)) != 0:
			case a.Labels != nil:
				point[j] = rng.Float64()
			default:
				point[j] = a.share(a.Levels[min(max(a.nearest(cell[d])+2*rng.IntN(2)-1, 0), len(a.Levels)-1)])
			}
		}
		cells[i] = s.Nearest(point)
	}
	return cells
}

// Climb looks for a local maximum of height near start, and returns the best cell that it met.
//
// It is a random pattern search whose radius shrinks when no trial is better. That needs no
// gradient, follows the narrow ridges along constraints, and copes with stepped axes. It stops
// early if ctx ends.
func (s *Space) Climb(ctx context.Context, start Cell, radius float64, rng *rand.Rand, height func(cells []Cell) []float64) Cell {
	best, top := start, height([]Cell{start})[0]
	var stride []float64
	for step := 0; step < climbSteps && radius > finestMove && ctx.Err() == nil; step++ {
		trials := s.Around(best, radius, climbTrials, rng)
		if stride != nil { // Going on as before, and farther, is what gets along a ridge.
			for i, factor := range []float64{0.5, 1, 2, 4} {
				point := s.shares(best)
				floats.AddScaled(point, factor, stride)
				trials[i] = s.Nearest(point)
			}
		}
		heights := height(trials)
		if i := floats.MaxIdx(heights); heights[i] > top {
			stride = s.shares(trials[i])
			floats.Sub(stride, s.shares(best))
			best, top = trials[i], heights[i]
			radius *= shrinkOnGain
		} else {
			radius *= shrinkOnLoss
		}
	}
	return slices.Clone(best)
}
