package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A localScale lets the variance differ from place to place. A stationary process is too sure beside
// a cliff or a second peak, and too unsure where the surface is tame. So its deviation at a point
// is multiplied by how surprising the nearby observations were when they were left out.
type localScale struct {
	model *Model
	// squares has the squared standardized leave-one-out errors, scaled to a mean of 1.
	squares []float64
}

// newLocalScale returns nil, which changes nothing, if there are too few values to leave one out.
func newLocalScale(x *Mixture) *localScale {
	m := x.Members[0]
	if m.n < m.p+2 {
		return nil
	}
	s, forecast := &localScale{model: m, squares: make([]float64, m.n)}, x.LeaveOneOut()
	for i, y := range m.data.Y {
		z := (y - forecast.At(i).Mean()) / forecast.At(i).SD()
		s.squares[i] = z*z + 1e-12
	}
	floats.Scale(float64(m.n)/floats.Sum(s.squares), s.squares)
	return s
}

// factors returns each point's multiplier. The errors are weighted by the inverse fourth power of
// their distance, and their mean counts for as many observations as those weights amount to.
func (s *localScale) factors(points []space.Point) []float64 { return s.weigh(points, false) }

// weigh is factors. With leaveOut the points are the data's, and none counts its own error.
func (s *localScale) weigh(points []space.Point, leaveOut bool) []float64 {
	factors := slices.Repeat([]float64{1}, len(points))
	if s == nil {
		return factors
	}
	m := s.model
	rows, release := lanes.Borrow(m.n)
	defer release()
	embedded, tile := m.embed(nil, points), make([]lanes.Row, len(m.Lengths))
	ones, base := slices.Repeat([]float64{1}, m.n), 1.0
	if len(m.data.Numbers(m.data.X[0])) <= maxNarrowed {
		base = narrowing
	}
	for first := 0; first < len(points); first += lanes.Width {
		transpose(tile, embedded[first*len(tile):])
		lanes.Distances(rows, m.embedded, tile, lanes.SquaredEuclidean)
		for i := range rows {
			for l, d := range &rows[i] {
				rows[i][l] = 1 / (d*d + 1e-24)
			}
		}
		for i := first; leaveOut && i < min(first+lanes.Width, m.n); i++ {
			rows[i][i-first] = 0
		}
		var total, errors, squared lanes.Row
		lanes.Combine(&total, ones, rows)
		lanes.Combine(&errors, s.squares, rows)
		lanes.SumSquares(&squared, rows)
		for l := range min(lanes.Width, len(points)-first) {
			count := total[l] * total[l] / squared[l]
			factors[first+l] = base * math.Sqrt((stationarity+count*errors[l]/total[l])/(stationarity+count))
		}
	}
	return factors
}
