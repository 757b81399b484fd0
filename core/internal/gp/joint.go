package gp

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Joint is a mixture's belief about some points together. Its size grows with the points times
// the data; only Covariance and Draw build anything of points times points.
type Joint struct {
	Forecast
	size        int
	factors     []float64 // of the mixture's local scale
	projections []projection
	pooled      *pooledJoint // which then stands in for the two above
}

// Joint returns the joint belief about the noiseless values at some points.
func (x *Mixture) Joint(points []space.Point) *Joint {
	if x.pool != nil {
		return x.jointPooled(points)
	}
	j := &Joint{size: len(points), factors: x.local.factors(points), projections: make([]projection, len(x.Members))}
	j.Forecast = x.forecast(j.factors, func(k int, m *Model) projection {
		j.projections[k] = m.project(points, withCovariances)
		return j.projections[k]
	})
	return j
}

// Covariance returns the posterior covariance of each point of j with each point of other, which
// comes from the same mixture. It includes the members' disagreement.
func (j *Joint) Covariance(other *Joint) [][]float64 {
	if j.pooled != nil {
		return j.pooled.covariance(other.pooled)
	}
	x := j.mixture
	cov, gaps := make([][]float64, j.size), make([][]float64, j.size)
	for i := range cov {
		cov[i] = make([]float64, other.size)
		belief := j.At(i)
		mean := belief.Mean()
		for k, w := range x.Weights {
			gaps[i] = append(gaps[i], w*(belief.Means[k]-mean))
		}
	}
	rows := make([]lanes.Row, j.size)
	for first := 0; first < other.size; first += lanes.Width {
		width := min(lanes.Width, other.size-first)
		for k, m := range x.Members {
			m.covariances(rows, &j.projections[k], &other.projections[k], first/lanes.Width)
			factors, means := other.factors[first:][:width], other.projections[k].means[first:][:width]
			for i := range rows {
				part := cov[i][first:][:width]
				weight, gap := x.Weights[k]*x.Predictive.Variance()*j.factors[i], gaps[i][k]
				for l := range part {
					part[l] += weight*factors[l]*rows[i][l] + gap*means[l]
				}
			}
		}
	}
	return cov
}

// Draw makes joint draws of the values, and calls visit once for each tile t of them: rows[i][l] is
// point i in draw l. The calls may run at the same time, and must not keep rows. The tiles are
// shared among the members by weight, in random order.
func (j *Joint) Draw(ctx context.Context, tiles int, rng *rand.Rand, visit func(t int, rows []lanes.Row)) error {
	if j.pooled != nil {
		return j.pooled.draw(ctx, tiles, rng, visit)
	}
	return j.draw(ctx, tiles, tiles, rng, visit)
}

// draw shares the tiles among at most so many turns of the members, each of which costs a factorization.
func (j *Joint) draw(ctx context.Context, tiles, turns int, rng *rand.Rand, visit func(t int, rows []lanes.Row)) error {
	x := j.mixture
	owned := make([][]int, len(x.Members))
	order := rng.Perm(tiles)
	picks := systematic(x.Weights, turns, rng)
	for t := range tiles {
		k := picks[t*turns/tiles]
		owned[k] = append(owned[k], order[t])
	}
	seed := rng.Uint64()
	return parallel.For(ctx, len(x.Members), func(k int) {
		if len(owned[k]) == 0 {
			return
		}
		rng := rand.New(rand.NewPCG(seed, uint64(k)))
		rows, releaseRows := lanes.Borrow(j.size)
		defer releaseRows()
		root, releaseRoot := lanes.BorrowTriangle(j.size)
		defer releaseRoot()
		j.factorize(root, rows, k)
		for _, t := range owned[k] {
			var stretch lanes.Row
			for l := range stretch {
				stretch[l] = x.Predictive.Stretch(rng)
			}
			for i := range rows {
				for l := range stretch {
					rows[i][l] = rng.NormFloat64()
				}
			}
			for i := j.size - 1; i >= 0; i-- {
				var value lanes.Row
				lanes.Combine(&value, root.Row(i), rows)
				for l, v := range &value {
					rows[i][l] = j.projections[k].means[i] + j.factors[i]*stretch[l]*v
				}
			}
			visit(t, rows)
		}
	})
}

// factorize sets root to the Cholesky factor of member k's covariance matrix. Rounding can leave
// that matrix slightly indefinite, so it adds the least jitter that works.
func (j *Joint) factorize(root lanes.Triangle, work []lanes.Row, k int) {
	m, p := j.mixture.Members[k], &j.projections[k]
	clear(root) // If no jitter works, the draws must not depend on what it held.
	for jitter := minPivot; jitter < 1e3; jitter *= 100 {
		ok := root.Cholesky(work, 0, func(rows []lanes.Row, first int) {
			m.covariances(rows, p, p, first/lanes.Width)
			for i := first; i < len(rows); i++ {
				rows[i][i-first] += jitter * m.Variance
			}
		})
		if ok {
			break
		}
	}
}

// systematic draws n indices, in order, each as often as its weight says to within one.
func systematic(weights []float64, n int, rng *rand.Rand) []int {
	picks := make([]int, n)
	step := floats.Sum(weights) / float64(n)
	k, reach, offset := 0, weights[0], rng.Float64()
	for i := range picks {
		for k < len(weights)-1 && reach <= (float64(i)+offset)*step {
			k++
			reach += weights[k]
		}
		picks[i] = k
	}
	return picks
}
