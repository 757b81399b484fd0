package service

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

// tell reports rows with further fields of the request, and returns the remarks as "index code".
func (r *rig) tell(fields string, rows ...*pb.Observation) string {
	r.t.Helper()
	req := parse[pb.ReportObservationsRequest](r.t, `"study": "s", "from_table": true`+fields)
	req.Observations = rows
	reply, err := r.ReportObservations(r.t.Context(), req)
	r.ok(err)
	var remarks []string
	for _, remark := range reply.GetRemarks() {
		remarks = append(remarks, fmt.Sprint(remark.GetIndex(), " ", remark.GetCode()))
	}
	return strings.Join(remarks, ", ")
}

func with(o *pb.Observation, metric string, value float64) *pb.Observation {
	o.Metrics[metric] = value
	return o
}

func offGrid(o *pb.Observation) *pb.Observation {
	o.OffGrid = true
	return o
}

func TestATableMayBeToldTwice(t *testing.T) {
	r := newRig(t, line)
	want(t, "the remarks", r.tell("", rowAt(0.2), rowAt(0.3), rowAt(0.2)), "2 known")
	r.withdraw(r.observations()[1].GetId())
	want(t, "the remarks on a second telling", r.tell("", rowAt(0.2), rowAt(0.1+0.2), rowAt(0.2), rowAt(0.4)), "0 known, 1 withdrawn, 2 known")
	want(t, "the remarks on fewer digits", r.tell("", with(rowAt(0.4), "catch", 640.0001)), "0 known")
	want(t, "the number on record", len(r.observations()), 3)
	want(t, "the remarks on replicates", r.tell(`, "replicates": true`, rowAt(0.2), rowAt(0.2), rowAt(0.3)), "0 known")

	r = newRig(t, line+noisy)
	want(t, "the remarks under noise", r.tell("", rowAt(0.2), rowAt(0.2), with(rowAt(0.2), "catch", 1)), "")
	want(t, "those of a second telling", r.tell("", rowAt(0.2), rowAt(0.2), rowAt(0.2)), "0 known, 1 known")
}

func TestACellOnceSeenUnsafeIsNeverSurelySafe(t *testing.T) {
	for _, strategy := range []string{"", `, "strategy": {"preset": "PRESET_CLASSIC"}`} {
		for _, risks := range [][2]float64{{0.08, 0.01}, {0.05, 0.050004}} {
			r := newRig(t, line+strategy)
			want(t, "the remarks", r.tell("", with(rowAt(0.3), "risk", risks[0]), with(rowAt(0.3), "risk", risks[1])), "1 disagrees")
			if result := r.result(); result.GetBest().GetChanceOfSafe() > 0.95 {
				t.Errorf("risks of %v%s give: %s", risks, strategy, result.GetSummary())
			}
			want(t, "that it warns", warns(r.result(), "not_repeatable") || risks[0] == 0.05, true)
		}
	}
}

func TestRepeatsAreWeighedByTheirErrors(t *testing.T) {
	r := newRig(t, line)
	precise, rough := with(rowAt(0.3), "catch", 105), with(rowAt(0.3), "catch", 75)
	precise.StandardErrors, rough.StandardErrors = numbers{"catch": 0.1}, numbers{"catch": 30}
	want(t, "the remarks", r.tell("", precise, rough), "")
	if catch := r.result().GetBest().GetEstimates()["catch"].GetMedian(); math.Abs(catch-105) > 0.05 {
		t.Errorf("the catch is put at %v, want 105", catch)
	}
}

