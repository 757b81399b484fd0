package questions

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

// failing has F, two rules and two models, and gives no metrics where fails says so. F = 0.35 is best.
func failing(fails func(f, rule, model float64, futures int) bool) study {
	return study{
		Problem: core.Problem{
			Parameters: []core.Parameter{
				{Name: "F", Min: new(0.05), Max: new(0.6), Step: new(0.01)},
				{Name: "rule", Labels: []string{"plain", "capped"}}, {Name: "model", Labels: []string{"calm", "erratic"}},
			},
			Objective: core.Objective{Metric: "catch"}, Constraints: []core.Constraint{{Metric: "risk", Max: new(0.05)}},
			ForEach: []string{"rule"}, Across: &core.Across{Parameter: "model"},
		},
		simulate: func(c core.Cell, futures int) metrics {
			if fails(c[0], c[1], c[2], futures) {
				return nil
			}
			return metrics{"catch": 1000 * c[0] * (0.9 - c[0]) * (1 - c[1]/10), "risk": 3 * math.Pow(c[0], 4), "iav": c[0] + c[2]/25}
		},
	}
}

func TestWhatNeverWorkedIsNotKnownAndSoonGivenUp(t *testing.T) {
	t.Parallel()
	const known, notKnown = core.StateConverged, core.StateNotKnown
	for name, c := range map[string]struct {
		fails   func(f, rule, model float64, futures int) bool
		change  func(*study)
		outage  string
		answers []core.State
	}{
		"a variant": {func(_, rule, _ float64, _ int) bool { return rule == 1 }, nil, "[map[rule:1]]", []core.State{known, notKnown}},
		"a model":   {func(_, _, model float64, _ int) bool { return model == 1 }, nil, "[map[model:1]]", []core.State{notKnown, notKnown}},
		"a variant under one model": {
			func(_, rule, model float64, _ int) bool { return rule+model == 2 }, nil, "[map[model:1 rule:1]]", []core.State{known, notKnown},
		},
		"a label that is no variant": {
			func(_, rule, _ float64, _ int) bool { return rule == 1 }, func(s *study) { s.ForEach = nil }, "[map[rule:1]]", nil,
		},
		"a variant on a continuous range": {
			func(_, rule, _ float64, _ int) bool { return rule == 1 }, func(s *study) { s.Parameters[0].Step = nil }, "[map[rule:1]]", []core.State{known, notKnown},
		},
		"the full runs of a variant": {
			func(_, rule, _ float64, futures int) bool { return rule == 1 && futures == 1000 },
			func(s *study) { s.Iterations = &core.Iterations{Full: 1000} }, "[map[rule:1]]", []core.State{known, notKnown},
		},
	} {
		s := failing(c.fails)
		if c.change != nil {
			c.change(&s)
		}
		e := s.search(t.Context(), core.Strategy{})
		var states []core.State
		for _, a := range e.Answers {
			if states = append(states, a.State); a.State == notKnown && (a.Best != nil || a.Nearest != nil || a.ChanceOfBetter != 1) {
				t.Errorf("%s: an answer that is not known is %+v", name, a)
			}
		}
		if e.State != notKnown || !slices.Equal(states, c.answers) || fmt.Sprint(e.NeverWorked) != c.outage || len(e.Failed) > 16 {
			t.Errorf("%s: state %d and answers %v after %d failures, with %v", name, e.State, states, len(e.Failed), e.NeverWorked)
		}
		t.Logf("%s: %d failures in %d rounds", name, len(e.Failed), e.rounds)
	}
}

func TestAFailingRegionIsNamed(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		fails func(f, rule, model float64, futures int) bool
		best  float64 // of the second variant
		want  []string
	}{
		{func(f, _, _ float64, _ int) bool { return f > 0.155 }, 0.15, []string{"fails where F is 0.16 or more:", "left out", "catch is still rising"}},
		{func(f, rule, _ float64, _ int) bool { return f > 0.075 && rule == 1 }, 0.07, []string{`F is 0.08 or more and rule is "capped"`, "still rising"}},
		{func(f, _, _ float64, _ int) bool { return f > 0.385 }, 0.35, []string{"or more:", "do not suggest a better"}},
	} {
		e := failing(c.fails).search(t.Context(), core.Strategy{})
		i := slices.IndexFunc(e.Warnings, func(w core.Warning) bool { return w.Code == "failing_region" })
		if i < 0 || e.State != core.StateConverged || e.Answers[1].Best.Cell[0] != c.best {
			t.Fatalf("state %d, with %v and %+v", e.State, e.Warnings, e.Answers)
		}
		for _, want := range c.want {
			if !strings.Contains(e.Warnings[i].Message, want) {
				t.Errorf("%q is missing from %s", want, e.Warnings[i].Message)
			}
		}
		if p := must(e.belief.Predict(t.Context(), []core.Cell{{0.06, 1, 0}, {0.55, 1, 0}})); p[0].Unexplored || !p[1].Unexplored {
			t.Errorf("predicted %+v", p)
		}
	}
}

func TestNothingIsSafeOnlyIfTheFailedCellsCannotBe(t *testing.T) {
	t.Parallel()
	s := failing(func(f, _, _ float64, _ int) bool { return f < 0.375 })
	if e := s.search(t.Context(), core.Strategy{}); e.State != core.StateNotKnown {
		t.Errorf("the safe cells fail, and the state is %d", e.State)
	}
	s = failing(func(f, _, _ float64, _ int) bool { return f > 0.3 })
	s.Constraints[0].Min = s.Constraints[0].Max
	if e := s.search(t.Context(), core.Strategy{}); e.State != core.StateNotKnown {
		t.Errorf("the cells at a target fail, and the state is %d with %v", e.State, e.Warnings)
	}
	s = failing(func(f, _, _ float64, _ int) bool { return f > 0.5 })
	s.Constraints[0].Max = new(1e-6)
	if e := s.search(t.Context(), core.Strategy{}); e.State != core.StateInfeasible || len(e.Failed) == 0 {
		t.Errorf("%d of the least safe cells failed, and the state is %d", len(e.Failed), e.State)
	}
}

func TestARuleHasOneValueOfATradeOffsMetric(t *testing.T) {
	t.Parallel()
	s := failing(func(_, _, _ float64, _ int) bool { return false })
	s.ForEach, s.TradeOff = nil, &core.Limits{Metric: "iav", Limits: []float64{0.4}}
	e := s.search(t.Context(), core.Strategy{})
	if own, answer := e.Best, e.Answers[0].Best; math.Abs(answer.Metrics["iav"]-0.39) > 1e-9 ||
		own.Metrics["iav"] != answer.Metrics["iav"] || own.Estimates["iav"] != answer.Estimates["iav"] {
		t.Errorf("the best of all is %+v, and the answer %+v", own, answer)
	}
}
