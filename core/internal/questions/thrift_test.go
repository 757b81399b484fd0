package questions

import (
	"math"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

func TestABudgetKeepsBackTheRunThatAnAnswerNeeds(t *testing.T) {
	plain := study{Problem: usual(stepped("F", 0.05, 0.6, 0.01)), checkNoise: true, simulate: func(c core.Cell, _ int) metrics {
		return metrics{"catch": 1000 * c[0] * (0.9 - c[0]), "risk": 3 * math.Pow(c[0], 4)}
	}}.withShortRuns()
	models := worlds("base", "poor", "poorer").withShortRuns()
	for seed := range int64(2) {
		if e := plain.search(t.Context(), core.Strategy{Budget: 2, Seed: seed}); e.Best == nil || e.Best.Cell[0] < 0.33 || e.Cost > 2 {
			t.Errorf("seed %d: the best is %+v, at a cost of %v", seed, e.Best, e.Cost)
		}
		if e := models.search(t.Context(), core.Strategy{Budget: 4, Seed: seed}); e.Best == nil || e.Cost > 4 {
			t.Errorf("seed %d with models: the best is %+v, at a cost of %v", seed, e.Best, e.Cost)
		}
	}
}

func TestShortRunsSettleALimitThatNothingMeets(t *testing.T) {
	s := study{
		Problem: usual(labelled("model", "a", "b", "c"), stepped("F", 0.1, 0.5, 0.02), stepped("B", 0, 1, 0.2)),
		simulate: func(c core.Cell, futures int) metrics {
			model, f, b, luck := c[0], c[1], c[2], math.Sqrt(1/float64(futures)-1.0/allFutures)
			risk := (0.004 + 0.01*model + f*f*f*(2-b)) * math.Exp(3*luck*math.Cos(3*f+model))
			return metrics{"catch": (100 - 9*model) * f * (0.9 - f - 0.05*b) * (1 + 0.3*luck*math.Sin(2*f+b)), "risk": math.Round(risk*10*float64(futures)) / 10 / float64(futures)}
		},
	}.withShortRuns()
	s.Across = &core.Across{Parameter: "model", Safe: core.SafeOnAverage}
	s.TradeOff = &core.Limits{Metric: "risk", Limits: []float64{0.05}}
	without := s.search(t.Context(), core.Strategy{Seed: 1})
	s.TradeOff = &core.Limits{Metric: "risk", Limits: []float64{0.0001, 0.05}}
	// The nearest rule takes a full run under each model.
	if with := s.search(t.Context(), core.Strategy{Seed: 1}); with.Answers[0].State != core.StateInfeasible || with.Cost > 2*without.Cost {
		t.Errorf("%v at a cost of %v, against %v without that limit", with.Answers[0].State, with.Cost, without.Cost)
	}
}
