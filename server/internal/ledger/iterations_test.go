package ledger_test

import (
	"math"
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

const shortRuns = rig.Line + `, "iterations": {"full": 1000, "min": 50}`

// fewFutures is stock with the error of a short run, which flatters every cell.
func fewFutures(c *pb.Candidate) rig.Numbers {
	metrics, off := rig.Stock(c), 1/math.Sqrt(float64(c.GetIterations()))-1/math.Sqrt(1000)
	return rig.Numbers{"catch": metrics["catch"] * (1 + off/10), "risk": metrics["risk"] * (1 - off)}
}

func isShort(c *pb.Candidate) bool { return c.GetIterations() < 1000 }

func TestShortRunsAreCountedByTheirLength(t *testing.T) {
	r := rig.New(t, shortRuns)
	ran := r.Drive(fewFutures)
	cost, longest := 0.0, map[int32]float64{}
	for i, c := range ran {
		rig.Want(t, "the stored length", r.Observations()[i].GetIterations(), c.GetIterations())
		rig.Want(t, "the seed", c.GetSeed(), ran[0].GetSeed())
		share := float64(c.GetIterations()) / 1000
		cost, longest[c.GetRound()] = cost+share, max(longest[c.GetRound()], share)
	}
	elapsed := 0.0
	for _, share := range longest {
		elapsed += share
	}
	result := r.Result()
	r.WantCell("the best", result.GetBest(), 0.5, nil)
	rig.Want(t, "its catch", result.GetBest().GetMetrics()["catch"], 750)
	rig.Want(t, "short_count", int(result.GetShortCount()), rig.Count(ran, isShort))
	if math.Abs(result.GetCost()-cost) > 1e-9 || math.Abs(result.GetElapsed()-elapsed) > 1e-9 || cost >= float64(len(ran)) {
		t.Errorf("%d runs cost %v and took %v, want %v and %v", len(ran), result.GetCost(), result.GetElapsed(), cost, elapsed)
	}
	rig.WantText(t, result.GetSummary(), " short; ", "full runs' worth")
}

func TestTheBudgetCountsFullRuns(t *testing.T) {
	r := rig.New(t, shortRuns+`, "strategy": {"budget": 3}`)
	if ran, result := r.Drive(fewFutures), r.Result(); len(ran) <= 3 || result.GetCost() > 3 || result.GetBest() == nil {
		t.Errorf("after %d runs: %v", len(ran), result)
	}
}

func TestAClientThatDropsIterationsGetsTheRightAnswer(t *testing.T) {
	r := rig.New(t, shortRuns)
	r.Drive(rig.Stock)
	r.WantCell("the best", r.Result().GetBest(), 0.5, nil)
}

func TestOnlyAFullRunIsAnAnswer(t *testing.T) {
	r := rig.New(t, shortRuns)
	short := rig.RowAt(0.5)
	for _, n := range []int32{-1, 1001} {
		short.Iterations = n
		_, err := r.TryReport(short)
		rig.WantRefusal(t, err, codes.InvalidArgument, "observations[0].iterations", "1000")
	}
	short.Iterations = 30
	r.Report(short)
	rig.Want(t, "that a short run is the best", r.Result().GetBest() != nil, false)
	rig.WantText(t, r.Result().GetSummary(), "No cell has had a full run")
	r.Report(&pb.Observation{Parameters: short.GetParameters(), Failure: "out of memory"})
	rig.Want(t, "failed_count once its full run has failed", r.Result().GetFailedCount(), 1)
	r.Report(rig.RowAt(0.4))
	r.WantCell("the best", r.Result().GetBest(), 0.4, nil)
	rig.Want(t, "elapsed", r.Result().GetElapsed(), 0)

	_, err := rig.New(t, rig.Line).TryReport(short)
	rig.WantRefusal(t, err, codes.InvalidArgument, "observations[0].iterations", "no iterations")
}

func TestRunsKeepTheirLengthThroughUpdates(t *testing.T) {
	r := rig.New(t, rig.Line)
	id := r.Report(rig.RowAt(0.4))[0]
	set := func(iterations string) error {
		return r.Update(`"update_mask": "iterations", "settings": {` + iterations + `}`)
	}
	r.OK(set(`"iterations": {"full": 500}`))
	rig.Want(t, "the cost of a run from before", r.Result().GetCost(), 1)
	rig.WantText(t, r.Result().GetSummary(), "best safe cell so far is F = 0.4")
	r.OK(set(`"iterations": {"full": 1000}`))
	rig.Want(t, "its cost under a longer full run", r.Result().GetCost(), 0.5)
	rig.WantRefusal(t, set(`"iterations": {"full": 400}`), codes.InvalidArgument, "settings", id)

	r.Report(rig.RowAt(0.3))
	r.OK(set(""))
	r.WantCell("the best without iterations", r.Result().GetBest(), 0.3, nil)
	rig.Want(t, "that the short run is off the grid", r.Observations()[0].GetOffGrid(), true)
	r.OK(set(`"iterations": {"full": 1000}`))
	rig.Want(t, "the cost of both", r.Result().GetCost(), 1.5)
}
