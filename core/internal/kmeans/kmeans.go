// Package kmeans groups points by the algorithm of Hartigan and Wong (1979).
package kmeans

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// maxPasses guards against cycles that rounding could cause. Real runs need fewer than ten.
const maxPasses = 50

// Cluster returns the group of each point, starting from the given distinct points as centres.
// It moves one point at a time while that lowers the weighted sum of squared distances to the
// centres, so no group ever becomes empty. Weights are above 0.
func Cluster(points []space.Point, weights []float64, starts []int) []int {
	c := newClustering(points, weights, starts)
	for pass := 0; len(starts) > 1 && pass < maxPasses && c.optimalTransfers(); pass++ {
		c.quickTransfers()
	}
	return c.group
}

// Starts picks up to k distinct points by k-means++: each with a probability proportional to its
// weight times its squared distance to those already picked.
func Starts(points []space.Point, weights []float64, k int, rng *rand.Rand) []int {
	var starts []int
	odds := slices.Clone(weights)
	for len(starts) < k {
		pick, total := -1, 0.0
		for i, o := range odds {
			if total += o; o > 0 && rng.Float64()*total < o {
				pick = i
			}
		}
		if pick < 0 {
			break
		}
		for i, p := range points {
			if o := weights[i] * space.SquaredDistance(p, points[pick]); len(starts) == 0 || o < odds[i] {
				odds[i] = o
			}
		}
		starts = append(starts, pick)
	}
	return starts
}

type clustering struct {
	points        []space.Point
	weights       []float64
	group, second []int // for each point, its group and the next best
	centres       []space.Point
	mass          []float64
	size          []int
}

func newClustering(points []space.Point, weights []float64, starts []int) *clustering {
	c := &clustering{
		points: points, weights: weights,
		group: make([]int, len(points)), second: make([]int, len(points)),
		mass: make([]float64, len(starts)), size: make([]int, len(starts)),
	}
	for range starts {
		c.centres = append(c.centres, make([]float64, len(points[0])))
	}
	for i, p := range points {
		nearest, next := math.Inf(1), math.Inf(1)
		for g, start := range starts {
			if d := space.SquaredDistance(p, points[start]); d < nearest {
				c.group[i], c.second[i], nearest, next = g, c.group[i], d, nearest
			} else if d < next {
				c.second[i], next = g, d
			}
		}
		c.add(i, c.group[i], 1)
	}
	return c
}

// add puts point i into group g, or takes it out if sign is -1.
func (c *clustering) add(i, g, sign int) {
	w := float64(sign) * c.weights[i]
	c.size[g] += sign
	c.mass[g] += w
	for d, x := range c.points[i] {
		c.centres[g][d] += w / c.mass[g] * (x - c.centres[g][d])
	}
}

// cost is what point i adds, or would add, to the sum of squares of group g, per unit of weight.
func (c *clustering) cost(i, g int) float64 {
	w := c.weights[i]
	if g == c.group[i] {
		w = -w
	}
	return space.SquaredDistance(c.points[i], c.centres[g]) * c.mass[g] / (c.mass[g] + w)
}

// transfer moves point i to its next best group if that is cheaper.
func (c *clustering) transfer(i int) bool {
	from, to := c.group[i], c.second[i]
	if c.size[from] == 1 || c.cost(i, to) >= c.cost(i, from)*(1-1e-12) {
		return false
	}
	c.add(i, from, -1)
	c.add(i, to, 1)
	c.group[i], c.second[i] = to, from
	return true
}

// optimalTransfers offers each point every group, and reports whether any point moved.
func (c *clustering) optimalTransfers() (moved bool) {
	for i := range c.points {
		least := c.cost(i, c.second[i])
		for g := range c.centres {
			if cost := c.cost(i, g); g != c.group[i] && cost < least {
				least, c.second[i] = cost, g
			}
		}
		moved = c.transfer(i) || moved
	}
	return moved
}

// quickTransfers offers each point its next best group only, until all have declined in a row.
func (c *clustering) quickTransfers() {
	n := len(c.points)
	for step, declined := 0, 0; declined < n && step < maxPasses*n; step++ {
		declined++
		if c.transfer(step % n) {
			declined = 0
		}
	}
}
