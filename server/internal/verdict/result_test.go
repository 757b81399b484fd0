package verdict_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

func TestSummaries(t *testing.T) {
	t.Run("converged", func(t *testing.T) {
		r := rig.New(t, rig.Grid+`, "metrics": [{"name": "catch", "unit": "t"}]`)
		rig.Want(t, "the first summary", r.Result().GetSummary(), "Searching, after 0 simulations on a grid of 110 cells.")
		result := r.Finish()
		rig.Want(t, "the state", result.GetState(), pb.State_STATE_CONVERGED)
		rig.WantText(t, result.GetSummary(), fmt.Sprintf("Converged after %d simulations", result.GetObservationCount()),
			"The best safe cell is F = 0.5, B = 170000, with catch 100000 t and risk 0.05.", "The chance that a better safe cell remains is")
	})
	t.Run("waiting", func(t *testing.T) {
		r := rig.New(t, rig.TwoByTwo)
		r.Suggest("w", 4)
		rig.WantText(t, r.Result().GetSummary(), "Waiting for 4 pending candidates")
	})
	t.Run("budget spent", func(t *testing.T) {
		result := rig.New(t, rig.Grid+`, "strategy": {"budget": 5}`).Finish()
		rig.Want(t, "the state", result.GetState(), pb.State_STATE_BUDGET_SPENT)
		rig.WantText(t, result.GetSummary(), "The budget is spent after 5 simulations", "so far", "still plausible")
	})
	t.Run("infeasible", func(t *testing.T) {
		result := rig.New(t, strings.Replace(rig.TwoByTwo, "0.05", "0.001", 1)).Finish()
		rig.Want(t, "the state", result.GetState(), pb.State_STATE_INFEASIBLE)
		rig.Want(t, "the broken limit", result.GetBrokenConstraints()[0].GetMax(), 0.001)
		rig.WantText(t, result.GetSummary(), "Infeasible", "The nearest is F = 0.1, ", "breaks risk <= 0.001 (risk is 0.01)")
	})
	t.Run("all failed", func(t *testing.T) {
		r := rig.New(t, rig.TwoByTwo)
		for _, c := range r.Suggest("w", 4).GetCandidates() {
			r.Report(&pb.Observation{CandidateId: c.GetId(), Failure: "segfault"})
		}
		result := r.Finish()
		rig.Want(t, "failed_count", result.GetFailedCount(), 4)
		rig.WantText(t, result.GetSummary(), "Every simulation has failed.", "4 cells failed", "segfault")
	})
	t.Run("noisy", func(t *testing.T) {
		r := rig.New(t, rig.Grid+`, "metrics": [{"name": "catch", "noise_sd": 5000}], "strategy": {"budget": 8}`)
		rig.WantText(t, r.Finish().GetSummary(), "catch about ", "95% interval")
	})
}

func TestTiesAndAssumptionsAreStated(t *testing.T) {
	r := rig.New(t, rig.Line)
	r.Drive(func(c *pb.Candidate) rig.Numbers {
		return rig.Numbers{"catch": min(rig.Stock(c)["catch"], 500), "risk": rig.Stock(c)["risk"]}
	})
	result := r.Result()
	r.WantCell("the tied cell with the most room", result.GetBest(), 0.3, nil)
	if result.GetTieCount() == 0 || len(result.GetAssumptions()) == 0 {
		t.Fatalf("the result is %v", result)
	}
	rig.WantText(t, result.GetSummary(), fmt.Sprint("It ties on catch with ", result.GetTieCount(), " other"), result.GetAssumptions()[0])
}

func TestAnExactTargetShowsItsTolerance(t *testing.T) {
	r := rig.New(t, `"parameters": [{"name": "F", "min": 0.1, "max": 0.9}], "objective": {"metric": "catch"},
		"constraints": [{"metric": "risk", "min": 0.0371, "max": 0.0371}]`)
	r.Drive(rig.Stock)
	result := r.Result()
	if limit, risk := result.GetLimits()[0], result.GetBest().GetMetrics()["risk"]; limit.GetMin() == limit.GetMax() || risk < limit.GetMin() || risk > limit.GetMax() {
		t.Errorf("the risk is %v, and the limit in force %v", risk, limit)
	}
	t.Log(result.GetSummary())
	rig.WantText(t, result.GetSummary(), "The target of 0.0371 for risk counts as met within ")
}

