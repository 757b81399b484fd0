package tune_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

func risk(f float64) float64    { return 3 * math.Pow(f, 4) }
func counted(f float64) float64 { return math.Floor(48*risk(f)) / 48 }
func green(f float64) float64   { return math.Round(2000/(1+math.Exp(9*(f-0.35)))) / 2000 }
func hump(f float64) float64    { return 1000 * f * (0.9 - f) }

var (
	anyF  = continuous("F", 0.05, 0.6)
	gridF = stepped("F", 0.05, 0.6, 0.01)
)

// released asks as before there was equals.
func released(target float64, parameters ...core.Parameter) core.Problem {
	return core.Problem{Parameters: parameters, Objective: core.Objective{Metric: "catch"}, Constraints: []core.Constraint{{Metric: "p", Min: &target, Max: &target}}}
}

// eachBatch runs a test one run at a time, and with batches of 8.
func eachBatch(t *testing.T, p core.Problem, simulate simulator, right func(e ending) bool) {
	t.Helper()
	for _, batch := range []int{1, 8} {
		if e := search(t.Context(), p, core.Strategy{BatchSize: batch}, simulate); !right(e) {
			t.Errorf("in batches of %d: state %v after %d runs in %d rounds\nbest %+v\nother side %+v\nnearest %+v\n%v",
				batch, e.State, e.runs, e.rounds, e.Best, e.OtherSide, e.Nearest, e.Warnings)
		}
	}
}

func (e ending) meets(target, tolerance float64) bool {
	return e.State == core.StateConverged && e.OtherSide == nil && e.ChanceOfBetter < 0.05 && math.Abs(e.Best.Metrics["p"]-target) <= tolerance+1e-12
}

func TestATargetNeedsNoObjective(t *testing.T) {
	eachBatch(t, tuning(0.6, 0.01, anyF), along(green), func(e ending) bool {
		return e.meets(0.6, 0.01) && e.runs <= 13 && len(e.Warnings) == 0
	})
}

func TestMinEqualToMaxIsATargetWithTheDefaultTolerance(t *testing.T) {
	eachBatch(t, released(0.05, anyF), along(risk), func(e ending) bool {
		return e.meets(0.05, 0.00025) && e.runs <= 14 && *e.Limits[0].Min == 0.04975 && *e.Limits[0].Max == 0.05025
	})
}

func TestATargetInTheStepOfACountGetsBothSides(t *testing.T) {
	for _, p := range []core.Problem{released(0.1, anyF), tuning(0.1, 0, anyF)} {
		eachBatch(t, p, along(counted), func(e ending) bool {
			return e.State == core.StateConverged && e.runs <= 15 && e.Best.Metrics["p"] == 5.0/48 && e.OtherSide.Metrics["p"] == 4.0/48 &&
				e.Best.Cell[0]-e.OtherSide.Cell[0] < 0.0014 && e.warns("target_in_step", "from 4/48 to 5/48", "about F = 0.43")
		})
	}
}

func TestAJumpThatIsNoCountEndsTheSearchToo(t *testing.T) {
	cliff := func(f float64) float64 { return math.Sqrt(f) + 10*math.Floor(f/0.377) }
	eachBatch(t, tuning(2, 0.01, anyF), along(cliff), func(e ending) bool {
		return e.State == core.StateConverged && e.runs <= 60 && e.Best.Cell[0] < 0.377 && e.OtherSide.Cell[0] >= 0.377 && e.warns("target_in_step", "F = 0.377")
	})
}

func TestASteepSlopeIsNoStep(t *testing.T) {
	steep := func(f float64) float64 { return math.Round(500/(1+math.Exp(20000*(f-0.3)))) / 500 }
	eachBatch(t, tuning(0.6, 0.01, anyF), along(steep), func(e ending) bool { return e.meets(0.6, 0.01) })
}

func TestATargetBetweenLevelsGetsTheNearest(t *testing.T) {
	eachBatch(t, released(0.1, gridF), along(risk), func(e ending) bool {
		return e.State == core.StateConverged && e.runs <= 12 && e.Best.Cell[0] == 0.43 && e.OtherSide.Cell[0] == 0.42 && e.warns("target_between_levels", "0.43", "0.42")
	})
}

func TestATargetOutOfRangeNamesTheEndToWiden(t *testing.T) {
	for target, end := range map[float64]string{0.5: "raise the max of F", 1e-6: "lower the min of F"} {
		for _, p := range []core.Problem{tuning(target, 0, anyF), released(target, gridF)} {
			eachBatch(t, p, along(risk), func(e ending) bool {
				return e.State == core.StateInfeasible && e.Best == nil && e.runs <= 13 && len(e.BrokenConstraints) == 1 && e.warns("target_out_of_range", end)
			})
		}
	}
	eachBatch(t, tuning(210, 0, anyF), along(hump), func(e ending) bool {
		return e.State == core.StateInfeasible && e.runs <= 16 && e.warns("target_out_of_range", "not at the end")
	})
	eachBatch(t, tuning(0.6, 0, anyF), along(func(float64) float64 { return 1 }), func(e ending) bool {
		return e.State == core.StateInfeasible && e.runs <= 10 && e.warns("target_out_of_range", "is 1 in every run")
	})
}

