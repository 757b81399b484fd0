package ledger_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

// tell reports rows with further fields of the request, and returns the remarks as "index code".
func tell(r *rig.Rig, fields string, rows ...*pb.Observation) string {
	r.T.Helper()
	req := rig.Parse[pb.ReportObservationsRequest](r.T, `"study": "s", "from_table": true`+fields)
	req.Observations = rows
	reply, err := r.ReportObservations(r.T.Context(), req)
	r.OK(err)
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
	r := rig.New(t, rig.Line)
	rig.Want(t, "the remarks", tell(r, "", rig.RowAt(0.2), rig.RowAt(0.3), rig.RowAt(0.2)), "2 known")
	r.Withdraw(r.Observations()[1].GetId())
	rig.Want(t, "the remarks on a second telling", tell(r, "", rig.RowAt(0.2), rig.RowAt(0.1+0.2), rig.RowAt(0.2), rig.RowAt(0.4)), "0 known, 1 withdrawn, 2 known")
	rig.Want(t, "the remarks on fewer digits", tell(r, "", with(rig.RowAt(0.4), "catch", 640.0001)), "0 known")
	rig.Want(t, "the number on record", len(r.Observations()), 3)
	rig.Want(t, "the remarks on replicates", tell(r, `, "replicates": true`, rig.RowAt(0.2), rig.RowAt(0.2), rig.RowAt(0.3)), "0 known")

	r = rig.New(t, rig.Line+rig.Noisy)
	rig.Want(t, "the remarks under noise", tell(r, "", rig.RowAt(0.2), rig.RowAt(0.2), with(rig.RowAt(0.2), "catch", 1)), "")
	rig.Want(t, "those of a second telling", tell(r, "", rig.RowAt(0.2), rig.RowAt(0.2), rig.RowAt(0.2)), "0 known, 1 known")
}

func TestACellOnceSeenUnsafeIsNeverSurelySafe(t *testing.T) {
	for _, strategy := range []string{"", `, "strategy": {"preset": "PRESET_CLASSIC"}`} {
		for _, risks := range [][2]float64{{0.08, 0.01}, {0.05, 0.050004}} {
			r := rig.New(t, rig.Line+strategy)
			rig.Want(t, "the remarks", tell(r, "", with(rig.RowAt(0.3), "risk", risks[0]), with(rig.RowAt(0.3), "risk", risks[1])), "1 disagrees")
			if result := r.Result(); result.GetBest().GetChanceOfSafe() > 0.95 {
				t.Errorf("risks of %v%s give: %s", risks, strategy, result.GetSummary())
			}
			rig.Want(t, "that it warns", rig.Warns(r.Result(), "not_repeatable") || risks[0] == 0.05, true)
		}
	}
}

func TestRepeatsAreWeighedByTheirErrors(t *testing.T) {
	r := rig.New(t, rig.Line)
	precise, rough := with(rig.RowAt(0.3), "catch", 105), with(rig.RowAt(0.3), "catch", 75)
	precise.StandardErrors, rough.StandardErrors = rig.Numbers{"catch": 0.1}, rig.Numbers{"catch": 30}
	rig.Want(t, "the remarks", tell(r, "", precise, rough), "")
	if catch := r.Result().GetBest().GetEstimates()["catch"].GetMedian(); math.Abs(catch-105) > 0.05 {
		t.Errorf("the catch is put at %v, want 105", catch)
	}
}

func TestATablesFaultsAreNamedAtOnce(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		r := rig.Open(t, database).Create(rig.Line)
		rows := []*pb.Observation{rig.RowAt(1.1), rig.RowAt(0.2), rig.RowAt(0.125), with(rig.RowAt(1.2), "risk", math.NaN()), with(rig.RowAt(0.2), "risk", 1), offGrid(rig.RowAt(math.Inf(1)))}
		rig.Want(t, "the remarks", tell(r, `, "validate_only": true`, rows...), "0 needs_off_grid, 2 needs_off_grid, 3 refused, 4 disagrees, 5 refused")
		_, err := r.TryReport(append(rows, rig.RowAt(2), rig.RowAt(3), rig.RowAt(4))...)
		rig.WantRefusal(t, err, codes.InvalidArgument, `observations[0].parameters["F"]`, "1.1")
		rig.WantText(t, err.Error(), "and 2 more", "set off_grid")
		rig.WantText(t, status.Convert(err).Message(), "0.125", `observations[3].metrics["risk"]`)
		rig.Want(t, "the violations", len(status.Convert(err).Details()[0].(*errdetails.BadRequest).GetFieldViolations()), ledger.MaxFaults)
		rig.Want(t, "the number stored", len(r.Observations()), 0)
		r.Report(rig.RowAt(0.2))
		rig.WantText(t, r.Observations()[0].GetId(), "o1-")
	})
}

