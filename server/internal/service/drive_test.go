package service

import (
	"maps"
	"slices"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// line is a study of one parameter. Under stock its best safe cell is F = 0.5.
const line = `"parameters": [{"name": "F", "min": 0.1, "max": 1, "step": 0.05}], ` + goals

type (
	labels = map[string]string
	// A simulator that gives no metrics has failed.
	simulator func(*pb.Candidate) numbers
)

// stock has more catch under the rule B, and is never safe under C. The model "poor" has more risk.
func stock(c *pb.Candidate) numbers {
	f := c.GetParameters()["F"]
	metrics := numbers{"catch": 1000 * f * (2 - f), "risk": f / 10, "iav": f / 2}
	switch c.GetLabels()["rule"] {
	case "B":
		metrics["catch"] *= 1.1
	case "C":
		metrics["risk"] += 0.2
	}
	if c.GetLabels()["model"] == "poor" {
		metrics["catch"], metrics["risk"] = 0.8*metrics["catch"], 1.6*metrics["risk"]
	}
	return metrics
}

func outcomeOf(c *pb.Candidate, simulate simulator) *pb.Observation {
	o := &pb.Observation{CandidateId: c.GetId(), Labels: c.GetLabels(), Metrics: simulate(c)}
	if o.Metrics == nil {
		o.Failure = "no convergence"
	}
	return o
}

// rowAt returns a run of stock that the search did not suggest.
func rowAt(f float64) *pb.Observation {
	cell := numbers{"F": f}
	return &pb.Observation{Parameters: cell, Metrics: stock(&pb.Candidate{Parameters: cell})}
}

// drive runs the study to its end as the clients' loops do, and returns what it was handed.
func (r *rig) drive(simulate simulator) (ran []*pb.Candidate) {
	r.t.Helper()
	for len(ran) < 400 {
		batch, err := r.SuggestCandidates(r.t.Context(), &pb.SuggestCandidatesRequest{Study: "s", CheckNoise: true})
		if r.ok(err); len(batch.GetCandidates()) == 0 {
			return ran
		}
		for _, c := range batch.GetCandidates() {
			r.report(outcomeOf(c, simulate))
		}
		ran = append(ran, batch.GetCandidates()...)
	}
	r.t.Fatal("the search does not end:", r.result().GetSummary())
	return nil
}

func count[T any](list []T, counts func(T) bool) int {
	return len(slices.DeleteFunc(slices.Clone(list), func(v T) bool { return !counts(v) }))
}

func warns(result *pb.Result, code string) bool { return hasWarning(result.GetWarnings(), code) }

// wantCell checks F and every label.
func (r *rig) wantCell(what string, cell point, f float64, wanted labels) {
	r.t.Helper()
	if cell.GetParameters()["F"] != f || !maps.Equal(cell.GetLabels(), wanted) {
		r.t.Errorf("%s is %v %v, want F = %v and %v", what, cell.GetParameters(), cell.GetLabels(), f, wanted)
	}
}
