package core

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func wantFieldError(t *testing.T, err error, prefix string) {
	t.Helper()
	if _, ok := errors.AsType[*FieldError](err); !ok || !strings.HasPrefix(err.Error(), prefix) {
		t.Errorf("got %v, want %s...", err, prefix)
	}
}

func TestBadStudiesNameTheFieldAndValue(t *testing.T) {
	for want, change := range map[string]func(*Problem, *Strategy){
		`parameters has 0`:                         func(p *Problem, _ *Strategy) { p.Parameters = nil },
		`parameters[1].name is "x"`:                func(p *Problem, _ *Strategy) { p.Parameters[1].Name = "x" },
		`parameters[0].step of "x" is -1`:          func(p *Problem, _ *Strategy) { *p.Parameters[0].Step = -1 },
		`parameters[0].min of "x" is 2`:            func(p *Problem, _ *Strategy) { *p.Parameters[0].Min = 2 },
		`parameters[0].max is NaN`:                 func(p *Problem, _ *Strategy) { *p.Parameters[0].Max = math.NaN() },
		`parameters[0].max of "x" is missing`:      func(p *Problem, _ *Strategy) { p.Parameters[0].Max = nil },
		`parameters[0].values of "x" cannot`:       func(p *Problem, _ *Strategy) { p.Parameters[0].Values = []float64{1} },
		`parameters make a grid of 21000000000021`: func(p *Problem, _ *Strategy) { *p.Parameters[0].Step = 1e-12 },
		`parameters[0].name is "x", which has`:     func(p *Problem, _ *Strategy) { p.Points = []Cell{{0, 0}} },
		`objective.metric is empty`:                func(p *Problem, _ *Strategy) { p.Objective.Metric = "" },
		`constraints[0].max and min of "risk"`:     func(p *Problem, _ *Strategy) { p.Constraints[0].Max = nil },
		`constraints[0].min of "risk" is 0.1`:      func(p *Problem, _ *Strategy) { p.Constraints[0].Min = new(0.1) },
		`metrics[0].name is "ssb"`:                 func(p *Problem, _ *Strategy) { p.Metrics = []Metric{{Name: "ssb"}} },
		`metrics[0].noise_sd is -2`:                func(p *Problem, _ *Strategy) { p.Metrics = []Metric{{Name: "risk", NoiseSD: -2}} },
		`strategy.batch_size is 1001`:              func(_ *Problem, s *Strategy) { s.BatchSize = 1001 },
		`strategy.certainty is 99`:                 func(_ *Problem, s *Strategy) { s.Certainty = 99 },
		`strategy.acquisition is 9`:                func(_ *Problem, s *Strategy) { s.Acquisition = 9 },
		`strategy.budget is -1`:                    func(_ *Problem, s *Strategy) { s.Budget = -1 },
		`parameters[0].values has 0.3 more than once`: func(p *Problem, _ *Strategy) {
			p.Parameters[0] = Parameter{Name: "x", Values: []float64{0.3, 1, 0.30000000000000004}}
		},
		`points[2] is x=1, as is points[0]`: func(p *Problem, _ *Strategy) {
			p.Parameters, p.Points = []Parameter{{Name: "x"}}, []Cell{{1}, {2}, {1}}
		},
	} {
		p, s := square(), Strategy{}
		change(&p, &s)
		_, err := New(p, s)
		wantFieldError(t, err, want)
	}
}

func TestBadObservationsNameTheFieldAndValue(t *testing.T) {
	s := must(New(square(), Strategy{}))
	for want, change := range map[string]func(*Observation){
		`metrics["risk"] is NaN`:                   func(o *Observation) { o.Metrics["risk"] = math.NaN() },
		`metrics["other"] is +Inf`:                 func(o *Observation) { o.Metrics["other"] = math.Inf(1) },
		`metrics["catch"] is missing`:              func(o *Observation) { delete(o.Metrics, "catch") },
		`standard_errors["risk"] is -1`:            func(o *Observation) { o.StandardErrors = metrics{"risk": -1} },
		`standard_errors["ssb"] is 1, but`:         func(o *Observation) { o.StandardErrors = metrics{"ssb": 1} },
		`parameters["x"] is 0.31, which is off`:    func(o *Observation) { o.Cell[0] = 0.31 },
		`parameters["y"] is 2, outside`:            func(o *Observation) { o.Cell[1] = 2 },
		`parameters has 1 values for 2 parameters`: func(o *Observation) { o.Cell = o.Cell[:1] },
	} {
		h := observe(hill, Cell{0.30000000000000004, 0.5})
		if err := s.Check(h.Observations[0]); err != nil {
			t.Fatal(err)
		}
		change(&h.Observations[0])
		_, err := s.Fit(t.Context(), h)
		wantFieldError(t, err, "observations[0]."+want)
	}
}
