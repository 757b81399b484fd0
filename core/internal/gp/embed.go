package gp

import (
	"slices"

	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// An inputWarp moves an axis's levels a share of the way towards equal steps. People tend to space
// levels closely where a surface changes fast.
type inputWarp struct {
	axis   int
	levels []float64 // from 0 to 1
	share  float64
}

func (e inputWarp) apply(x float64) float64 {
	i, _ := slices.BinarySearch(e.levels, x)
	i = min(max(i, 1), len(e.levels)-1)
	rank := float64(i) - (e.levels[i]-x)/(e.levels[i]-e.levels[i-1])
	return x + e.share*(rank/float64(len(e.levels)-1)-x)
}

// A shear stretches one diagonal of two axes and shrinks the other, keeping areas. It lets the
// correlation follow a ridge along which two parameters make up for each other.
type shear struct {
	i, j       int
	cosh, sinh float64
}

// width returns the number of coordinates of an embedded point.
func (s *Settings) width() int {
	if s.labels.counts == nil {
		return len(s.Lengths)
	}
	return s.labels.numbers + 2*len(s.labels.counts)
}

// embed appends the points' coordinates in which distances are the kernel's r.
func (s *Settings) embed(dst []float64, points []space.Point) []float64 {
	rate, _, _ := s.Kernel.shape()
	numbers := s.width() - 2*len(s.labels.counts)
	dst = slices.Grow(dst, len(points)*s.width())
	for _, p := range points {
		dst = append(dst, p[:numbers]...)
		z := dst[len(dst)-numbers:]
		for _, e := range s.inputWarps {
			z[e.axis] = e.apply(z[e.axis])
		}
		for d := range z {
			z[d] *= rate / s.Lengths[d]
		}
		for _, h := range s.shears {
			z[h.i], z[h.j] = h.cosh*z[h.i]+h.sinh*z[h.j], h.sinh*z[h.i]+h.cosh*z[h.j]
		}
		dst = s.embedLabels(dst, p, rate)
	}
	return dst
}

// distances is lanes.Distances for embedded points.
func (s *Settings) distances(rows []lanes.Row, points []float64, tile []lanes.Row, norm lanes.Norm) {
	if s.labels.counts == nil {
		lanes.Distances(rows, points, tile, norm)
		return
	}
	numeric, release := lanes.Borrow(len(rows))
	defer release()
	s.labels.distances(rows, numeric, points, tile, norm)
}

// transpose copies up to a tile of points, stored one after another, into one row per axis.
func transpose(tile []lanes.Row, points []float64) {
	for d := range tile {
		for l := 0; l < lanes.Width && l*len(tile) < len(points); l++ {
			tile[d][l] = points[l*len(tile)+d]
		}
	}
}
