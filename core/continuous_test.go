package core

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// A testProblem minimizes f subject to each c <= 0 (Sasena 2002).
type testProblem struct {
	name    string
	x, y    [2]float64
	optimum float64
	f       func(x, y float64) float64
	c       []func(x, y float64) float64
}

func sq(v float64) float64 { return v * v }

var testProblems = []testProblem{
	{"Mystery", [2]float64{0, 5}, [2]float64{0, 5}, -1.174274,
		func(x, y float64) float64 {
			return 2 + 0.01*sq(y-x*x) + sq(1-x) + 2*sq(2-y) + 7*math.Sin(x/2)*math.Sin(0.7*x*y)
		},
		[]func(x, y float64) float64{func(x, y float64) float64 { return -math.Sin(x - y - math.Pi/8) }}},
	{"NewBranin", [2]float64{-5, 10}, [2]float64{0, 15}, -268.788505,
		func(x, y float64) float64 { return -sq(x-10) - sq(y-15) },
		[]func(x, y float64) float64{func(x, y float64) float64 {
			return sq(y-5.1*sq(x/math.Pi)/4+5*x/math.Pi-6) + 10*(1-1/(8*math.Pi))*math.Cos(x) + 5
		}}},
	{"TestFunction2", [2]float64{0, 1}, [2]float64{0, 1}, -0.748308,
		func(x, y float64) float64 { return -sq(x-1) - sq(y-0.5) },
		[]func(x, y float64) float64{
			func(x, y float64) float64 { return (sq(x-3)+sq(y+2))*math.Exp(-math.Pow(y, 7)) - 12 },
			func(x, y float64) float64 { return 10*x + y - 7 },
			func(x, y float64) float64 { return sq(x-0.5) + sq(y-0.5) - 0.2 },
		}},
}

// regret spends 10 first points and up to 40 more, one at a time. It returns the regret at the
// recommendation as a share of the optimum's size, or +Inf if the recommendation is not feasible.
func (tp testProblem) regret(t testing.TB, strategy Strategy, noise float64, seed int) float64 {
	p := Problem{
		Parameters: []Parameter{continuous("x", tp.x[0], tp.x[1]), continuous("y", tp.y[0], tp.y[1])},
		Objective:  Objective{Metric: "f", Minimize: true},
		Metrics:    []Metric{{Name: "f", NoiseSD: noise}},
	}
	for k := range tp.c {
		p.Constraints = append(p.Constraints, Constraint{Metric: fmt.Sprint("c", k), Max: new(0.0)})
	}
	rng := rand.New(rand.NewPCG(uint64(seed), 0))
	strategy.Seed, strategy.InitialSize, strategy.BatchSize, strategy.Budget, strategy.Tolerance = int64(seed), 10, 1, 50, new(0.0)
	at := drive(t, must(New(p, strategy)), func(c Cell) metrics {
		m := metrics{"f": tp.f(c[0], c[1]) + noise*rng.NormFloat64()}
		for k, f := range tp.c {
			m[fmt.Sprint("c", k)] = f(c[0], c[1])
		}
		return m
	}).PredictedBest.Cell
	if slices.ContainsFunc(tp.c, func(f func(x, y float64) float64) bool { return f(at[0], at[1]) > 0 }) {
		return math.Inf(1)
	}
	return (tp.f(at[0], at[1]) - tp.optimum) / math.Abs(tp.optimum)
}

func TestAMixedSearchStopsAtItsTolerance(t *testing.T) {
	p := square()
	p.Parameters[0] = continuous("x", 0, 1)
	best := math.Inf(-1)
	for y := range 21 { // The limit binds at x = 0.4 + 0.3 y.
		best = max(best, hill(Cell{0.4 + 0.015*float64(y), float64(y) / 20})["catch"])
	}
	for _, strategy := range []Strategy{{}, {Tolerance: new(0.1)}, {Acquisition: AcquisitionKG, Tolerance: new(0.1), Certainty: 0.99}} {
		r := drive(t, must(New(p, strategy)), hill)
		if r.State != StateConverged || r.Best.Metrics["catch"] < best-0.1 || len(r.Observations) > 100 {
			t.Errorf("%+v: best %+v after %d simulations, want %v", strategy, r.Best, len(r.Observations), best)
		}
	}
}

// BenchmarkRegret has one seed for each iteration: run it with -benchtime 20x.
func BenchmarkRegret(b *testing.B) {
	for _, tp := range testProblems {
		for _, c := range []struct {
			name     string
			strategy Strategy
			noise    float64
		}{
			{"exact/cKG", Strategy{Acquisition: AcquisitionCKG}, 0},
			{"noisy/cKG", Strategy{Acquisition: AcquisitionCKG}, 1},
			{"noisy/AEI", Strategy{Acquisition: AcquisitionAEI}, 1},
			{"noisy/EI", Strategy{Acquisition: AcquisitionEI}, 1},
			// cKG that may also run cells which history matching would rule out.
			{"noisy/unconfined", Strategy{Acquisition: AcquisitionCKG, Threshold: 1e-9}, 1},
		} {
			b.Run(tp.name+"/"+c.name, func(b *testing.B) {
				var regrets []float64
				for b.Loop() {
					regrets = append(regrets, 100*tp.regret(b, c.strategy, c.noise, len(regrets)))
				}
				b.Logf("by seed, in percent: %.2g", regrets)
				slices.Sort(regrets)
				n := len(regrets)
				b.ReportMetric((regrets[(n-1)/2]+regrets[n/2])/2, "median-%")
				b.ReportMetric(stat.Quantile(0.9, stat.Empirical, regrets, nil), "p90-%")
			})
		}
	}
}