func TestARunOffTheGridInformsAndIsNeverTheAnswer(t *testing.T) {
	r := rig.New(t, rig.Line+`, "strategy": {"budget": 1}`)
	rig.Want(t, "the remarks", tell(r, "", offGrid(rig.RowAt(0.475)), offGrid(rig.RowAt(0.2)), offGrid(rig.RowAt(1e6))), "0 off_grid, 2 off_grid")
	rig.Want(t, "those of a second telling", tell(r, "", rig.RowAt(0.475)), "0 known")
	rig.Want(t, "off_grid", fmt.Sprint(r.Observations()[0].GetOffGrid(), r.Observations()[1].GetOffGrid()), "true false")
	result := r.Result()
	r.WantCell("the best", result.GetBest(), 0.2, nil)
	rig.Want(t, "the cost", result.GetCost(), 1)
	rig.WantText(t, result.GetSummary(), "1 simulation on a grid of 19 cells, and 2 runs off the grid")
	reply, err := r.Predict(t.Context(), &pb.PredictRequest{Study: "s", Points: []*pb.Point{{Parameters: rig.Numbers{"F": 0.475}}}})
	r.OK(err)
	rig.Want(t, "the catch predicted there", math.Round(reply.GetPredictions()[0].GetEstimates()["catch"].GetMedian()), 724)
}

func TestARoundedRowSettlesItsCandidate(t *testing.T) {
	r := rig.New(t, `"parameters": [{"name": "F", "min": 0.1003, "max": 0.9997}], `+rig.Goals)
	batch := r.Suggest("w", 3).GetCandidates()
	var rows []*pb.Observation
	for i, f := range []float64{math.Round(100*batch[0].GetParameters()["F"]) / 100, batch[1].GetParameters()["F"] * (1 + 1e-6), 1.05} {
		rows = append(rows, rig.RowAt(f))
		rows[i].CandidateId = batch[i].GetId()
	}
	_, err := r.TryReport(rows[1])
	rig.Want(t, "the code outside a table", status.Code(err), codes.InvalidArgument)
	rig.WantText(t, tell(r, "", rows...), "0 moved", "2 moved, 2 off_grid")
	rig.Want(t, "pending_count", r.Result().GetPendingCount(), 0)
	rig.Want(t, "the rounded cell", r.Observations()[0].GetParameters()["F"], rows[0].GetParameters()["F"])
	rig.Want(t, "the cell that only lost digits", r.Observations()[1].GetParameters()["F"], batch[1].GetParameters()["F"])
	rig.Want(t, "the remarks on a second telling", tell(r, "", rows...), "0 known, 1 known, 2 known")

	copied, foreign := rig.RowAt(0.333), rig.RowAt(0.444)
	copied.CandidateId, foreign.CandidateId = batch[0].GetId(), "c1-elsewhere"
	rig.Want(t, "the remarks on ids that came with a copy", tell(r, "", copied, foreign), "")
	rig.Want(t, "the number on record", len(r.Observations()), 5)
}

func TestARowSettlesARepeatThatGaveTheSameResult(t *testing.T) {
	r := rig.New(t, `"parameters": [{"name": "F", "values": [0.3]}], `+rig.Goals)
	for range 2 {
		reply, err := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s", CheckNoise: true})
		r.OK(err)
		rig.Want(t, "the remarks", tell(r, "", rig.OutcomeOf(reply.GetCandidates()[0], rig.Stock)), "")
	}
	rig.Want(t, "the state", r.Result().GetState(), pb.State_STATE_CONVERGED)
}
