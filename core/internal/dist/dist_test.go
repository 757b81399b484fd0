package dist

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestStudentTablesMatchGonum(t *testing.T) {
	for _, freedom := range []int{3, 10, 200} {
		exact := distuv.StudentsT{Mu: 1, Sigma: 2, Nu: float64(freedom)}
		m := Mixture{Weights: []float64{1}, Means: []float64{1}, Scales: []float64{2}, Predictive: Student(freedom)}
		for x := -7.0; x < 9; x += 0.37 {
			if got, want := m.Between(x, math.Inf(1)), exact.Survival(x); math.Abs(got/want-1) > 1e-4 {
				t.Errorf("%d degrees: P(above %v) = %v, want %v", freedom, x, got, want)
			}
			want := quad.Fixed(exact.Survival, x, math.Inf(1), 300, nil, 0)
			if got := math.Exp(m.LogExcess(x)); math.Abs(got/want-1) > 1e-3 {
				t.Errorf("%d degrees: excess over %v = %v, want %v", freedom, x, got, want)
			}
		}
	}
}

func TestTheStandardizedFormHasVarianceOne(t *testing.T) {
	exact, rng := distuv.StudentsT{Sigma: math.Sqrt(0.5), Nu: 4}, rand.New(rand.NewPCG(1, 2))
	m := Mixture{Weights: []float64{1}, Means: []float64{0}, Scales: []float64{1}, Predictive: Standardized(4)}
	var beyond float64
	for range 100_000 {
		if m.Predictive.Stretch(rng)*rng.NormFloat64() > 2 {
			beyond += 1e-5
		}
	}
	tail, excess := exact.Survival(2), quad.Fixed(exact.Survival, 2, math.Inf(1), 300, nil, 0)
	if math.Abs(m.SD()-1) > 1e-12 || math.Abs(m.Between(2, math.Inf(1))/tail-1) > 1e-4 || math.Abs(beyond/tail-1) > 0.06 || math.Abs(math.Exp(m.LogExcess(2))/excess-1) > 1e-3 {
		t.Errorf("deviation %v, tail %v and %v of the draws (want %v), excess %v (want %v)", m.SD(), m.Between(2, math.Inf(1)), beyond, tail, math.Exp(m.LogExcess(2)), excess)
	}
}

func TestQuantileInvertsTheMixture(t *testing.T) {
	for _, predictive := range []*T{nil, Student(4)} {
		m := Mixture{Weights: []float64{0.6, 0.3, 0.1}, Means: []float64{0, 5, -40}, Scales: []float64{0.01, 1, 3}, Predictive: predictive}
		for _, p := range []float64{0.025, 0.5, 0.975} {
			if got := m.Between(math.Inf(-1), m.Quantile(p)); math.Abs(got-p) > 1e-8 {
				t.Errorf("the %v quantile has %v below it", p, got)
			}
		}
	}
}

func TestFarTailsKeepTheirPrecision(t *testing.T) {
	m := Mixture{Weights: []float64{1}, Means: []float64{0}, Scales: []float64{1}}
	if got := m.Between(10, math.Inf(1)); math.Abs(got/7.619853024160527e-24-1) > 1e-10 {
		t.Errorf("P(Z > 10) = %v", got)
	}
	if got := m.Between(math.Inf(-1), math.Inf(1)); got != 1 {
		t.Errorf("P(anything) = %v", got)
	}
}
