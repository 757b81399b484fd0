package space

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func unitSquare(step float64) *Space { return New([]Axis{Stepped(0, 1, step), Stepped(0, 1, step)}) }

func TestADesignIsBetterThanMostHypercubes(t *testing.T) {
	s := unitSquare(0.02)
	all := s.Points(s.Cells(0, s.Size()))
	for seed := range uint64(10) {
		design := s.Points(s.Design(8, rand.New(rand.NewPCG(seed, 0))).Cells)
		if mean := floats.Sum(gaps(all, design)) / float64(len(all)); mean > 0.032 {
			t.Errorf("seed %d leaves a mean squared distance of %v", seed, mean)
		}
	}
}

func TestACornerLeavesGapsAndAnotherSpreadDoesNot(t *testing.T) {
	s, rng := unitSquare(0.05), rand.New(rand.NewPCG(1, 2))
	design := s.Design(8, rng)
	if gaps := design.Gaps(s.Points(s.Design(8, rng).Cells)); len(gaps) > 0 {
		t.Errorf("another design leaves the gaps %v", gaps)
	}
	if gaps := design.Gaps([]Point{{0, 0}, {0.1, 0}, {0, 0.1}}); len(gaps) < 5 {
		t.Errorf("a corner leaves only the gaps %v", gaps)
	}
}

func TestCoveringTakesManyPointsAndAllOfTheSpace(t *testing.T) {
	s, rng := unitSquare(0.01), rand.New(rand.NewPCG(1, 2))
	spread := Halton(100, 2, rng)
	if !s.CoveredBy(spread, 100, rng) || s.CoveredBy(spread[:99], 100, rng) {
		t.Error("100 spread points should cover the square, and 99 not")
	}
	for _, p := range spread {
		floats.Scale(0.5, p)
	}
	if s.CoveredBy(spread, 100, rng) {
		t.Error("a quarter of the square covers it")
	}
}

func TestHaltonFillsEveryStretchAlike(t *testing.T) {
	points := Halton(900, 3, rand.New(rand.NewPCG(1, 2)))
	for d := range 3 {
		var counts [3][3]float64
		for _, p := range points {
			counts[int(3*p[d])][int(3*p[(d+1)%3])]++
		}
		for _, row := range counts {
			if math.Abs(slices.Min(row[:])-100) > 5 || math.Abs(slices.Max(row[:])-100) > 5 {
				t.Errorf("axis %d and the next: the ninths hold %v", d, counts)
			}
		}
	}
}

func TestASampleOfAGridIsDistinctAndFromAllOverIt(t *testing.T) {
	cells := unitSquare(0.01).Sample(50, rand.New(rand.NewPCG(1, 2)))
	if len(Distinct(cells)) != 50 || cells[0][0] > 0.03 || cells[49][0] < 0.97 {
		t.Errorf("the sample is %v", cells)
	}
}

func TestFarthestKeepsAwayFromWhatIsTakenAndFromItsOwn(t *testing.T) {
	points := []Point{{0}, {0.2}, {0.5}, {0.9}, {1}}
	if got := Farthest(points, []Point{{0}}, 9); !slices.Equal(got, []int{4, 2, 1, 3}) {
		t.Errorf("picked %v", got)
	}
}
