package gp

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// Dear reports whether Bound costs much less than Predict.
func (x *Mixture) Dear() bool { return x.Size() >= 3*neighbours && x.pool == nil && x.memory == nil }

// Bound is like Predict with exact means, but its scales are only upper bounds: those that the
// values nearest to the points would give alone. Their cost does not grow with the data, and they
// are tight if the points lie close together, as a stretch of a grid does.
func (x *Mixture) Bound(points []space.Point) Forecast {
	near := x.Members[0].nearest(points)
	return x.forecast(x.local.factors(points), func(_ int, m *Model) projection {
		data := Data{Labels: m.data.Labels}
		for _, i := range near {
			data.X, data.Y = append(data.X, m.data.X[i]), append(data.Y, m.data.Y[i])
			data.Known = append(data.Known, (m.noise(i)+m.Jitter)*m.Variance)
			if m.data.Short != nil {
				data.Short = append(data.Short, m.data.Short[i])
			}
		}
		local, err := Fit(data, m.Trend, m.Settings)
		if err != nil { // The neighbours do not determine the trend.
			return m.project(points, withVariances)
		}
		local.Simple = m.Simple
		return projection{means: m.project(points, meansOnly).means, variances: local.project(points, withVariances).variances}
	})
}

// nearest returns the indices of the values nearest to the centre of the points.
func (m *Model) nearest(points []space.Point) []int {
	centre := slices.Clone(points[len(points)/2]) // for its labels
	numbers := m.data.Numbers(centre)
	clear(numbers)
	for _, p := range points {
		floats.AddScaled(numbers, 1/float64(len(points)), p[:len(numbers)])
	}
	order, distances, tile := make([]int, m.n), make([]lanes.Row, m.n), make([]lanes.Row, m.width())
	transpose(tile, m.embed(nil, []space.Point{centre}))
	m.distances(distances, m.embedded, tile, lanes.SquaredEuclidean)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(distances[i][0], distances[j][0]) })
	return order[:min(neighbours, m.n)]
}
