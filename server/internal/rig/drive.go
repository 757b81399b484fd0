package rig

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/study"
	"github.com/leadline-opt/leadline/server/internal/verdict"
)

// Line is a study of one parameter. Under stock its best safe cell is F = 0.5.
const Line = `"parameters": [{"name": "F", "min": 0.1, "max": 1, "step": 0.05}], ` + Goals

type (
	// Labels has the label of each labelled parameter.
	Labels = map[string]string
	// A Simulator that gives no metrics has failed.
	Simulator func(*pb.Candidate) Numbers
)

// Stock has more catch under the rule B, and is never safe under C. The model "poor" has more risk.
func Stock(c *pb.Candidate) Numbers {
	f := c.GetParameters()["F"]
	metrics := Numbers{"catch": 1000 * f * (2 - f), "risk": f / 10, "iav": f / 2}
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

// OutcomeOf returns what a simulator makes of a candidate.
func OutcomeOf(c *pb.Candidate, simulate Simulator) *pb.Observation {
	o := &pb.Observation{CandidateId: c.GetId(), Labels: c.GetLabels(), Metrics: simulate(c)}
	if o.Metrics == nil {
		o.Failure = "no convergence"
	}
	return o
}

// RowAt returns a run of stock that the search did not suggest.
func RowAt(f float64) *pb.Observation {
	cell := Numbers{"F": f}
	return &pb.Observation{Parameters: cell, Metrics: Stock(&pb.Candidate{Parameters: cell})}
}

// Drive runs the study to its end as the clients' loops do, and returns what it was handed.
func (r *Rig) Drive(simulate Simulator) (ran []*pb.Candidate) {
	r.T.Helper()
	for len(ran) < 400 {
		batch, err := r.SuggestCandidates(r.T.Context(), &pb.SuggestCandidatesRequest{Study: "s", CheckNoise: true})
		if r.OK(err); len(batch.GetCandidates()) == 0 {
			return ran
		}
		for _, c := range batch.GetCandidates() {
			r.Report(OutcomeOf(c, simulate))
		}
		ran = append(ran, batch.GetCandidates()...)
	}
	r.T.Fatal("the search does not end:", r.Result().GetSummary())
	return nil
}

// Count returns how many of a list count.
func Count[T any](list []T, counts func(T) bool) int {
	return len(slices.DeleteFunc(slices.Clone(list), func(v T) bool { return !counts(v) }))
}

// Warns reports whether a result has that warning.
func Warns(result *pb.Result, code string) bool {
	return verdict.HasWarning(result.GetWarnings(), code)
}

// WantCell checks F and every label.
func (r *Rig) WantCell(what string, cell study.Point, f float64, wanted Labels) {
	r.T.Helper()
	if cell.GetParameters()["F"] != f || !maps.Equal(cell.GetLabels(), wanted) {
		r.T.Errorf("%s is %v %v, want F = %v and %v", what, cell.GetParameters(), cell.GetLabels(), f, wanted)
	}
}

// Unseeded returns stock with fresh noise in every run.
func Unseeded() Simulator {
	random := rand.New(rand.NewPCG(1, 2))
	return func(c *pb.Candidate) Numbers {
		metrics := Stock(c)
		return Numbers{"catch": metrics["catch"] + 10*random.NormFloat64(), "risk": metrics["risk"] * (1 + 0.1*random.NormFloat64())}
	}
}

// WithLabels is line with a labelled parameter before F.
func WithLabels(name, list string) string {
	return strings.Replace(Line, `[{`, fmt.Sprintf(`[{"name": %q, "labels": [%s]}, {`, name, list), 1)
}

// Variants is [Line] with three rules.
var Variants = WithLabels("rule", `"A", "B", "C"`)
