package tune_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

// A seriesSimulator gets the index of a block's first future, and its length.
type seriesSimulator func(cell core.Cell, from, n int) []core.Series

func searchByFuture(ctx context.Context, p core.Problem, strategy core.Strategy, simulate seriesSimulator) (e ending) {
	s := must(core.New(p, strategy))
	for ; ; e.rounds++ {
		e.belief = must(s.Fit(ctx, e.History))
		batch := must(e.belief.Suggest(ctx, core.Request{}))
		if batch.State != core.StateSearching || e.rounds == 100 {
			e.Result = must(e.belief.Result(ctx, nil))
			return e
		}
		for i, cell := range batch.Cells {
			first := batch.FirstIterations[i]
			e.Observations = append(e.Observations, core.Observation{Cell: cell, FirstIteration: first, Series: simulate(cell, first-1, batch.Iterations[i])})
		}
	}
}

// commission tunes Ftarget of four procedures, until the stock is not depleted with each of three probabilities.
func commission(s stock.Stock, seed uint64, full int) (core.Problem, seriesSimulator) {
	rule := core.Parameter{Name: "rule"}
	for _, v := range stock.Variants {
		rule.Labels = append(rule.Labels, v.Label)
	}
	p := tuning(0.6, 0.01, continuous("F", 0.05, 3), rule)
	p.Statistics = map[string]string{"p": "1 - " + s.Statistics()["risk"], "catch": "median(catch)"}
	p.Iterations, p.ForEach, p.TradeOff = &core.Iterations{Full: full}, []string{"rule"}, &core.Limits{Limits: jobs[0].targets}
	return p, func(c core.Cell, from, n int) []core.Series {
		v := stock.Variants[int(c[1])]
		ssb, catch := s.Series(v.Rule(c[0], v.Min), seed, from, n)
		return []core.Series{{Name: "ssb", Years: stock.Years, Values: ssb}, {Name: "catch", Years: stock.Years, Values: catch}}
	}
}

// bisection returns the full runs that halving a range takes to meet a target, if its ends are not run.
func bisection(p func(float64) float64, lo, hi, target, tolerance float64) (runs int) {
	for runs = 1; runs < 20; runs++ {
		middle := (lo + hi) / 2
		switch miss := p(middle) - target; {
		case math.Abs(miss) <= tolerance+1e-12:
			return runs
		case miss > 0:
			lo = middle
		default:
			hi = middle
		}
	}
	return runs
}

func BenchmarkCommission(b *testing.B) {
	const full = 1000
	for _, s := range stock.All {
		var cost, most, rounds, met, bisected float64
		for seed := range *seeds {
			problem, simulate := commission(s, uint64(*first+seed), full)
			e := searchByFuture(b.Context(), problem, core.Strategy{Seed: int64(seed)}, simulate)
			cost, most, rounds = cost+e.Cost, max(most, e.Cost), rounds+float64(e.rounds)
			for _, a := range e.Answers {
				p := func(f float64) float64 {
					return must(core.Evaluate(problem.Statistics["p"], nil, simulate(core.Cell{f, a.Variant["rule"]}, 0, full)))
				}
				if a.Best != nil && math.Abs(p(a.Best.Cell[0])-*a.Limit) <= 0.01+1e-12 {
					met++
				}
				bisected += float64(bisection(p, *problem.Parameters[0].Min, *problem.Parameters[0].Max, *a.Limit, 0.01))
			}
		}
		n := float64(*seeds)
		fmt.Printf("%-16s %5.1f%% met, %4.1f full runs' worth and %4.1f at most, %4.1f rounds; bisection %4.1f\n", s.Name, 100*met/12/n, cost/n, most, rounds/n, bisected/n)
	}
}

func TestTuningByFutureCompletesFewCellsButTheAnswers(t *testing.T) {
	const full = 1000
	p, simulate := commission(stock.All[0], 1, full)
	p.Parameters[1].Labels, p.TradeOff.Limits, p.Iterations.Fresh = p.Parameters[1].Labels[:2], p.TradeOff.Limits[:2], 25
	e := searchByFuture(t.Context(), p, core.Strategy{}, simulate)
	if e.State != core.StateConverged || e.Cost > 7 || len(e.Warnings) > 0 {
		t.Errorf("state %v after %v full runs' worth, with %v", e.State, e.Cost, e.Warnings)
	}
	for _, a := range e.Answers {
		all := must(core.Evaluate(p.Statistics["p"], nil, simulate(a.Best.Cell, 0, full)))
		if math.Abs(all-*a.Limit) > 0.01 || a.Best.Metrics["p"] != all || a.Best.Metrics["catch"] == 0 || a.Best.FreshMetrics == nil {
			t.Errorf("for %v the answer is %+v, where all futures give %v", *a.Limit, a.Best, all)
		}
	}
}

// thresholds has futures that fail one after another, as F and the model rise.
func thresholds(c core.Cell, from, n int) []core.Series {
	room := make([]float64, n)
	for i := range room {
		_, luck := math.Modf(float64(from+i) * math.Phi)
		room[i] = luck - c[0] - 0.1*c[len(c)-1]*float64(len(c)-1)
	}
	return []core.Series{{Name: "room", Values: room}}
}

func TestTuningByFutureNamesOnlyCompleteCells(t *testing.T) {
	byFuture := func(p core.Problem) core.Problem {
		p.Statistics, p.Iterations = map[string]string{"p": "mean(room > 0)"}, &core.Iterations{Full: 200, Block: 10}
		return p
	}
	complete := func(cells ...*core.SimulatedCell) bool {
		return !slices.ContainsFunc(cells, func(c *core.SimulatedCell) bool { return c == nil || c.Iterations != 200 })
	}
	models := byFuture(tuning(0.6, 0.01, anyF, core.Parameter{Name: "model", Labels: []string{"x", "y"}}))
	models.Across = &core.Across{Parameter: "model"}
	for name, c := range map[string]struct {
		core.Problem
		budget int
		right  func(e ending) bool
	}{
		"between levels": {byFuture(tuning(0.63, 0.001, stepped("F", 0.1, 0.6, 0.05))), 0, func(e ending) bool {
			return complete(e.Best, e.OtherSide) && e.Best.Cell[0] == 0.35 && e.Cost < 4 && e.warns("target_between_levels")
		}},
		"out of range": {byFuture(tuning(0.2, 0.01, anyF)), 0, func(e ending) bool {
			return e.State == core.StateInfeasible && complete(e.Nearest) && e.Cost < 3 && e.warns("target_out_of_range", "raise the max")
		}},
		"in a step": {byFuture(tuning(0.6025, 0.001, anyF)), 0, func(e ending) bool { return complete(e.Best, e.OtherSide) && e.warns("target_in_step") }},
		"models":    {models, 0, func(e ending) bool { return e.meets(0.6, 0.01) && math.Abs(e.Best.Cell[0]-0.35) < 0.02 }},
		"a budget":  {byFuture(tuning(0.6, 0.001, anyF)), 2, func(e ending) bool { return e.Cost <= 2 && (complete(e.Best) || complete(e.Nearest)) }},
	} {
		if e := searchByFuture(t.Context(), c.Problem, core.Strategy{Budget: c.budget}, thresholds); e.State == core.StateSearching || !c.right(e) {
			t.Errorf("%s: after %d rounds %+v, with the best %+v", name, e.rounds, e.Result, e.Best)
		}
	}
}
