package gp

import (
	"math"

	"github.com/leadline-opt/leadline/core/internal/lanes"
)

// A Kernel is a correlation as a function of h, a distance divided by its length.
type Kernel int

// The kernels.
const (
	Exponential Kernel = iota + 1 // exp(-h)
	Matern32                      // (1 + sqrt3 h) exp(-sqrt3 h)
	Matern52                      // (1 + sqrt5 h + 5 h^2 / 3) exp(-sqrt5 h)
	Gaussian                      // exp(-h^2 / 2)
)

// shape writes the kernel as (1 + c1 r + c2 r^2) exp(-r), where r is rate times h, or the square
// of that for the Gaussian kernel.
func (k Kernel) shape() (rate, c1, c2 float64) {
	switch k {
	case Matern32:
		return math.Sqrt(3), 1, 0
	case Matern52:
		return math.Sqrt(5), 1, 1.0 / 3
	case Gaussian:
		return 1 / math.Sqrt2, 0, 0
	}
	return 1, 0, 0
}

// norm returns how r follows from the coordinates of embedded points.
func (k Kernel) norm() lanes.Norm {
	switch k {
	case Exponential:
		return lanes.Manhattan
	case Gaussian:
		return lanes.SquaredEuclidean
	}
	return lanes.Euclidean
}

// elasticity returns d ln k / d ln length.
func (k Kernel) elasticity(h float64) float64 {
	rate, c1, c2 := k.shape()
	r := rate * h
	if k == Gaussian {
		return 2 * r * r
	}
	return r * (1 - (c1+2*c2*r)/(1+r*(c1+r*c2)))
}

// Settings are the hyperparameters of one process.
type Settings struct {
	Kernel  Kernel
	Lengths []float64
	// Radial applies a Matern kernel to the Euclidean distance. Otherwise the correlation is a
	// product over the axes.
	Radial bool
	// Nugget is the variance that belongs to single points, as a share of Variance.
	Nugget float64
	// Roughness is the share of a radial Matern kernel that is exponential instead.
	Roughness float64
	// Noise is the variance of one run of unknown noise, as a share of Variance.
	Noise float64
	// Variance is that of the process. 0 asks for an estimate, which known noise rules out.
	Variance float64

	inputWarps []inputWarp
	shears     []shear
	labels     labelParts
	sampling   samplingError
}

// polynomial returns c1 and c2 of the kernel's shape, with the rough share mixed in. A simulator that
// averages over futures adds to its smooth mean an error like a random walk, since each future changes its
// outcome at some value of a parameter.
func (s *Settings) polynomial() (c1, c2 float64) {
	_, c1, c2 = s.Kernel.shape()
	return (1 - s.Roughness) * c1, (1 - s.Roughness) * c2
}

// correlate sets rows[i] to the correlations, nugget included, between embedded point i and a
// tile of embedded points.
func (s *Settings) correlate(rows []lanes.Row, points []float64, tile []lanes.Row) {
	switch norm := s.Kernel.norm(); {
	case s.labels.counts != nil:
		s.correlateWithLabels(rows, points, tile)
	case norm == lanes.Euclidean && !s.Radial:
		s.correlateByAxis(rows, points, tile)
	default:
		c1, c2 := s.polynomial()
		lanes.Distances(rows, points, tile, norm)
		lanes.Decay(rows, c1, c2, s.Nugget)
	}
}

// correlateByAxis is the product form of the Matern kernels, which no single distance gives.
func (s *Settings) correlateByAxis(rows []lanes.Row, points []float64, tile []lanes.Row) {
	_, c1, c2 := s.Kernel.shape()
	lanes.Distances(rows, points, tile, lanes.Manhattan)
	lanes.Decay(rows, 0, 0, s.Nugget)
	for i := range rows {
		for d := range tile {
			for l, x := range &tile[d] {
				r := min(math.Abs(x-points[i*len(tile)+d]), 100)
				rows[i][l] *= 1 + r*(c1+r*c2)
			}
		}
	}
}
