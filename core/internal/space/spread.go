package space

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Sample returns about n cells from all over the space, or all of them if there are no more.
func (s *Space) Sample(n int, rng *rand.Rand) []Cell {
	if !s.Continuous() && s.size <= n {
		return s.Cells(0, s.size)
	}
	if s.parts != nil {
		return s.sampleParts(n, rng)
	}
	if s.Continuous() {
		return s.sampleBox(n, rng)
	}
	cells := make([]Cell, n)
	for i := range cells { // one cell from each of n equal stretches of the numbering
		from, to := i*s.size/n, (i+1)*s.size/n
		cells[i] = s.Cell(from + rng.IntN(to-from))
	}
	return cells
}

// sampleBox passes over most draws that break a condition, and moves the others to its boundary,
// where an optimum often lies.
func (s *Space) sampleBox(n int, rng *rand.Rand) (cells []Cell) {
	draws := n
	if len(s.conditions) > 0 {
		draws *= oversampling
	}
	for i, shares := range Halton(draws, len(s.Varying), rng) {
		if cell := s.at(shares); len(cells) < n && (s.Allows(cell) || i%oversampling == 0) {
			cells = append(cells, s.Nearest(shares))
		}
	}
	return Distinct(cells)
}

// Halton returns n quasi-random points of the unit cube: a Halton sequence, shifted at random
// with wrap-around. gonum's is scrambled in another way, which would change every search of the
// published method for a given seed.
func Halton(n, dim int, rng *rand.Rand) []Point {
	points := matrix[Point](n, dim)
	base := 1
	for d := range dim {
		base = nextPrime(base)
		shift := rng.Float64()
		digits := rng.Perm(base) // Scrambling the digits breaks up the stripes of large bases.
		for i, point := range points {
			u, place := shift, 1.0
			for rest, span := i, 1; span < n; rest, span = rest/base, span*base {
				place /= float64(base)
				u += place * float64(digits[rest%base])
			}
			point[d] = u - math.Floor(u)
		}
	}
	return points
}

func nextPrime(n int) int {
	for n++; ; n++ {
		divisor := 2
		for n%divisor != 0 {
			divisor++
		}
		if divisor == n {
			return n
		}
	}
}

// gaps returns the squared distance from each point to the nearest of others.
func gaps(points, others []Point) []float64 {
	gap := slices.Repeat([]float64{math.MaxFloat64}, len(points))
	for _, other := range others {
		narrow(gap, points, other)
	}
	return gap
}

func narrow(gap []float64, points []Point, other Point) {
	for i, p := range points {
		if d := SquaredDistance(p, other); d < gap[i] {
			gap[i] = d
		}
	}
}

// Farthest returns the indices of up to n points, each the farthest from taken and from those
// before it. A point that is in taken is never returned.
func Farthest(points, taken []Point, n int) (picks []int) {
	gap := gaps(points, taken)
	for len(picks) < n && len(points) > 0 {
		i := floats.MaxIdx(gap)
		if gap[i] == 0 {
			break
		}
		picks = append(picks, i)
		narrow(gap, points, points[i])
	}
	return picks
}
