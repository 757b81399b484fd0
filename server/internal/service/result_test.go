package service

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func TestSummaries(t *testing.T) {
	t.Run("converged", func(t *testing.T) {
		r := newRig(t, grid+`, "metrics": [{"name": "catch", "unit": "t"}]`)
		want(t, "the first summary", r.result().GetSummary(), "Searching, after 0 simulations on a grid of 110 cells.")
		result := r.finish()
		want(t, "the state", result.GetState(), pb.State_STATE_CONVERGED)
		wantText(t, result.GetSummary(), fmt.Sprintf("Converged after %d simulations", result.GetObservationCount()),
			"The best safe cell is F = 0.5, B = 170000, with catch 100000 t and risk 0.05.", "The chance that a better safe cell remains is")
	})
	t.Run("waiting", func(t *testing.T) {
		r := newRig(t, twoByTwo)
		r.suggest("w", 4)
		wantText(t, r.result().GetSummary(), "Waiting for 4 pending candidates")
	})
	t.Run("budget spent", func(t *testing.T) {
		result := newRig(t, grid+`, "strategy": {"budget": 5}`).finish()
		want(t, "the state", result.GetState(), pb.State_STATE_BUDGET_SPENT)
		wantText(t, result.GetSummary(), "The budget is spent after 5 simulations", "so far", "still plausible")
	})
	t.Run("infeasible", func(t *testing.T) {
		result := newRig(t, strings.Replace(twoByTwo, "0.05", "0.001", 1)).finish()
		want(t, "the state", result.GetState(), pb.State_STATE_INFEASIBLE)
		want(t, "the broken limit", result.GetBrokenConstraints()[0].GetMax(), 0.001)
		wantText(t, result.GetSummary(), "Infeasible", "The nearest is F = 0.1, ", "breaks risk <= 0.001 (risk is 0.01)")
	})
	t.Run("all failed", func(t *testing.T) {
		r := newRig(t, twoByTwo)
		for _, c := range r.suggest("w", 4).GetCandidates() {
			r.report(&pb.Observation{CandidateId: c.GetId(), Failure: "segfault"})
		}
		result := r.finish()
		want(t, "failed_count", result.GetFailedCount(), 4)
		wantText(t, result.GetSummary(), "Every simulation has failed.", "4 cells failed", "segfault")
	})
	t.Run("noisy", func(t *testing.T) {
		r := newRig(t, grid+`, "metrics": [{"name": "catch", "noise_sd": 5000}], "strategy": {"budget": 8}`)
		wantText(t, r.finish().GetSummary(), "catch about ", "95% interval")
	})
}

func TestTiesAndAssumptionsAreStated(t *testing.T) {
	r := newRig(t, line)
	r.drive(func(c *pb.Candidate) numbers {
		return numbers{"catch": min(stock(c)["catch"], 500), "risk": stock(c)["risk"]}
	})
	result := r.result()
	r.wantCell("the tied cell with the most room", result.GetBest(), 0.3, nil)
	if result.GetTieCount() == 0 || len(result.GetAssumptions()) == 0 {
		t.Fatalf("the result is %v", result)
	}
	wantText(t, result.GetSummary(), fmt.Sprint("It ties on catch with ", result.GetTieCount(), " other"), result.GetAssumptions()[0])
}

func TestAnExactTargetShowsItsTolerance(t *testing.T) {
	r := newRig(t, `"parameters": [{"name": "F", "min": 0.1, "max": 0.9}], "objective": {"metric": "catch"},
		"constraints": [{"metric": "risk", "min": 0.0371, "max": 0.0371}]`)
	r.drive(stock)
	result := r.result()
	if limit, risk := result.GetLimits()[0], result.GetBest().GetMetrics()["risk"]; limit.GetMin() == limit.GetMax() || risk < limit.GetMin() || risk > limit.GetMax() {
		t.Errorf("the risk is %v, and the limit in force %v", risk, limit)
	}
	t.Log(result.GetSummary())
	wantText(t, result.GetSummary(), "The target of 0.0371 for risk counts as met within ")
}