func TestBothCrossingsOfAHumpAreNamed(t *testing.T) {
	// The peak is 202.5, and no cell of the first round reaches the second target.
	for _, target := range []float64{190, 202} {
		p := tuning(target, 0.1, anyF)
		eachBatch(t, p, along(hump), func(e ending) bool {
			return e.meets(target, 0.1) && e.Best.Cell[0] < 0.45 && e.RunnersUp[0].Cell[0] > 0.45 && e.warns("target_crossed_twice", "twice")
		})
		p.Objective.Metric = "catch"
		eachBatch(t, p, along(hump), func(e ending) bool {
			return e.meets(target, 0.1) && e.Best.Cell[0] > 0.45 && e.warns("target_crossed_twice")
		})
	}
}

func TestTheObjectiveChoosesAmongTheCellsOfAGridThatMeetTheTarget(t *testing.T) {
	eachBatch(t, released(1.0/48, gridF), along(counted), func(e ending) bool { return e.meets(1.0/48, 0) && e.Best.Cell[0] == 0.34 })
}

func TestAnotherLimitMayRuleOutTheTunedCell(t *testing.T) {
	p := tuning(0.6, 0.01, gridF)
	p.Constraints = append(p.Constraints, core.Constraint{Metric: "catch", Max: new(100.2)})
	eachBatch(t, p, along(green), func(e ending) bool { return e.State == core.StateInfeasible && e.Best == nil && e.runs < 30 })
}

func TestFailuresAreSteppedAround(t *testing.T) {
	failing := func(fails func(f float64) bool) simulator {
		return func(c core.Cell) metrics {
			if fails(c[0]) {
				return nil
			}
			return along(green)(c)
		}
	}
	p := tuning(0.6, 0.01, anyF) // It is met at about 0.305.
	eachBatch(t, p, failing(func(f float64) bool { return f > 0.32 }), func(e ending) bool { return e.meets(0.6, 0.01) })
	eachBatch(t, p, failing(func(f float64) bool { return int(f*1e7)%3 == 0 }), func(e ending) bool { return e.meets(0.6, 0.01) })
	eachBatch(t, p, failing(func(f float64) bool { return f > 0.25 && f < 0.35 }), func(e ending) bool {
		return e.Best == nil && e.runs <= 30 && e.warns("target_among_failures")
	})
}

func TestProceduresTargetsAndModelsMakeOneTable(t *testing.T) {
	p := tuning(0.6, 0.005, anyF, core.Parameter{Name: "rule", Labels: []string{"a", "b", "c"}}, core.Parameter{Name: "model", Labels: []string{"x", "y"}})
	p.ForEach, p.TradeOff = []string{"rule"}, &core.Limits{Limits: []float64{0.5, 0.6, 0.7}}
	p.Across = &core.Across{Parameter: "model", Weights: map[string]float64{"x": 3, "y": 1}}
	at := func(f, rule, model float64) float64 { return green(f - 0.03*rule + 0.1*model) }
	eachBatch(t, p, func(c core.Cell) metrics { return metrics{"p": at(c[0], c[1], c[2]), "catch": c[0]} }, func(e ending) bool {
		return e.State == core.StateConverged && len(e.Answers) == 9 && e.runs <= 70 && !slices.ContainsFunc(e.Answers, func(a core.Answer) bool {
			f, rule := a.Best.Cell[0], a.Variant["rule"]
			mean := 0.75*at(f, rule, 0) + 0.25*at(f, rule, 1)
			return a.State != core.StateConverged || a.Best.Cell[1] != rule || math.Abs(mean-*a.Limit) > 0.005+1e-12 || math.Abs(a.Best.Metrics["p"]-mean) > 1e-9 || !a.Best.Models[1].Safe
		})
	})
}

func TestWorkersThatAskOneByOneGetDifferentCells(t *testing.T) {
	s, rng := must(core.New(tuning(0.6, 0.002, anyF), core.Strategy{})), rand.New(rand.NewPCG(1, 1))
	var e ending
	var pending, all []core.Cell
	for {
		belief := must(s.Fit(t.Context(), e.History))
		for len(pending) < 4 {
			batch := must(belief.Next(t.Context(), pending, 1))
			if batch.State != core.StateSearching {
				break
			}
			if slices.ContainsFunc(all, func(c core.Cell) bool { return c[0] == batch.Cells[0][0] }) || len(all) > 20 {
				t.Fatalf("%v was handed out after %v", batch.Cells, all)
			}
			pending, all = append(pending, batch.Cells...), append(all, batch.Cells...)
		}
		if len(pending) == 0 {
			if e.Result = must(belief.Result(t.Context(), nil)); !e.meets(0.6, 0.002) {
				t.Errorf("the search ended with %+v", e.Result)
			}
			return
		}
		i := rng.IntN(len(pending))
		e.tell(pending[i], along(green)(pending[i]))
		pending = slices.Delete(pending, i, i+1)
	}
}

