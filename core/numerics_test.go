package core

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// examine calls everything that a belief offers, and fails on any error, NaN or infinity.
func examine(t *testing.T, s *Search, h History) (Result, Diagnostics) {
	t.Helper()
	ctx := context.Background()
	b := must(s.Fit(ctx, h))
	result, batch, diagnostics := must(b.Result(ctx, nil)), must(b.Next(ctx, nil, 3)), must(b.Diagnostics(ctx))
	outputs := []any{result, result.Best, result.Nearest, result.PredictedBest, batch, must(b.Next(ctx, batch.Cells, 2)), diagnostics}
	if len(h.Observations) > 0 {
		cells := append(batch.Cells, h.Observations[0].Cell)
		outputs = append(outputs, must(b.Predict(ctx, cells)), must(b.Score(ctx, cells)))
	}
	if text := fmt.Sprintf("%+v", outputs); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
		t.Errorf("not finite: %s", text)
	}
	if result.State != batch.State || !(result.ChanceOfBetter >= 0 && result.ChanceOfBetter <= 1) {
		t.Errorf("batch %+v with result %+v", batch, result)
	}
	return result, diagnostics
}

func altered(change func(m metrics)) simulator {
	return func(c Cell) metrics {
		m := hill(c)
		change(m)
		return m
	}
}

var eight = []Cell{{0, 0.3}, {0.15, 0.9}, {0.3, 0.1}, {0.35, 0.6}, {0.6, 1}, {0.7, 0.35}, {0.9, 0.75}, {1, 0}}