func TestPredict(t *testing.T) {
	r := rig.New(t, rig.Grid)
	predict := func(fields string) (*pb.PredictResponse, error) {
		return r.Predict(t.Context(), rig.Parse[pb.PredictRequest](t, `"study": "s", `+fields))
	}
	_, err := predict(`"page_size": 1`)
	rig.Want(t, "the code without observations", status.Code(err), codes.FailedPrecondition)
	r.Round()

	var all []*pb.Prediction
	token := ""
	for range 3 {
		page, err := predict(fmt.Sprintf(`"page_size": 50, "page_token": %q`, token))
		r.OK(err)
		all, token = append(all, page.GetPredictions()...), page.GetNextPageToken()
	}
	rig.Want(t, "the last token", token, "")
	rig.Want(t, "the number of predictions", len(all), 110)
	rig.Want(t, "the second cell", fmt.Sprint(all[1].GetParameters()), fmt.Sprint(rig.Numbers{"F": 0.1, "B": 120000}))
	var simulated, plausible, scored int32
	for _, p := range all {
		if p.GetSimulated() {
			simulated++
			truth := rig.Simulate(p.GetParameters())["catch"]
			rig.Want(t, "that a simulated cell is reproduced", math.Abs(p.GetEstimates()["catch"].GetMedian()/truth-1) < 0.01, true)
		}
		if p.GetPlausible() {
			plausible++
		}
		if p.GetScore() > 0 {
			scored++
		}
	}
	rig.Want(t, "the simulated", simulated, 8)
	rig.Want(t, "the plausible", plausible, r.Result().GetPlausibleCount())
	rig.Want(t, "that some have a score", scored > 0, true)

	between, err := predict(`"points": [{"parameters": {"F": 0.25, "B": 150000}}]`)
	r.OK(err)
	rig.Want(t, "F between levels", between.GetPredictions()[0].GetParameters()["F"], 0.25)
	_, err = predict(`"points": [{"parameters": {"F": 0.2, "B": 150000}}, {"parameters": {"F": 7, "B": 150000}}]`)
	rig.WantRefusal(t, err, codes.InvalidArgument, `points[1].parameters["F"]`, "7")
	_, err = predict(`"page_token": "50"`)
	rig.WantRefusal(t, err, codes.InvalidArgument, "page_token", "50")

	r.OK(r.Update(`"settings": {` + strings.Replace(rig.Grid, `, "step": 0.1`, "", 1) + `}`))
	_, err = predict(`"page_size": 1`)
	rig.WantRefusal(t, err, codes.InvalidArgument, "points", "continuous")
}

func TestDiagnostics(t *testing.T) {
	r := rig.New(t, rig.Grid+`, "strategy": {"preset": "PRESET_CLASSIC"}`)
	r.Round()
	reply, err := r.GetDiagnostics(t.Context(), &pb.GetDiagnosticsRequest{Study: "s"})
	r.OK(err)
	d := reply.GetDiagnostics()
	rig.Want(t, "the version", d.GetVersion(), "test")
	rig.Want(t, "xi", d.GetStrategy().GetXi(), 0.05)
	rig.Want(t, "the number of emulators", len(d.GetEmulators()), 2)
	if e := d.GetEmulators()[0]; e.GetMetric() != "catch" || len(e.GetLeaveOneOut()) != 8 || e.GetLengths()["B"] <= 0 {
		t.Errorf("the first emulator is %v", e)
	}
}

func TestTradeOffs(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo)
	ask := func(metric string, limits ...float64) (*pb.GetTradeOffsResponse, error) {
		return r.GetTradeOffs(t.Context(), &pb.GetTradeOffsRequest{Study: "s", Metric: metric, Limits: limits})
	}
	_, err := ask("")
	rig.Want(t, "the code without observations", status.Code(err), codes.FailedPrecondition)
	r.Finish()
	reply, err := ask("", 0.001, 0.02, 0.05)
	r.OK(err)
	rig.Want(t, "the metric", reply.GetMetric(), "risk")
	for i, f := range []float64{0, 0.1, 0.5} {
		rig.Want(t, "the best F", reply.GetTradeOffs()[i].GetBest().GetParameters()["F"], f)
	}
	_, err = ask("catch")
	rig.WantRefusal(t, err, codes.InvalidArgument, "metric", "catch")
	_, err = ask("", 0.1, math.NaN())
	rig.WantRefusal(t, err, codes.InvalidArgument, "limits[1]", "NaN")
}
