package core

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// manyCells is the number of cells that must agree, on a value or on failing, before the whole
// space is believed to. By the rule of three, under 3% of it can then differ.
const manyCells = 100

// A design is the cells that a search starts with.
type design struct {
	cells, points [][]float64
	// reach is the distance within which another cell stands in for one of them.
	reach float64
}

func (s *Search) newDesign(size int) design {
	d := design{cells: s.space.Design(size, s.random(forDesign)), reach: math.Inf(1)}
	if d.points = s.space.Points(d.cells); len(d.points) > 1 {
		var spacing float64
		for i, p := range d.points {
			others := slices.Delete(slices.Clone(d.points), i, i+1)
			spacing += distance(p, others[nearest(others, p)])
		}
		d.reach = 1.25 * spacing / float64(len(d.points))
	}
	return d
}

// gaps returns the cells of the first design that are far from all the given ones. Imported runs
// that lie in one corner, or a grid that was widened, leave such gaps.
func (s *Search) gaps(cells [][]float64) (gaps [][]float64) {
	d, points := s.design(), s.space.Points(cells)
	for i, p := range d.points {
		if !slices.ContainsFunc(points, func(q []float64) bool { return distance(p, q) <= d.reach }) {
			gaps = append(gaps, d.cells[i])
		}
	}
	return gaps
}

// pervasive reports whether there are many points, all over the space. Each stands for the part of
// the space that is nearest to it, and those parts must amount to at least half of manyCells equal
// ones.
func (s *Search) pervasive(points [][]float64) bool {
	if len(points) < manyCells {
		return false
	}
	probes, parts := s.space.Points(s.space.Sample(sampleSize, s.random(forDesign))), map[int]int{}
	squares := 0
	for _, p := range probes {
		i := nearest(points, p)
		squares, parts[i] = squares+2*parts[i]+1, parts[i]+1
	}
	return len(probes)*len(probes) >= squares*manyCells/2
}

// nearest returns the index of the point closest to target.
func nearest(points [][]float64, target []float64) (index int) {
	least := math.Inf(1)
	for i, p := range points {
		if d := space.SquaredDistance(p, target); d < least {
			index, least = i, d
		}
	}
	return index
}

func distance(a, b []float64) float64 { return math.Sqrt(space.SquaredDistance(a, b)) }
