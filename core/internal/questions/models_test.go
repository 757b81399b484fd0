package questions

import (
	"math"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

// anyModel is what the cell of a rule holds for the model.
var anyModel = math.NaN()

// worlds has the cells model and F. The models allow an F of up to 0.7, 0.5, 0.3 and none.
func worlds(models ...string) study {
	s := study{Problem: usual(labelled("model", models...), stepped("F", 0.1, 1, 0.02)), simulate: func(c core.Cell, _ int) metrics {
		model, f := int(c[0]), c[1]
		return metrics{"catch": (100 - 20*float64(model)) * f * (2 - f), "risk": 0.05 * f / [...]float64{0.71, 0.51, 0.31, 0.05}[model], "iav": f / 4}
	}}
	s.Across = &core.Across{Parameter: "model"}
	return s
}

func TestTheBestRuleHasRunUnderEveryModel(t *testing.T) {
	e := worlds("base", "poor", "poorer").search(t.Context(), core.Strategy{})
	e.wantBest(t, anyModel, 0.3)
	if slices.ContainsFunc(e.Best.Models, func(m core.SimulatedCell) bool { return m.ObservationCount != 1 }) || len(e.Best.Models) != 3 || e.Best.Binding != 2 {
		t.Errorf("the best rule has %+v, of which %d binds", e.Best.Models, e.Best.Binding)
	}
	if catch, risk := e.Best.Metrics["catch"], e.Best.Metrics["risk"]; math.Abs(catch-80*0.3*1.7) > 1e-9 || risk != e.Best.Models[2].Metrics["risk"] || e.runs > 24 {
		t.Errorf("catch %v and risk %v after %d runs, want the mean and the worst", catch, risk, e.runs)
	}
}

func TestANewModelReopensTheSearch(t *testing.T) {
	before := worlds("base", "poor").search(t.Context(), core.Strategy{})
	before.wantBest(t, anyModel, 0.5)
	s := worlds("base", "poor", "poorer")
	s.resume(t.Context(), core.Strategy{}, before.History).wantBest(t, anyModel, 0.3)

	// Until the new model has run, the rules that were already unsafe say nothing of what stands in the way.
	r := must(must(must(core.New(s.Problem, core.Strategy{})).Fit(t.Context(), before.History)).Result(t.Context(), nil))
	if r.Best != nil || r.Nearest != nil || r.Blocking != nil {
		t.Errorf("best %v, nearest %v, blocked by %v", r.Best, r.Nearest, r.Blocking)
	}
}

func TestTheModelThatAllowsNoRuleIsNamed(t *testing.T) {
	e := worlds("base", "poor", "poorer", "hopeless").search(t.Context(), core.Strategy{})
	if e.State != core.StateInfeasible || e.Best != nil || !slices.Equal(e.Blocking, []float64{3}) || e.Nearest.Cell[1] != 0.1 {
		t.Errorf("state %v, blocked by %v, and nearest %+v", e.State, e.Blocking, e.Nearest)
	}
}

func TestARuleThatFailsUnderOneModelIsNotSafe(t *testing.T) {
	for _, safe := range []core.Safety{core.SafeInEach, core.SafeOnAverage} {
		s := worlds("base", "poor")
		works := s.simulate
		s.Across.Safe, s.simulate = safe, func(c core.Cell, futures int) metrics {
			if c[0] == 0 && c[1] > 0.45 {
				return nil
			}
			return works(c, futures)
		}
		s.search(t.Context(), core.Strategy{}).wantBest(t, anyModel, 0.44)
	}
}

func TestATradeOffAddedLaterUsesTheEarlierRuns(t *testing.T) {
	s := worlds("base", "poor")
	before := s.search(t.Context(), core.Strategy{})
	s.TradeOff = &core.Limits{Metric: "iav", Limits: []float64{0.051, 0.2}}
	e := s.resume(t.Context(), core.Strategy{}, before.History)
	if e.wantBest(t, anyModel, 0.5); e.Answers[0].Best.Cell[1] != 0.2 || e.Answers[1].Best.Cell[1] != 0.5 || e.runs > 10 {
		t.Errorf("answers %v and %v after %d more runs", e.Answers[0].Best.Cell, e.Answers[1].Best.Cell, e.runs)
	}
}

func TestTheBestUnderTheOwnLimitsIsConfirmedOrSaidNotToBe(t *testing.T) {
	s := worlds("base", "poor")
	s.TradeOff = &core.Limits{Metric: "risk", Limits: []float64{0.012, 0.09}}
	s.search(t.Context(), core.Strategy{}).wantBest(t, anyModel, 0.5)

	s.TradeOff = &core.Limits{Metric: "iav", Limits: []float64{0.1}}
	s.search(t.Context(), core.Strategy{}).wantBest(t, anyModel, 0.5)

	s.Parameters[1] = stepped("F", 0.1, 1, 0.001)
	s.TradeOff.Limits[0] = 0.03
	if e := s.search(t.Context(), core.Strategy{}); e.Best.Cell[1] == 0.51 || !e.warns("best_unconfirmed") || e.ChanceOfBetter < 0.5 {
		t.Errorf("best %v, with a chance of %v and the warnings %v", e.Best.Cell, e.ChanceOfBetter, e.Warnings)
	}
}

func TestABudgetIsSharedAmongMoreQuestionsThanARoundHasPlaces(t *testing.T) {
	s := worlds("base", "poor", "poorer")
	s.Parameters = []core.Parameter{s.Parameters[0], stepped("F", 0.1, 1, 0.01), labelled("rule", "A", "B", "C")}
	s.ForEach, s.TradeOff = []string{"rule"}, &core.Limits{Metric: "risk", Limits: []float64{0.04, 0.05, 0.06}}
	for _, a := range s.search(t.Context(), core.Strategy{Budget: 24, BatchSize: 3}).Answers {
		if a.Best == nil {
			t.Errorf("variant %v has no answer under %v", a.Variant, *a.Limit)
		}
	}
}
