package warp

import (
	"math"
	"testing"
)

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-6*math.Abs(want)+1e-9 }

var catches = []float64{0, 2, 6, 9, 10}

func TestValuesOfEachKind(t *testing.T) {
	for name, c := range map[string]struct {
		Warp
		y, want float64
	}{
		"linear, lowest":               {NewLinear(catches), 0, -1},
		"linear, highest":              {NewLinear(catches), 10, 1},
		"linear, equal values":         {NewLinear([]float64{4, 4}), 6, 1},
		"linear, only zeros":           {NewLinear([]float64{0}), 3, 3},
		"linear, all of float64":       {NewLinear([]float64{-math.MaxFloat64, math.MaxFloat64}), math.MaxFloat64, 1},
		"log":                          {NewLog(catches, 0), 5, math.Log(0.5)},
		"log, half the least positive": {NewLog(catches, 0), 0, math.Log(0.1)},
		"log, negligible":              {NewLog(catches, 3), 2, math.Log(0.3)},
		"log, a ratio that underflows": {NewLog([]float64{1e-300, 1e300}, 0), 1e-300, -600 * math.Ln10},
		"soft log":                     {NewSoftLog(0.01), 0.05, math.Asinh(5)},
		"asinh, the median distance":   {NewAsinh(catches, 10, 0), 4, math.Asinh(-1)},
		"asinh, the least width":       {NewAsinh(catches, 10, 12), 4, math.Asinh(-0.5)},
		"asinh, ties at the centre":    {NewAsinh([]float64{0, 10, 10, 10}, 10, 0), 0, math.Asinh(-10)},
		"reversed":                     {NewLinear(catches).Reversed(), 10, -1},
	} {
		if got := c.Apply(c.y); !near(got, c.want) {
			t.Errorf("%s: %v maps to %v, want %v", name, c.y, got, c.want)
		}
	}
}

func TestInvertAndUnitAgreeWithApply(t *testing.T) {
	for _, plain := range []Warp{NewLinear(catches), NewLog(catches, 0), NewSoftLog(0.5), NewAsinh(catches, 10, 0)} {
		for _, w := range []Warp{plain, plain.Reversed(), plain.WithSteps(3, 8, 1)} {
			for _, y := range []float64{1.5, 5, 9.5, 400} {
				if back := w.Invert(w.Apply(y)); !near(back, y) {
					t.Errorf("%+v: %v comes back as %v", w, y, back)
				}
				const h = 1e-5
				if want := 2 * h / math.Abs(w.Apply(y+h)-w.Apply(y-h)); !near(w.Unit(y), want) {
					t.Errorf("%+v: the unit at %v is %v, differences give %v", w, y, w.Unit(y), want)
				}
			}
			if y := w.Invert(1e6); math.IsInf(y, 0) {
				t.Errorf("%+v: a far value comes back as %v", w, y)
			}
		}
	}
}

func TestAReversedRangeKeepsItsOrderAndItsOpenEnd(t *testing.T) {
	if lo, hi := NewLinear(catches).Reversed().Bounds(math.Inf(-1), 10); lo != -1 || !math.IsInf(hi, 1) {
		t.Errorf("up to 10 maps to %v to %v", lo, hi)
	}
}

func TestAStepPutsAValueOnTheLimitWellInside(t *testing.T) {
	w := NewLinear(catches).WithSteps(0, 0, 1)
	lo, hi := w.Bounds(0, 0)
	if at := w.Apply(0); at-lo != 0.5 || hi-at != 0.5 || !near(w.Apply(1e-9), hi+0.5) || !near(w.Apply(-1e-9), lo-0.5) {
		t.Errorf("0 maps to %v, its range to %v to %v, and just above it to %v", at, lo, hi, w.Apply(1e-9))
	}
	if got := w.Invert(hi); got != 0 {
		t.Errorf("the middle of the step comes back as %v", got)
	}
}
