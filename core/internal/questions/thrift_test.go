package questions

import (
	"math"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

func TestABudgetKeepsBackTheRunThatAnAnswerNeeds(t *testing.T) {
	plain := study{Problem: usual(stepped("F", 0.05, 0.6, 0.01)), checkNoise: true, simulate: func(c core.Cell, _ int) metrics {
		return metrics{"catch": 1000 * c[0] * (0.9 - c[0]), "risk": 3 * math.Pow(c[0], 4)}
	}}.withShortRuns()
	models := worlds("base", "poor", "poorer").withShortRuns()
	for seed := range int64(3) {
		if e := plain.search(t.Context(), core.Strategy{Budget: 2, Seed: seed}); e.Best == nil || e.Best.Cell[0] < 0.33 || e.Cost > 2 {
			t.Errorf("seed %d: the best is %+v, at a cost of %v", seed, e.Best, e.Cost)
		}
		if e := models.search(t.Context(), core.Strategy{Budget: 4, Seed: seed}); e.Best == nil || e.Cost > 4 {
			t.Errorf("seed %d with models: the best is %+v, at a cost of %v", seed, e.Best, e.Cost)
		}
	}
}

func TestShortRunsSettleALimitThatNothingMeets(t *testing.T) {
	stocks := []stock.Stock{stock.All[0], stock.All[3], stock.All[5]}
	s := study{
		Problem: usual(labelled("model", "a", "b", "c"), stepped("Ftarget", 0.2, 0.5, 0.02), stepped("Btrigger", 0.2, 0.38, 0.03)),
		simulate: remembered(func(c core.Cell, futures int) metrics {
			return stocks[int(c[0])].Metrics(stocks[int(c[0])].Futures(c[1], c[2], 1, futures))
		}),
	}.withShortRuns()
	s.Across = &core.Across{Parameter: "model", Safe: core.SafeOnAverage}
	for seed := range int64(3) {
		s.TradeOff = &core.Limits{Metric: "risk", Limits: []float64{0.05}}
		without := s.search(t.Context(), core.Strategy{Seed: seed})
		s.TradeOff = &core.Limits{Metric: "risk", Limits: []float64{0.0001, 0.05}}
		with := s.search(t.Context(), core.Strategy{Seed: seed})
		t.Log(without.Cost, with.Cost, with.Answers[0].Nearest.Cell)
		// The nearest rule takes a full run under each model.
		if with.Answers[0].State != core.StateInfeasible || with.Cost > without.Cost+7 {
			t.Errorf("seed %d: %v at a cost of %v, against %v without that limit", seed, with.Answers[0].State, with.Cost, without.Cost)
		}
	}
}
