package emulate

import (
	"math"
	"testing"
)

func TestTheStepOfCounts(t *testing.T) {
	for name, c := range map[string]struct {
		values []float64
		want   float64
	}{
		"a thousand futures":     {[]float64{0, 0.004, 0.05, 0.113}, 0.001},
		"seven years of them":    {[]float64{0.00957142857142857, 0.01, 0.0547142857142857, 0.116}, 1.0 / 7000},
		"48 futures":             {[]float64{1.0 / 48, 3.0 / 48, 0.25, 1}, 1.0 / 48},
		"whole numbers":          {[]float64{-2, 0, 3, 17}, 1},
		"too few values to tell": {[]float64{0, 0, 0.5, 1}, 0},
		"tiny values":            {[]float64{1e-20, 2e-20, 4e-20, 9e-20}, 0},
		"a formula":              {[]float64{math.Pi / 100, math.E / 100, math.Sqrt2 / 100, 0.05}, 0},
	} {
		if got := stepOf(c.values); got != c.want {
			t.Errorf("%s: the step is %v, want %v", name, got, c.want)
		}
	}
}

func TestALimitOnACountLiesBetweenTwoSteps(t *testing.T) {
	e, inf := &Emulator{step: 0.01}, math.Inf(1)
	for given, want := range map[Range]Range{
		{-inf, 0.05}:  {-inf, 0.055},
		{-inf, 0.052}: {-inf, 0.055},
		{-inf, 0.058}: {-inf, 0.058}, // The true step may be finer than the one that was seen.
		{0.95, inf}:   {0.945, inf},
	} {
		if got := e.betweenSteps(given); got.Lo != want.Lo && math.Abs(got.Lo-want.Lo) > 1e-12 || got.Hi != want.Hi && math.Abs(got.Hi-want.Hi) > 1e-12 {
			t.Errorf("%v becomes %v, want %v", given, got, want)
		}
	}
}
