package server_test

import (
	"slices"
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// The release de4d03a wrote this study in mid-search, with labels, models, short runs, a control,
// two runs off the grid and three pending candidates.
func TestADatabaseOfTheSecondReleaseIsReadWholeAndSearchedOn(t *testing.T) {
	client := openFixture(t, "de4d03a")

	known := &pb.Simulator{Parts: map[string]string{"the command": "c1", "mse.R": "v2"}}
	checked, err := client.CheckSimulator(t.Context(), &pb.CheckSimulatorRequest{Study: "robust", Simulator: known})
	check(t, err)
	if p := checked.GetProvenance(); checked.GetVerdict() != pb.Verdict_VERDICT_GO_ON ||
		len(p.GetSimulators()) != 2 || len(p.GetControls()) != 1 || !p.GetControls()[0].GetAgrees() {
		t.Errorf("the simulator that passed its control gets %v", checked)
	}
	pending, err := client.ListCandidates(t.Context(), &pb.ListCandidatesRequest{Study: "robust", State: pb.CandidateState_CANDIDATE_STATE_QUEUED})
	check(t, err)

	ran, result := searchToTheEnd(t, client, "robust", func(c *pb.Candidate) map[string]float64 {
		f, rule, model := c.GetParameters()["F"], c.GetLabels()["rule"], c.GetLabels()["model"]
		return map[string]float64{
			"catch": map[string]float64{"A": 1000, "B": 900}[rule] * f * (0.9 - f) * (1 + float64(1000-c.GetIterations())/1e5),
			"risk":  f * f * map[string]float64{"base": 0.3, "poor": 0.5}[model] * map[string]float64{"A": 1, "B": 0.8}[rule],
		}
	})
	sameID := func(a, b *pb.Candidate) bool { return a.GetId() == b.GetId() }
	if len(ran) < 3 || !slices.EqualFunc(ran[:3], pending.GetCandidates(), sameID) {
		t.Errorf("it handed out %v, and not first the pending %v", ran, pending.GetCandidates())
	}
	var answers []float64
	for _, a := range result.GetAnswers() {
		answers = append(answers, a.GetBest().GetParameters()["F"])
	}
	if !slices.Equal(answers, []float64{0.3, 0.34}) || int(result.GetObservationCount()) != 12+len(ran) {
		t.Errorf("after %d more runs the result is %v", len(ran), result)
	}
}