func TestAwkwardHistoriesKeepSearching(t *testing.T) {
	near := square()
	near.Parameters[0] = Parameter{Name: "x", Values: []float64{0, 0.15, 0.3, 0.3000001, 0.35, 0.45, 0.5, 0.55, 0.6, 0.7, 0.9, 1}}
	logged := square()
	logged.Metrics = []Metric{{Name: "risk", Transform: TransformLog}}
	twice := observe(hill, append(eight, eight[2])...)
	twice.Observations[8].Metrics["catch"]++
	for name, c := range map[string]struct {
		Problem
		History
		warning string
	}{
		"one observation":    {square(), observe(hill, eight[2]), "Too few"},
		"three observations": {square(), observe(hill, eight[:3]...), "Too few"},
		"constant objective": {square(), observe(altered(func(m metrics) { m["catch"] = 7 }), eight...), "catch is the same in all 8"},
		"all risks zero":     {square(), observe(altered(func(m metrics) { m["risk"] = 0 }), eight...), "risk is the same in all 8"},
		"all risks one":      {square(), observe(altered(func(m metrics) { m["risk"] = 1 }), eight...), "risk is the same in all 8"},
		"some risks zero":    {logged, observe(altered(func(m metrics) { m["risk"] = max(m["risk"]-0.01, 0) }), eight...), "zeros are"},
		"points 1e-7 apart":  {near, observe(hill, append(eight, Cell{0.3000001, 0.1})...), ""},
		"the same cell":      {square(), twice, "of the same cell gave different values of catch"},
		"cells on a line":    {square(), observe(hill, []Cell{{0, 0}, {0.1, 0}, {0.2, 0}, {0.3, 0}, {0.4, 0}, {0.5, 0}, {0.6, 0}, {0.7, 0}}...), ""},
		"nothing safe yet":   {square(), observe(hill, []Cell{{0.6, 0}, {0.6, 0.5}, {0.75, 1}, {0.7, 0.2}, {0.8, 0.7}, {0.9, 0.1}, {1, 0.4}, {1, 0.9}}...), ""},
	} {
		for presetName, preset := range bothPresets {
			t.Run(name+"/"+presetName, func(t *testing.T) {
				for _, a := range []Acquisition{0, AcquisitionCKG} {
					r, d := examine(t, must(New(c.Problem, Strategy{Preset: preset, Acquisition: a})), c.History)
					if r.State != StateSearching || !strings.Contains(strings.Join(d.Warnings, "\n"), c.warning) {
						t.Fatalf("state %d with the warnings %q", r.State, d.Warnings)
					}
				}
			})
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for name, preset := range bothPresets {
		for _, unit := range []float64{1e-153, 1e12, 1e290} {
			t.Run(fmt.Sprint(name, unit), func(t *testing.T) {
				p := square()
				*p.Constraints[0].Max *= unit
				p.Parameters[0] = stepped("x", 0, unit, 0.05*unit)
				r := wantRight(t, p, Strategy{Preset: preset}, func(c Cell) metrics {
					m := hill(Cell{c[0] / unit, c[1]})
					return metrics{"catch": m["catch"] * unit, "risk": m["risk"] * unit}
				}, 80)
				examine(t, r.belief.search, r.History)
			})
		}
	}
}

func TestAConstantObjectiveEndsOnceManyCellsAgree(t *testing.T) {
	for _, preset := range bothPresets {
		least := map[Preset]int{PresetAuto: 16, PresetClassic: space.ManyCells}[preset]
		r := wantRight(t, square(), Strategy{Preset: preset, BatchSize: least / 4}, altered(func(m metrics) { m["catch"] = 7 }), max(30, least*3/2))
		if len(r.Observations) < least {
			t.Errorf("converged after %d equal values", len(r.Observations))
		}
	}
}

func TestInfeasibleNamesTheConstraintAndTheNearestCell(t *testing.T) {
	p := square()
	p.Constraints = []Constraint{{Metric: "catch", Min: new(1.0)}, {Metric: "risk", Max: new(1e-4)}}
	for _, preset := range bothPresets {
		r := drive(t, must(New(p, Strategy{Preset: preset})), hill)
		if r.State != StateInfeasible || r.Best != nil || len(r.BrokenConstraints) != 1 || r.BrokenConstraints[0].Metric != "risk" {
			t.Fatalf("%+v", r.Result)
		}
		if !slices.Equal(r.Nearest.Cell, Cell{0, 1}) || len(r.Observations) > 60 {
			t.Errorf("nearest is %v after %d simulations", r.Nearest.Cell, len(r.Observations))
		}
	}
}

func TestFailures(t *testing.T) {
	for name, preset := range bothPresets {
		t.Run(name, func(t *testing.T) {
			// The 189 cells that fail promise the most catch, and are safe.
			p := square()
			p.Constraints = nil
			r := wantRight(t, p, Strategy{Preset: preset, Budget: 80}, func(c Cell) metrics {
				if c[0] > 0.56 {
					return nil
				}
				return hill(c)
			}, 80)
			if len(r.Failed) == 0 || len(r.Failed) > 95 {
				t.Errorf("%d failures", len(r.Failed))
			}
			wantDistinct(t, r.Failed, len(r.Failed))

			wantRight(t, square(), Strategy{Preset: preset}, func(c Cell) metrics {
				if int(math.Round(c[0]*20)*7+math.Round(c[1]*20)*3)%5 == 0 {
					return nil
				}
				return hill(c)
			}, 80)
		})
	}
	r := drive(t, must(New(square(), Strategy{})), func(Cell) metrics { return nil })
	if r.State != StateNotKnown || len(r.Failed) > space.ManyCells+8 {
		t.Errorf("a simulator that always fails ends in state %d after %d runs", r.State, len(r.Failed))
	}
}

func TestAContinuousSearchStopsAtTheEdgeOfAFailingRegion(t *testing.T) {
	p := Problem{Parameters: []Parameter{continuous("x", 0, 1), continuous("y", 0, 1)}, Objective: Objective{Metric: "catch"}}
	r := drive(t, must(New(p, Strategy{})), func(c Cell) metrics {
		if c[0] > 0.56 {
			return nil
		}
		return hill(c)
	})
	runs := len(r.Observations) + len(r.Failed)
	if r.State != StateConverged || runs > 130 || distance(r.Best.Cell, Cell{0.56, 0.41}) > 0.05 {
		t.Errorf("state %d after %d runs with best %+v", r.State, runs, r.Best)
	}
}

// randomStudy draws a study and a simulator with awkward shapes, scales and settings.
func randomStudy(rng *rand.Rand) (Problem, Strategy, simulator) {
	var p Problem
	for d := range 1 + rng.IntN(4) {
		name := fmt.Sprint("p", d)
		p.Parameters = append(p.Parameters, []Parameter{
			stepped(name, -1, 1, 0.25), stepped(name, 0, 1, 1), continuous(name, 0, 1),
			{Name: name, Values: []float64{0.5}}, {Name: name, Values: []float64{0, 1e-7, 0.1, 0.9}},
		}[rng.IntN(5)])
	}
	shapes := []func(float64) float64{
		math.Sin, math.Exp, math.Floor, func(float64) float64 { return 0 },
		func(u float64) float64 { return max(u, 0) }, func(u float64) float64 { return math.Exp(40 * u) },
	}
	surfaces := map[string]func(Cell) float64{}
	for k := range 1 + rng.IntN(3) {
		name, shape, unit := fmt.Sprint("m", k), shapes[rng.IntN(len(shapes))], []float64{1, -1, 1e-153, 1e12}[rng.IntN(4)]
		slopes := []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
		surfaces[name] = func(c Cell) (u float64) {
			for d, x := range c {
				u += slopes[d] * x
			}
			return unit * shape(u)
		}
		p.Metrics = append(p.Metrics, Metric{
			Name: name, Noisy: rng.IntN(6) == 0, NoiseSD: math.Abs(unit) * []float64{0, 0, 0, 0, 0, 0, 1e-9, 0.1}[rng.IntN(8)],
			Kernel: Kernel(rng.IntN(5)), Trend: Trend(rng.IntN(5)), Transform: Transform(rng.IntN(4)),
		})
		if limit := unit * float64(rng.IntN(3)) / 2; k > 0 {
			p.Constraints = append(p.Constraints, []Constraint{{Metric: name, Max: &limit}, {Metric: name, Min: &limit}, {Metric: name, Min: &limit, Max: &limit}}[rng.IntN(3)])
		}
	}
	p.Objective = Objective{Metric: "m0", Minimize: rng.IntN(2) == 0}
	s := Strategy{
		Preset: Preset(rng.IntN(3)), Acquisition: Acquisition(rng.IntN(7)), Kriging: Kriging(rng.IntN(3)),
		Seed: rng.Int64(), BatchSize: 3 + rng.IntN(6), InitialSize: rng.IntN(9), Budget: 1 + rng.IntN(16),
	}
	return p, s, func(c Cell) metrics {
		m := metrics{}
		for name, surface := range surfaces {
			m[name] = surface(c)
		}
		return m
	}
}

// shortStudies of the random studies run with the short tests, and the others with the long ones.
const shortStudies = 5

func TestRandomStudies(t *testing.T) { tryRandomStudies(t, 0, shortStudies) }

func tryRandomStudies(t *testing.T, from, to uint64) {
	t.Helper()
	for seed := from; seed < to; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p, strategy, simulate := randomStudy(rand.New(rand.NewPCG(seed, 0)))
			s := must(New(p, strategy))
			r := drive(t, s, simulate)
			if len(r.Observations) > strategy.Budget || r.State == StateWaiting || (r.Best == nil) == (r.Nearest == nil) {
				t.Fatalf("%d observations: %+v", len(r.Observations), r.Result)
			}
			if !r.belief.fit.Noisy {
				wantDistinct(t, list.Map(r.Observations, func(o Observation) Cell { return o.Cell }), len(r.Observations))
				for _, c := range p.Constraints {
					if r.Best != nil && !c.Holds(simulate(r.Best.Cell)[c.Metric]) {
						t.Errorf("the best cell %v breaks the limit on %s", r.Best.Cell, c.Metric)
					}
				}
			}
			strategy.Budget = 0
			examine(t, must(New(p, strategy)), r.History)
		})
	}
}

func TestHowFarACatchCollapsedDoesNotSwayItsLogarithm(t *testing.T) {
	s := must(New(square(), Strategy{Preset: PresetClassic}))
	var estimates []Estimate
	for _, collapsed := range []float64{1e-3, 1e-153} {
		h := observe(hill, eight...)
		h.Observations[0].Metrics["catch"] = collapsed
		b := must(s.Fit(t.Context(), h))
		estimates = append(estimates, must(b.Predict(t.Context(), []Cell{{0.5, 0.5}}))[0].Estimates["catch"])
		if warnings := must(b.Diagnostics(t.Context())).Warnings; !strings.Contains(strings.Join(warnings, ""), "catch is 0, or next to it, in 1 of 8") {
			t.Errorf("at %v the warnings are %q", collapsed, warnings)
		}
	}
	if estimates[0] != estimates[1] {
		t.Errorf("the estimates differ: %+v", estimates)
	}
}