func TestABudgetEndsATuningWithTheNearestSoFar(t *testing.T) {
	e := search(t.Context(), tuning(0.6, 0.001, anyF), core.Strategy{Budget: 3}, along(green))
	if e.State != core.StateBudgetSpent || e.runs != 3 || e.Best != nil || e.Nearest == nil || len(e.Warnings) > 0 {
		t.Errorf("after %d runs: %+v", e.runs, e.Result)
	}
}

func TestANoisySimulatorIsNotBracketed(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	e := search(t.Context(), tuning(0.6, 0.02, anyF), core.Strategy{}, along(func(f float64) float64 { return green(f) + 0.02*rng.NormFloat64() }))
	if !e.Noisy || e.State != core.StateConverged || math.Abs(green(e.Best.Cell[0])-0.6) > 0.03 || e.runs > 60 {
		t.Errorf("after %d runs: %+v, with the best %+v", e.runs, e.Result, e.Best)
	}
}

func TestNoSearchGoesOnForEverAgainstAStep(t *testing.T) {
	y := continuous("y", 0, 1)
	tilted := func(c core.Cell) metrics { return metrics{"p": counted(c[0] + 0.05*c[1]), "catch": hump(c[0]) + c[1]} }
	for _, p := range []core.Problem{released(0.1, anyF, y), tuning(0.1, 0, anyF, y)} {
		e := search(t.Context(), p, core.Strategy{}, tilted)
		if e.State != core.StateConverged || e.runs > 100 || e.Best.Metrics["p"] != 5.0/48 || e.OtherSide.Metrics["p"] != 4.0/48 || !e.warns("target_in_step") {
			t.Errorf("after %d runs: %+v, with the best %+v", e.runs, e.Result, e.Best)
		}
	}
	band := released(0.1, anyF)
	band.Constraints[0].Min = new(0.09)
	if e := search(t.Context(), band, core.Strategy{}, along(counted)); e.State != core.StateInfeasible || e.runs > 40 {
		t.Errorf("a range inside a step ended as %v after %d runs", e.State, e.runs)
	}
}

func TestAStepJustBeyondALimitIsNotSearchedForEver(t *testing.T) {
	p := released(0.1, anyF)
	p.Constraints[0].Min = nil
	e := search(t.Context(), p, core.Strategy{}, func(c core.Cell) metrics { return metrics{"p": counted(c[0]), "catch": hump(c[0])} })
	if e.State != core.StateConverged || e.runs > 64 || math.Abs(e.Best.Cell[0]-0.4317) > 0.001 {
		t.Errorf("state %v after %d runs, with the best %+v", e.State, e.runs, e.Best)
	}
}

func TestWithoutAnObjectiveAnyCellOfAPlaneOnTheTargetWillDo(t *testing.T) {
	plane := func(c core.Cell) metrics { return metrics{"p": green(c[0] + 0.1*c[1])} }
	if e := search(t.Context(), tuning(0.6, 0.01, anyF, continuous("y", 0, 1)), core.Strategy{}, plane); !e.meets(0.6, 0.01) || e.runs > 32 {
		t.Errorf("after %d runs: %+v", e.runs, e.Result)
	}
	if e := search(t.Context(), tuning(0.99, 0.001, gridF, stepped("y", 0, 1, 0.25)), core.Strategy{}, plane); !e.warns("target_out_of_range", "lower the min of F") {
		t.Errorf("after %d runs: %+v", e.runs, e.Result)
	}
}

func TestBadTargetsNameTheirField(t *testing.T) {
	one := new(1.0)
	for field, constraints := range map[string][]core.Constraint{
		"objective.metric":         {{Metric: "p", Max: one}},
		"constraints[0].equals":    {{Metric: "p", Equals: one, Max: one}},
		"constraints[0].tolerance": {{Metric: "p", Equals: one, Tolerance: new(-1.0)}},
		"constraints[1].tolerance": {{Metric: "p", Equals: one}, {Metric: "q", Max: one, Tolerance: one}},
		"constraints[1].metric":    {{Metric: "p", Equals: one}, {Metric: "p", Equals: new(2.0)}},
	} {
		_, err := core.New(core.Problem{Parameters: []core.Parameter{anyF}, Constraints: constraints}, core.Strategy{})
		if bad, ok := errors.AsType[*core.FieldError](err); !ok || bad.Field != field || strings.Contains(err.Error(), "%!") {
			t.Errorf("got %v, want a refusal of %s", err, field)
		}
	}
}