func TestPredict(t *testing.T) {
	r := newRig(t, grid)
	predict := func(fields string) (*pb.PredictResponse, error) {
		return r.Predict(t.Context(), parse[pb.PredictRequest](t, `"study": "s", `+fields))
	}
	_, err := predict(`"page_size": 1`)
	want(t, "the code without observations", status.Code(err), codes.FailedPrecondition)
	r.round()

	var all []*pb.Prediction
	token := ""
	for range 3 {
		page, err := predict(fmt.Sprintf(`"page_size": 50, "page_token": %q`, token))
		r.ok(err)
		all, token = append(all, page.GetPredictions()...), page.GetNextPageToken()
	}
	want(t, "the last token", token, "")
	want(t, "the number of predictions", len(all), 110)
	want(t, "the second cell", fmt.Sprint(all[1].GetParameters()), fmt.Sprint(numbers{"F": 0.1, "B": 120000}))
	var simulated, plausible, scored int32
	for _, p := range all {
		if p.GetSimulated() {
			simulated++
			truth := simulate(p.GetParameters())["catch"]
			want(t, "that a simulated cell is reproduced", math.Abs(p.GetEstimates()["catch"].GetMedian()/truth-1) < 0.01, true)
		}
		if p.GetPlausible() {
			plausible++
		}
		if p.GetScore() > 0 {
			scored++
		}
	}
	want(t, "the simulated", simulated, 8)
	want(t, "the plausible", plausible, r.result().GetPlausibleCount())
	want(t, "that some have a score", scored > 0, true)

	between, err := predict(`"points": [{"parameters": {"F": 0.25, "B": 150000}}]`)
	r.ok(err)
	want(t, "F between levels", between.GetPredictions()[0].GetParameters()["F"], 0.25)
	_, err = predict(`"points": [{"parameters": {"F": 0.2, "B": 150000}}, {"parameters": {"F": 7, "B": 150000}}]`)
	wantRefusal(t, err, codes.InvalidArgument, `points[1].parameters["F"]`, "7")
	_, err = predict(`"page_token": "50"`)
	wantRefusal(t, err, codes.InvalidArgument, "page_token", "50")

	r.ok(r.update(`"settings": {` + strings.Replace(grid, `, "step": 0.1`, "", 1) + `}`))
	_, err = predict(`"page_size": 1`)
	wantRefusal(t, err, codes.InvalidArgument, "points", "continuous")
}

func TestDiagnostics(t *testing.T) {
	r := newRig(t, grid+`, "strategy": {"preset": "PRESET_CLASSIC"}`)
	r.round()
	reply, err := r.GetDiagnostics(t.Context(), &pb.GetDiagnosticsRequest{Study: "s"})
	r.ok(err)
	d := reply.GetDiagnostics()
	want(t, "the version", d.GetVersion(), "test")
	want(t, "xi", d.GetStrategy().GetXi(), 0.05)
	want(t, "the number of emulators", len(d.GetEmulators()), 2)
	if e := d.GetEmulators()[0]; e.GetMetric() != "catch" || len(e.GetLeaveOneOut()) != 8 || e.GetLengths()["B"] <= 0 {
		t.Errorf("the first emulator is %v", e)
	}
}

func TestTradeOffs(t *testing.T) {
	r := newRig(t, twoByTwo)
	ask := func(metric string, limits ...float64) (*pb.GetTradeOffsResponse, error) {
		return r.GetTradeOffs(t.Context(), &pb.GetTradeOffsRequest{Study: "s", Metric: metric, Limits: limits})
	}
	_, err := ask("")
	want(t, "the code without observations", status.Code(err), codes.FailedPrecondition)
	r.finish()
	reply, err := ask("", 0.001, 0.02, 0.05)
	r.ok(err)
	want(t, "the metric", reply.GetMetric(), "risk")
	for i, f := range []float64{0, 0.1, 0.5} {
		want(t, "the best F", reply.GetTradeOffs()[i].GetBest().GetParameters()["F"], f)
	}
	_, err = ask("catch")
	wantRefusal(t, err, codes.InvalidArgument, "metric", "catch")
	_, err = ask("", 0.1, math.NaN())
	wantRefusal(t, err, codes.InvalidArgument, "limits[1]", "NaN")
}

type watcher struct {
	grpc.ServerStream
	ctx     context.Context
	results chan *pb.Result
}

func (w watcher) Context() context.Context { return w.ctx }

func (w watcher) Send(reply *pb.WatchResultResponse) error {
	w.results <- reply.GetResult()
	return nil
}

func TestWatchFollowsAStudyToItsEnd(t *testing.T) {
	r := newRig(t, twoByTwo)
	w := watcher{ctx: t.Context(), results: make(chan *pb.Result, 10)}
	ended := make(chan error)
	go func() { ended <- r.WatchResult(&pb.WatchResultRequest{Study: "s"}, w) }()
	want(t, "the first state", (<-w.results).GetState(), pb.State_STATE_SEARCHING)
	batch := r.suggest("w", 4).GetCandidates()
	want(t, "the state with all leased", (<-w.results).GetState(), pb.State_STATE_WAITING)
	r.pass(leaseOver)
	want(t, "the state with all expired", (<-w.results).GetState(), pb.State_STATE_SEARCHING)
	r.report(resultFor(batch[0]), resultFor(batch[1]), resultFor(batch[2]), resultFor(batch[3]))
	want(t, "the last state", (<-w.results).GetState(), pb.State_STATE_CONVERGED)
	r.ok(<-ended)
}
