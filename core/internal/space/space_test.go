package space

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSteppedLevelsAreDecimals(t *testing.T) {
	for _, c := range []struct {
		lo, hi, step float64
		want         []float64
	}{
		{0.8, 1, 0.1, []float64{0.8, 0.9, 1}},
		{0, 0.35, 0.1, []float64{0, 0.1, 0.2, 0.3}},
		{-0.3, 0.1, 0.1, []float64{-0.3, -0.2, -0.1, 0, 0.1}},
		{5, 5, 1, []float64{5}},
		{0, 1, 1.0 / 3, []float64{0, 1.0 / 3, 2.0 / 3, 1}},
	} {
		if got := Stepped(c.lo, c.hi, c.step).Levels; !slices.Equal(got, c.want) {
			t.Errorf("%v to %v by %v = %v, want %v", c.lo, c.hi, c.step, got, c.want)
		}
	}
}

func TestSnap(t *testing.T) {
	axis := Listed([]float64{0.30000000000000004, 1.0 / 3, 0, 0.5, 0.5000001})
	for value, want := range map[float64]float64{0.3: 0.3, 0.30000000000000004: 0.3, 0.33333333: 1.0 / 3, 5e-17: 0, 0.5000001: 0.5000001} {
		if got, ok := axis.Snap(value); !ok || got != want {
			t.Errorf("%v snaps to %v (%v), want %v", value, got, ok, want)
		}
	}
	for _, value := range []float64{0.301, 0.50000005, -1, 1} {
		if got, ok := axis.Snap(value); ok {
			t.Errorf("%v passes for %v", value, got)
		}
	}
}

func TestDesignCoversEveryAxis(t *testing.T) {
	s := New([]Axis{Stepped(0, 100, 1), Listed([]float64{7}), {Min: -1, Max: 1}})
	points := s.Points(s.Design(8, rand.New(rand.NewPCG(1, 2))).Cells)
	if len(points) != 8 || len(points[0]) != 2 {
		t.Fatalf("design %v", points)
	}
	for d := range 2 {
		slices.SortFunc(points, func(a, b Point) int { return slices.Compare(a[d:], b[d:]) })
		if points[0][d] > 0.15 || points[7][d] < 0.85 {
			t.Errorf("axis %d is covered from %v to %v", d, points[0][d], points[7][d])
		}
	}
}

func TestClimbFollowsARidgeInAMixedSpace(t *testing.T) {
	s := New([]Axis{{Min: 0, Max: 1}, {Min: 0, Max: 1}, Stepped(0, 4, 1)})
	top := s.Climb(t.Context(), []float64{0.3, 0.35, 1}, 0.05, rand.New(rand.NewPCG(1, 2)), func(cells []Cell) (heights []float64) {
		for _, c := range cells {
			across, along := c[0]-c[1], c[0]-0.6
			heights = append(heights, -30*across*across-along*along-math.Abs(c[2]-3))
		}
		return heights
	})
	if SquaredDistance(Point(top), []float64{0.6, 0.6, 3}) > 1e-5 {
		t.Errorf("climbed to %v", top)
	}
}
