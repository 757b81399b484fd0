package acquire

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// winsIn returns the gains of a point, out of 100 fantasies, that gains only in those from up to to.
func winsIn(from, to int, gain float64) []float64 {
	return slices.Concat(make([]float64, from), slices.Repeat([]float64{gain}, to-from), make([]float64, 100-to))
}

func TestCover(t *testing.T) {
	for name, c := range map[string]struct {
		gains      [][]float64
		pending, n int
		longShot   float64
		want       []int
	}{
		"a twin adds nothing":            {[][]float64{winsIn(0, 60, 2), winsIn(0, 60, 1.9), winsIn(60, 70, 1)}, 0, 2, 0, []int{0, 2}},
		"each fantasy counts alike":      {[][]float64{winsIn(0, 10, 1000), winsIn(10, 40, 0.01)}, 0, 1, 0, []int{1}},
		"a pending point holds its own":  {[][]float64{winsIn(0, 60, 2), winsIn(0, 60, 1.9), winsIn(60, 70, 1)}, 1, 1, 0, []int{2}},
		"the likeliest best comes first": {[][]float64{winsIn(0, 100, 0.9), winsIn(0, 70, 1)}, 0, 2, 0, []int{1, 0}},
		"all the rest is a long shot":    {[][]float64{winsIn(0, 5, 1), winsIn(5, 9, 1)}, 0, 2, 0.05, []int{0}},
		"the next is a long shot":        {[][]float64{winsIn(0, 88, 1), winsIn(88, 92, 1), winsIn(92, 96, 1), winsIn(96, 100, 1)}, 0, 4, 0.1, []int{0}},
		"long shots that add up":         {[][]float64{winsIn(0, 9, 1), winsIn(9, 17, 1), winsIn(17, 24, 1)}, 0, 2, 0.1, []int{0, 1}},
		"an idle search gets a point":    {[][]float64{winsIn(0, 1, 1), winsIn(1, 3, 1)}, 0, 2, 0.5, []int{1}},
		"a busy search may get none":     {[][]float64{winsIn(0, 1, 1), winsIn(1, 3, 1)}, 1, 2, 0.5, nil},
		"more slots than points":         {[][]float64{winsIn(0, 10, 1), winsIn(10, 30, 1)}, 0, 5, 0, []int{1, 0}},
	} {
		if got := Cover(c.gains, c.pending, c.n, c.longShot); !slices.Equal(got, c.want) {
			t.Errorf("%s: the batch is %v, want %v", name, got, c.want)
		}
	}
}

func TestCoverMatchesTryingEveryPointAtEachStep(t *testing.T) {
	const points, fantasies, n = 40, 200, 10
	rng := rand.New(rand.NewPCG(1, 2))
	gains, top := make([][]float64, points), make([]float64, fantasies)
	for i := range gains {
		for f := range top {
			gains[i] = append(gains[i], math.Exp(rng.NormFloat64()))
			top[f] = max(top[f], gains[i][f])
		}
	}
	var want []int
	for range n {
		worth := make([]float64, points)
		for i := range worth {
			for f := range top {
				best := gains[i][f]
				for _, j := range want {
					best = max(best, gains[j][f])
				}
				worth[i] += best / top[f]
			}
		}
		want = append(want, floats.MaxIdx(worth))
	}
	got := Cover(gains, 0, n, 0)
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Errorf("the batch is %v, want %v", got, want)
	}
}
