package gp

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A simulator is rougher in some parts than in others, so the variance at a point is itself unknown. It has
// an inverse gamma prior about the process's, with the weight of a few observations. That has two effects.
// The leave-one-out errors nearby move it, which is the local scale. And a prediction's error is not normal
// but Student's t with those few degrees of freedom: mostly smaller, and now and then far larger.
var heavyTails = sync.OnceValue(func() *dist.T { return dist.Standardized(stationarity) })

// A localScale multiplies the deviation at a point by how surprising the nearby observations were when
// they were left out.
type localScale struct {
	model *Model
	// squares has the squared standardized leave-one-out errors, scaled to a mean of 1.
	squares []float64
	// corners has the corner of each observation.
	corners []float64
	prior   Prior
}

// newLocalScale returns nil, which changes nothing, if there are too few values to leave one out.
func newLocalScale(x *Mixture, prior Prior) *localScale {
	m := x.Members[0]
	if m.n < m.p+2 {
		return nil
	}
	s, forecast := &localScale{model: m, prior: prior}, x.LeaveOneOut()
	for i, y := range m.data.Y {
		z := (y - forecast.At(i).Mean()) / forecast.At(i).SD()
		s.squares, s.corners = append(s.squares, z*z+1e-12), append(s.corners, corner(m.data.Numbers(m.data.X[i])))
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
	embedded, tile := m.embed(nil, points), make([]lanes.Row, m.width())
	ones := slices.Repeat([]float64{1}, m.n)
	for first := 0; first < len(points); first += lanes.Width {
		transpose(tile, embedded[first*len(tile):])
		m.distances(rows, m.embedded, tile, lanes.SquaredEuclidean)
		for i := range rows {
			for l, d := range &rows[i] {
				rows[i][l] = 1 / (d*d + 1e-24)
			}
		}
		for i := first; leaveOut && i < min(first+lanes.Width, m.n); i++ {
			rows[i][i-first] = 0
		}
		var total, errors, corners, squared lanes.Row
		lanes.Combine(&total, ones, rows)
		lanes.Combine(&errors, s.squares, rows)
		lanes.Combine(&corners, s.corners, rows)
		lanes.SumSquares(&squared, rows)
		for l := range min(lanes.Width, len(points)-first) {
			count := total[l] * total[l] / squared[l]
			variance := (stationarity + count*errors[l]/total[l]) / (stationarity + count)
			if s.prior.Noisy { // Small errors are then luck, and no sign of a tame surface.
				variance = max(variance, 1)
			}
			factors[first+l] = s.expected(m.data.Numbers(points[first+l]), corners[l]/total[l]) * math.Sqrt(variance)
		}
	}
	return factors
}

// expected returns the factor at a point before any error is seen. near is the corner of the runs about it.
func (s *localScale) expected(numbers space.Point, near float64) float64 {
	switch {
	case !s.prior.Erratic:
		return (1 + cornerWidening*max(corner(numbers)-near, 0)) * s.inGap(numbers)
	case len(numbers) <= 2:
		return erraticNarrowing
	}
	return 1
}

// inGap widens an objective of one or two parameters far from every run, where a second peak may hide.
func (s *localScale) inGap(numbers space.Point) float64 {
	if !s.prior.Objective || len(numbers) > 2 {
		return 1
	}
	u := math.Inf(1)
	for _, x := range s.model.data.X {
		u = min(u, space.SquaredDistance(numbers, x)/(halfGap*halfGap))
	}
	return 1 + gapWidening*u*u/(1+u*u)
}

// corner is 1 where three or more parameters are all at their ends, and falls fast to 0. Some rules pay only
// there, and no first design goes there. So a point is less known the deeper it is in a corner than the runs near it.
func corner(numbers space.Point) float64 {
	if len(numbers) < 3 {
		return 0
	}
	depth := math.Ldexp(1, min(cornerAxes-len(numbers), 0))
	for _, x := range numbers {
		depth *= min((2*x-1)*(2*x-1), 1)
	}
	return depth
}
