package trials

import (
	"fmt"
	"math"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

// A tuning asks for the most catch at which a metric has an exact value. best is that catch.
type tuning struct {
	name         string
	parameters   []core.Parameter
	target, best float64
	at           func(c core.Cell) (catch, tuned float64)
}

var tunings = []tuning{
	{"risk", []core.Parameter{continuous("F", 0.05, 0.6)}, 0.05, 194.274, func(c core.Cell) (float64, float64) {
		return 1000 * c[0] * (0.9 - c[0]), 3 * math.Pow(c[0], 4)
	}},
	{"share-of-500", []core.Parameter{continuous("F", 0, 2)}, 0.6, 0.71891, func(c core.Cell) (float64, float64) {
		return c[0], math.Round(500/(1+math.Exp(5*(c[0]-0.8)))) / 500
	}},
	{"zero", []core.Parameter{continuous("F", 0, 1)}, 0, 10.69315, func(c core.Cell) (float64, float64) {
		return 10 + c[0], 2 - math.Exp(c[0])
	}},
	{"two-parameters", []core.Parameter{continuous("x", 0, 1), continuous("y", 0, 1)}, 0.05, 163.704, func(c core.Cell) (float64, float64) {
		return 400*c[0]*(1.3-c[0]) - 12*c[1], 0.4 * c[0] * c[0] * c[0] / (1 + 2*c[1])
	}},
}

func (u tuning) search(t testing.TB, seed int) (e ending, met bool) {
	p := usual(u.parameters...)
	p.Constraints = []core.Constraint{{Metric: "tuned", Min: &u.target, Max: &u.target}}
	e = search(t.Context(), p, core.Strategy{Seed: int64(seed), Budget: 120}, func(c core.Cell) metrics {
		catch, tuned := u.at(c)
		return metrics{"catch": catch, "tuned": tuned}
	})
	return e, e.State == core.StateConverged && e.Limits[0].Holds(e.Best.Metrics["tuned"]) && math.Abs(e.Best.Metrics["catch"]/u.best-1) < 0.005
}

func TestAnExactTargetIsMetWithinTheToleranceThatTheResultShows(t *testing.T) {
	for i, tolerance := range []float64{0.00025, 0.003} {
		u := tunings[i]
		if e, met := u.search(t, 0); !met || e.runs > 32 || math.Abs(*e.Limits[0].Max-u.target-tolerance) > 1e-12 || math.Abs(u.target-*e.Limits[0].Min-tolerance) > 1e-12 {
			t.Errorf("%s: best is %+v after %d runs, within %v to %v", u.name, e.Best, e.runs, *e.Limits[0].Min, *e.Limits[0].Max)
		}
	}
}

func TestAnExactBoundGetsNoTolerance(t *testing.T) {
	p := usual(continuous("F", 0, 1))
	p.Constraints = []core.Constraint{{Metric: "risk", Min: new(0.0), Max: new(0.0)}}
	e := search(t.Context(), p, core.Strategy{Budget: 24}, func(c core.Cell) metrics { return metrics{"catch": c[0], "risk": max(c[0]-0.4, 0)} })
	if e.Best.Metrics["risk"] != 0 || e.Best.Cell[0] < 0.35 || *e.Limits[0].Max != 0 {
		t.Errorf("best is %+v, with a limit of %v", e.Best, *e.Limits[0].Max)
	}
}

func BenchmarkTargets(b *testing.B) {
	for _, u := range tunings {
		var met, runs, rounds, most float64
		for seed := range *seeds {
			e, ok := u.search(b, *first+seed)
			met, runs, rounds, most = met+count(ok), runs+float64(e.runs), rounds+float64(e.rounds), max(most, float64(e.runs))
		}
		n := float64(*seeds)
		fmt.Printf("%-16s %5.1f%% met, %5.1f runs, %4.1f rounds, %.0f runs at most\n", u.name, 100*met/n, runs/n, rounds/n, most)
	}
}
