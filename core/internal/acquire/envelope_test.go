package acquire

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/leadline-opt/leadline/core/internal/dist"
)

// byQuadrature is the knowledge gradient by the midpoint rule.
func byQuadrature(lines []Line) float64 {
	const step = 1e-3
	var sum float64
	for z := -9 + step/2; z < 9; z += step {
		sum += step * dist.Density(z) * lines[highest(lines, z)].at(z)
	}
	return sum - lines[highest(lines, 0)].Level
}

func TestEnvelopeMatchesQuadrature(t *testing.T) {
	// Half of the numbers come from a few values, which makes equal slopes and duplicates common.
	number := rapid.OneOf(rapid.Float64Range(-3, 3), rapid.SampledFrom([]float64{-1, 0, 0.5, 1}))
	line := rapid.Custom(func(t *rapid.T) Line { return Line{number.Draw(t, "level"), number.Draw(t, "slope")} })
	rapid.Check(t, func(t *rapid.T) {
		lines := rapid.SliceOfN(line, 1, 20).Draw(t, "lines")
		want := byQuadrature(lines)
		if got := math.Exp(LogKG(slices.Clone(lines))); !(math.Abs(got-want) < 1e-6) {
			t.Fatalf("KG = %v, quadrature gives %v", got, want)
		}
	})
}

func TestNothingToLearn(t *testing.T) {
	for name, lines := range map[string][]Line{
		"one line":     {{1, 2}},
		"duplicates":   {{1, 2}, {1, 2}, {1, 2}},
		"equal slopes": {{1, 2}, {3, 2}, {-1, 2}},
	} {
		if got := LogKG(lines); !math.IsInf(got, -1) {
			t.Errorf("%s: log KG = %v, want -Inf", name, got)
		}
	}
}

func TestSimulatedKGConverges(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	lines := []Line{{0, 0.1}, {-0.2, 1}, {-0.5, -1}, {-0.1, 0.4}, {-3, 2}}
	exact := math.Exp(LogKG(slices.Clone(lines)))
	for _, n := range []int{100, 10_000, 1_000_000} {
		draws := make([]float64, n)
		for i := range draws {
			draws[i] = rng.NormFloat64()
		}
		// One draw has a standard deviation of about 0.5.
		if got := math.Exp(LogSimulatedKG(slices.Clone(lines), draws)); math.Abs(got-exact) > 2/math.Sqrt(float64(n)) {
			t.Errorf("%d draws give %v, want %v", n, got, exact)
		}
	}
}

func TestLogEIDoesNotUnderflow(t *testing.T) {
	belief := dist.Mixture{Weights: []float64{1}, Means: []float64{0}, Scales: []float64{1}}
	if got := LogEI(belief, 40); math.Abs(got+808.2986) > 1e-4 {
		t.Errorf("log EI = %v, want -808.2986", got)
	}
	if below, above := LogEI(belief, 25-1e-9), LogEI(belief, 25+1e-9); math.Abs(below-above) > 1e-7 {
		t.Errorf("log EI jumps from %v to %v where the series takes over", below, above)
	}
}

func TestOutcomesIntegrateANormal(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		for d := range dim {
			var mass, mean, variance float64
			for _, o := range Outcomes(7*dim, dim, rand.New(rand.NewPCG(1, 2))) {
				mass, mean, variance = mass+o.Weight, mean+o.Weight*o.Z[d], variance+o.Weight*o.Z[d]*o.Z[d]
			}
			if math.Abs(mass-1) > 1e-12 || math.Abs(mean) > 1e-12 || math.Abs(variance-1) > 0.05 {
				t.Errorf("axis %d of %d: mass %v, mean %v, variance %v", d, dim, mass, mean, variance)
			}
		}
	}
}
