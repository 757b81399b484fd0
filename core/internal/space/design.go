package space

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"
)

// A Design is a set of cells spread over the space, with which a search starts.
type Design struct {
	Cells  []Cell
	points []Point
	// reach is the distance within which another cell stands in for one of them.
	reach float64
	// numbers is the count of a point's coordinates before those of its labels.
	numbers int
}

// Design returns up to n distinct cells: the Latin hypercube, out of several, that leaves the
// least mean squared distance from a cell to the design. Further cells bring the labels that it lacks.
func (s *Space) Design(n int, rng *rand.Rand) Design {
	d := Design{Cells: s.withEveryLabel(s.hypercube(n, rng), rng), reach: math.Inf(1), numbers: len(s.numbers)}
	if d.points = s.Points(d.Cells); len(d.points) > 1 {
		var spacing float64
		for i, p := range d.points {
			others := slices.Delete(slices.Clone(d.points), i, i+1)
			spacing += Distance(p, others[Closest(others, p)])
		}
		d.reach = designReach * spacing / float64(len(d.points))
	}
	return d
}

func (s *Space) hypercube(n int, rng *rand.Rand) []Cell {
	if !s.Continuous() && s.size <= n {
		return s.Cells(0, s.size)
	}
	probes := s.Points(s.Sample(SampleSize, rng))
	latin := samplemv.LatinHypercube{Q: distmv.NewUnitUniform(len(s.Varying), rng), Src: rng}
	var best []Cell
	least := math.Inf(1)
	for range min(max(designWork/n, 1), hypercubes) {
		cube := mat.NewDense(n, len(s.Varying), nil)
		latin.Sample(cube)
		cells := make([]Cell, n)
		for i := range cells {
			cells[i] = s.Nearest(cube.RawRowView(i))
		}
		if gap := floats.Sum(gaps(probes, s.Points(cells))); gap < least {
			best, least = cells, gap
		}
	}
	return Distinct(best)
}

func (s *Space) withEveryLabel(cells []Cell, rng *rand.Rand) []Cell {
	for _, d := range s.labelled {
		for _, label := range s.Axes[d].Levels {
			if slices.ContainsFunc(cells, func(c Cell) bool { return c[d] == label }) {
				continue
			}
			if section := s.Section(d, label); section != nil {
				cells = append(cells, section.hypercube(1, rng)...)
			}
		}
	}
	return cells
}

// Gaps returns the cells of the design that are far from all the points. Imported runs that lie in
// one corner, or a grid that was widened, leave such gaps. So does a label that no point has.
func (d Design) Gaps(points []Point) (gaps []Cell) {
	for i, p := range d.points {
		gap := !slices.ContainsFunc(points, func(q Point) bool { return Distance(p, q) <= d.reach })
		for j := d.numbers; j < len(p) && !gap; j++ {
			gap = p[j] > 0 && !slices.ContainsFunc(points, func(q Point) bool { return q[j] > 0 })
		}
		if gap {
			gaps = append(gaps, d.Cells[i])
		}
	}
	return gaps
}

// CoveredBy reports whether there are at least so many points, all over the space. Each stands for
// the part of the space that is nearest to it, and those parts must amount to at least half as many
// equal ones.
func (s *Space) CoveredBy(points []Point, many int, rng *rand.Rand) bool {
	if len(points) < many {
		return false
	}
	probes, parts := s.Points(s.Sample(SampleSize, rng)), map[int]int{}
	squares := 0
	for _, p := range probes {
		i := Closest(points, p)
		squares, parts[i] = squares+2*parts[i]+1, parts[i]+1
	}
	return len(probes)*len(probes) >= squares*many/2
}
