package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/lanes"
)

const (
	// stationarity is the weight, in observations, of the belief that the variance is the same
	// everywhere.
	stationarity = 4
	// narrowing shrinks every belief a little, as simulators are tamer than draws of a process. It
	// is measured on real tables with up to maxNarrowed axes. With more axes there is more room to
	// hide a better cell, and it would double the misses.
	narrowing   = 0.87
	maxNarrowed = 2
)

// A surprise lets the variance differ from place to place. A stationary process is too sure beside
// a cliff or a second peak, and too unsure where the surface is tame. So its deviation at a point
// is multiplied by how surprising the nearby observations were when they were left out.
type surprise struct {
	model *Model
	// squares has the squared standardized leave-one-out errors, scaled to a mean of 1.
	squares []float64
}

// newSurprise returns nil, which changes nothing, if there are too few values to leave one out.
func newSurprise(x *Mixture) *surprise {
	m := x.Members[0]
	if m.n < m.p+2 {
		return nil
	}
	s, forecast := &surprise{model: m, squares: make([]float64, m.n)}, x.LeaveOneOut()
	for i, y := range m.data.Y {
		z := (y - forecast.At(i).Mean()) / forecast.At(i).SD()
		s.squares[i] = z*z + 1e-12
	}
	floats.Scale(float64(m.n)/floats.Sum(s.squares), s.squares)
	return s
}

// factors returns each point's multiplier. The errors are weighted by the inverse fourth power of
// their distance, and their mean counts for as many observations as those weights amount to.
func (s *surprise) factors(points [][]float64) []float64 {
	factors := slices.Repeat([]float64{1}, len(points))
	if s == nil {
		return factors
	}
	m := s.model
	rows, release := lanes.Borrow(m.n)
	defer release()
	embedded, tile := m.embed(nil, points), make([]lanes.Row, len(m.Lengths))
	ones, base := slices.Repeat([]float64{1}, m.n), 1.0
	if len(m.Lengths) <= maxNarrowed {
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
