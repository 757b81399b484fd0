package subject

import (
	"fmt"
	"testing"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func TestACellHasTheDigitsThatTellItFromItsRunnerUp(t *testing.T) {
	study := &pb.Study{Parameters: []*pb.Parameter{{Name: "F", Min: new(0.0), Max: new(1.0)}}}
	search, err := core.New(core.Problem{Parameters: []core.Parameter{{Name: "F", Min: new(0.0), Max: new(1.0)}}, Objective: core.Objective{Metric: "catch"}}, core.Strategy{})
	if err != nil {
		t.Fatal(err)
	}
	best, next := core.Cell{0.31234567}, core.Cell{0.31234891}
	s := newSpace(study, search, core.Result{Best: &core.SimulatedCell{Cell: best}, RunnersUp: []core.SimulatedCell{{Cell: next}}})
	if got := Assign(best, s.Parameters); got != "F\u00a0=\u00a00.312346" {
		t.Errorf("got %q", got)
	}
}

func TestARuleHasTheMeanObjectiveAndTheWorstRisk(t *testing.T) {
	catch, risk := &Metric{Quantity: Quantity{Name: "catch"}}, &Metric{Quantity: Quantity{Name: "risk"}, Limits: core.Constraint{Max: new(0.05)}}
	under := func(model, catch, risk float64) Fact {
		return Fact{Cell: core.Cell{model}, Simulated: true, Safe: risk <= 0.05, Estimates: map[string]core.Estimate{"catch": {Median: catch}, "risk": {Median: risk}}}
	}
	for onAverage, want := range map[bool]string{false: "90 0.0625 false", true: "90 0.015625 true"} {
		models := Models{Parameter: &Parameter{}, Weights: []float64{0.75, 0.25}, OnAverage: onAverage}
		rule := models.combine(Goal{Metrics: []*Metric{catch, risk}}, []Fact{under(0, 100, 0), under(1, 60, 0.0625)})
		if got := fmt.Sprint(rule.Value(catch), rule.Value(risk), rule.Safe); got != want {
			t.Errorf("safe on average %v: got %s, want %s", onAverage, got, want)
		}
	}
}
