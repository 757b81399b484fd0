package gp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Pool gives a point one value from those of a group of Size points, as a rule has one from its
// cells under several models. Draws of that value are exact, and its marginals are linearized.
type Pool struct {
	Size int
	// Member returns point m of a point's group. The members of every group lie alike to each other.
	Member func(p space.Point, m int) space.Point
	// Reduce returns the group's value. If slopes is not nil, it sets them to the derivatives.
	Reduce func(values, slopes []float64) float64
	// Rank, if set, replaces the derivatives: the member whose belief ranks lowest stands for all.
	Rank func(belief dist.Mixture) float64
	// Key, if set, is the same for pools that give the same values, so that they share their forecasts.
	Key any
}

// groups returns member m of each point, for every m.
func (p *Pool) groups(points []space.Point) [][]space.Point {
	groups := make([][]space.Point, p.Size)
	for m := range groups {
		groups[m] = list.Map(points, func(x space.Point) space.Point { return p.Member(x, m) })
	}
	return groups
}

// Pooled returns the beliefs about a pool's values. Nil returns those about single points.
func (x *Mixture) Pooled(p *Pool) *Mixture {
	pooled := *x
	pooled.pool = p
	return &pooled
}

// Breadth returns the number of points that stand behind each value.
func (x *Mixture) Breadth() int {
	if x.pool == nil {
		return 1
	}
	return x.pool.Size
}

// predictPooled also adds each point's slopes, averaged over the processes, to slopes if that is not nil.
func (x *Mixture) predictPooled(points []space.Point, slopes [][]float64) Forecast {
	groups := x.pool.groups(points)
	if x.pool.Rank != nil {
		return x.predictLowest(groups, slopes)
	}
	factors := list.Map(groups, x.local.factors)
	return x.forecast(slices.Repeat([]float64{1}, len(points)), func(k int, m *Model) projection {
		return m.projectPooled(x.pool, groups, factors, func(i int, own []float64) {
			if slopes != nil {
				floats.AddScaled(slopes[i], x.Weights[k], own)
			}
		})
	})
}

func (x *Mixture) predictLowest(groups [][]space.Point, slopes [][]float64) Forecast {
	forecasts, ranks := list.Map(groups, x.Pooled(nil).Predict), make([]float64, len(groups))
	for i := range groups[0] {
		for m, f := range forecasts {
			ranks[m] = x.pool.Rank(f.At(i))
		}
		m := floats.MinIdx(ranks)
		copy(forecasts[0].At(i).Means, forecasts[m].At(i).Means)
		if copy(forecasts[0].At(i).Scales, forecasts[m].At(i).Scales); slopes != nil {
			slopes[i][m] = 1
		}
	}
	return forecasts[0]
}

// projectPooled gives a sum with the slopes a the variance Variance (a'Ka - |Va|^2 + |Ua|^2), where K
// has the correlations within a group, and V and U the members' v and u.
func (m *Model) projectPooled(pool *Pool, groups [][]space.Point, factors [][]float64, seen func(i int, slopes []float64)) projection {
	n := len(groups[0])
	p := projection{means: make([]float64, n), variances: make([]float64, n)}
	if n == 0 {
		return p
	}
	parts := list.Map(groups, func(g []space.Point) projection { return m.project(g, withCovariances) })
	within, tile := make([]lanes.Row, pool.Size), make([]lanes.Row, m.width())
	embedded := m.embed(nil, list.Map(groups, func(g []space.Point) space.Point { return g[0] }))
	transpose(tile, embedded)
	m.correlate(within, embedded, tile)
	values, a, sum := make([]float64, pool.Size), make([]float64, pool.Size), make([]float64, m.order())
	for i := range n {
		for g := range parts {
			values[g] = parts[g].means[i]
		}
		p.means[i] = pool.Reduce(values, a)
		seen(i, a)
		clear(sum)
		for g := range parts {
			a[g] *= factors[g][i]
			for j := range sum {
				sum[j] += a[g] * parts[g].solved[i/lanes.Width][j][i%lanes.Width]
			}
		}
		share := floats.Dot(sum[m.n:], sum[m.n:]) - floats.Dot(sum[:m.n], sum[:m.n])
		for g := range parts {
			share += a[g] * floats.Dot(a, within[g][:pool.Size])
		}
		p.variances[i] = m.Variance * math.Max(share, minShare)
	}
	return p
}

// A pooledJoint holds the joint belief about all members: first member 0 of each point, and so on.
type pooledJoint struct {
	*Pool
	members *Joint
	slopes  func() [][]float64
}

func (x *Mixture) jointPooled(points []space.Point) *Joint {
	members := x.Pooled(nil).Joint(slices.Concat(x.pool.groups(points)...))
	return &Joint{Forecast: x.Predict(points), size: len(points), pooled: &pooledJoint{x.pool, members, sync.OnceValue(func() [][]float64 {
		slopes := list.Map(points, func(space.Point) []float64 { return make([]float64, x.pool.Size) })
		x.predictPooled(points, slopes)
		return slopes
	})}}
}

func (j *pooledJoint) covariance(other *pooledJoint) [][]float64 {
	slopes, others := j.slopes(), other.slopes()
	n := len(others)
	cov := list.Map(slopes, func([]float64) []float64 { return make([]float64, n) })
	for at, row := range j.members.Covariance(other.members) {
		i, m := at%len(cov), at/len(cov)
		for to, v := range row {
			cov[i][to%n] += slopes[i][m] * v * others[to%n][to/n]
		}
	}
	return cov
}

func (j *pooledJoint) draw(ctx context.Context, tiles int, rng *rand.Rand, visit func(t int, rows []lanes.Row)) error {
	n := j.members.size / j.Size
	return j.members.draw(ctx, tiles, min(tiles, max(pooledWork/j.members.size, 1)), rng, func(t int, rows []lanes.Row) {
		values := make([]float64, j.Size)
		for i := range n {
			for l := range lanes.Width {
				for m := range values {
					values[m] = rows[m*n+i][l]
				}
				rows[i][l] = j.Reduce(values, nil)
			}
		}
		visit(t, rows[:n])
	})
}
