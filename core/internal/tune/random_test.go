package tune_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

var studies = flag.Int("studies", 25, "the number of random tunings")

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// Whatever the shape of a metric, a tuning ends, runs no cell twice, and says nothing that its runs belie.
func TestRandomTuningsEndWithAnHonestAnswer(t *testing.T) {
	for seed := range *studies {
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		x := pick(rng, continuous("x", 0, 1), continuous("x", -5, 5), continuous("x", 1e6, 1e6+1), stepped("x", 1, 3, 1), stepped("x", 0, 1, 0.001),
			core.Parameter{Name: "x", Min: new(1e-3), Max: new(1e3), Scale: core.ScaleLog}, core.Parameter{Name: "x", Min: new(0.0), Max: new(1e6), Integer: true})
		middle, steepness, futures, size, failing := rng.Float64(), pick(rng, 1, 10, -10, 1000.0), pick(rng, 1, 7, 200, 1e15), pick(rng, 1, 1, -1e9, 1e-9), pick(rng, 0, 0, 0, 0.2)
		shape := pick(rng, func(u float64) float64 { return u - middle }, func(u float64) float64 { return 0.2 - math.Abs(u-middle) },
			func(u float64) float64 { return u - middle + 0.01*math.Sin(900*u) })
		simulate := func(c core.Cell) metrics {
			u := (c[0] - *x.Min) / (*x.Max - *x.Min)
			if _, luck := math.Modf(1e5 * u * math.Pi); luck < failing {
				return nil
			}
			return metrics{"p": size * math.Round(futures/(1+math.Exp(steepness*shape(u)))) / futures}
		}
		target, tolerance := size*pick(rng, 0.05, 0.5, 0.6, 1, 2), math.Abs(size)*pick(rng, 0.01, 0.001, 1e-9)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			e := search(t.Context(), tuning(target, tolerance, x), core.Strategy{BatchSize: pick(rng, 1, 3, 8), Repeatable: true}, simulate)
			cells := slices.Clone(e.Failed)
			var below, above bool
			for _, o := range e.Observations {
				cells, below, above = append(cells, o.Cell), below || o.Metrics["p"] < target, above || o.Metrics["p"] > target
			}
			slices.SortFunc(cells, slices.Compare)
			switch {
			case e.State == core.StateSearching || e.State == core.StateWaiting || e.State == core.StateBudgetSpent, len(slices.CompactFunc(cells, slices.Equal)) < e.runs:
				t.Errorf("state %v after %d runs", e.State, e.runs)
			case e.Best == nil && below && above && !e.warns("target_among_failures"), e.State == core.StateInfeasible && len(e.Warnings) == 0:
				t.Errorf("state %v for %v, after %v and the failures %v, with %v", e.State, target, e.Observations, e.Failed, e.Warnings)
			case e.Best != nil && e.OtherSide == nil && math.Abs(e.Best.Metrics["p"]-target) > 1.001*tolerance:
				t.Errorf("%v is called tuned to %v", e.Best.Metrics, target)
			case e.OtherSide != nil && ((e.Best.Metrics["p"] < target) == (e.OtherSide.Metrics["p"] < target) || len(e.Warnings) == 0):
				t.Errorf("%v and %v are called both sides of %v, with %v", e.Best.Metrics, e.OtherSide.Metrics, target, e.Warnings)
			}
		})
	}
}