func TestATablesFaultsAreNamedAtOnce(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		r := openRig(t, database).create(line)
		rows := []*pb.Observation{rowAt(1.1), rowAt(0.2), rowAt(0.125), with(rowAt(1.2), "risk", math.NaN()), with(rowAt(0.2), "risk", 1), offGrid(rowAt(math.Inf(1)))}
		want(t, "the remarks", r.tell(`, "validate_only": true`, rows...), "0 needs_off_grid, 2 needs_off_grid, 3 refused, 4 disagrees, 5 refused")
		_, err := r.tryReport(append(rows, rowAt(2), rowAt(3), rowAt(4))...)
		wantRefusal(t, err, codes.InvalidArgument, `observations[0].parameters["F"]`, "1.1")
		wantText(t, err.Error(), "and 2 more", "set off_grid")
		wantText(t, status.Convert(err).Message(), "0.125", `observations[3].metrics["risk"]`)
		want(t, "the violations", len(status.Convert(err).Details()[0].(*errdetails.BadRequest).GetFieldViolations()), maxFaults)
		want(t, "the number stored", len(r.observations()), 0)
		r.report(rowAt(0.2))
		wantText(t, r.observations()[0].GetId(), "o1-")
	})
}

func TestARunOffTheGridInformsAndIsNeverTheAnswer(t *testing.T) {
	r := newRig(t, line+`, "strategy": {"budget": 1}`)
	want(t, "the remarks", r.tell("", offGrid(rowAt(0.475)), offGrid(rowAt(0.2)), offGrid(rowAt(1e6))), "0 off_grid, 2 off_grid")
	want(t, "those of a second telling", r.tell("", rowAt(0.475)), "0 known")
	want(t, "the marks", fmt.Sprint(r.observations()[0].GetOffGrid(), r.observations()[1].GetOffGrid()), "true false")
	result := r.result()
	r.wantCell("the best", result.GetBest(), 0.2, nil)
	want(t, "the cost", result.GetCost(), 1)
	wantText(t, result.GetSummary(), "1 simulation on a grid of 19 cells, and 2 runs off the grid")
	reply, err := r.Predict(t.Context(), &pb.PredictRequest{Study: "s", Points: []*pb.Point{{Parameters: numbers{"F": 0.475}}}})
	r.ok(err)
	want(t, "the catch predicted there", math.Round(reply.GetPredictions()[0].GetEstimates()["catch"].GetMedian()), 724)
}

func TestARoundedRowSettlesItsCandidate(t *testing.T) {
	r := newRig(t, `"parameters": [{"name": "F", "min": 0.1003, "max": 0.9997}], `+goals)
	batch := r.suggest("w", 3).GetCandidates()
	var rows []*pb.Observation
	for i, f := range []float64{math.Round(100*batch[0].GetParameters()["F"]) / 100, batch[1].GetParameters()["F"] * (1 + 1e-6), 1.05} {
		rows = append(rows, rowAt(f))
		rows[i].CandidateId = batch[i].GetId()
	}
	_, err := r.tryReport(rows[1])
	want(t, "the code outside a table", status.Code(err), codes.InvalidArgument)
	wantText(t, r.tell("", rows...), "0 moved", "2 moved, 2 off_grid")
	want(t, "pending_count", r.result().GetPendingCount(), 0)
	want(t, "the rounded cell", r.observations()[0].GetParameters()["F"], rows[0].GetParameters()["F"])
	want(t, "the cell that only lost digits", r.observations()[1].GetParameters()["F"], batch[1].GetParameters()["F"])
	want(t, "the remarks on a second telling", r.tell("", rows...), "0 known, 1 known, 2 known")

	copied, foreign := rowAt(0.333), rowAt(0.444)
	copied.CandidateId, foreign.CandidateId = batch[0].GetId(), "c1-elsewhere"
	want(t, "the remarks on ids that came with a copy", r.tell("", copied, foreign), "")
	want(t, "the number on record", len(r.observations()), 5)
}

func TestARowSettlesARepeatThatGaveTheSameResult(t *testing.T) {
	r := newRig(t, `"parameters": [{"name": "F", "values": [0.3]}], `+goals)
	for range 2 {
		reply, err := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s", CheckNoise: true})
		r.ok(err)
		want(t, "the remarks", r.tell("", outcomeOf(reply.GetCandidates()[0], stock)), "")
	}
	want(t, "the state", r.result().GetState(), pb.State_STATE_CONVERGED)
}
