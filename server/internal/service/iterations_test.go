package service

import (
	"math"
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const shortRuns = line + `, "iterations": {"full": 1000, "min": 50}`

// fewFutures is stock with the error of a short run, which flatters every cell.
func fewFutures(c *pb.Candidate) numbers {
	metrics, off := stock(c), 1/math.Sqrt(float64(c.GetIterations()))-1/math.Sqrt(1000)
	return numbers{"catch": metrics["catch"] * (1 + off/10), "risk": metrics["risk"] * (1 - off)}
}

func isShort(c *pb.Candidate) bool { return c.GetIterations() < 1000 }

func TestShortRunsAreCountedByTheirLength(t *testing.T) {
	r := newRig(t, shortRuns)
	ran := r.drive(fewFutures)
	cost, longest := 0.0, map[int32]float64{}
	for i, c := range ran {
		want(t, "the stored length", r.observations()[i].GetIterations(), c.GetIterations())
		want(t, "the seed", c.GetSeed(), ran[0].GetSeed())
		share := float64(c.GetIterations()) / 1000
		cost, longest[c.GetRound()] = cost+share, max(longest[c.GetRound()], share)
	}
	elapsed := 0.0
	for _, share := range longest {
		elapsed += share
	}
	result := r.result()
	r.wantCell("the best", result.GetBest(), 0.5, nil)
	want(t, "its catch", result.GetBest().GetMetrics()["catch"], 750)
	want(t, "short_count", int(result.GetShortCount()), count(ran, isShort))
	if math.Abs(result.GetCost()-cost) > 1e-9 || math.Abs(result.GetElapsed()-elapsed) > 1e-9 || cost >= float64(len(ran)) {
		t.Errorf("%d runs cost %v and took %v, want %v and %v", len(ran), result.GetCost(), result.GetElapsed(), cost, elapsed)
	}
	wantText(t, result.GetSummary(), " short; ", "full runs' worth")
}

func TestTheBudgetCountsFullRuns(t *testing.T) {
	r := newRig(t, shortRuns+`, "strategy": {"budget": 3}`)
	if ran, result := r.drive(fewFutures), r.result(); len(ran) <= 3 || result.GetCost() > 3 || result.GetBest() == nil {
		t.Errorf("after %d runs: %v", len(ran), result)
	}
}

func TestAClientThatDropsIterationsGetsTheRightAnswer(t *testing.T) {
	r := newRig(t, shortRuns)
	r.drive(stock)
	r.wantCell("the best", r.result().GetBest(), 0.5, nil)
}

func TestOnlyAFullRunIsAnAnswer(t *testing.T) {
	r := newRig(t, shortRuns)
	short := rowAt(0.5)
	for _, n := range []int32{-1, 1001} {
		short.Iterations = n
		_, err := r.tryReport(short)
		wantRefusal(t, err, codes.InvalidArgument, "observations[0].iterations", "1000")
	}
	short.Iterations = 30
	r.report(short)
	want(t, "that a short run is the best", r.result().GetBest() != nil, false)
	wantText(t, r.result().GetSummary(), "No cell has had a full run")
	r.report(&pb.Observation{Parameters: short.GetParameters(), Failure: "out of memory"})
	want(t, "failed_count once its full run has failed", r.result().GetFailedCount(), 1)
	r.report(rowAt(0.4))
	r.wantCell("the best", r.result().GetBest(), 0.4, nil)
	want(t, "elapsed", r.result().GetElapsed(), 0)

	_, err := newRig(t, line).tryReport(short)
	wantRefusal(t, err, codes.InvalidArgument, "observations[0].iterations", "no iterations")
}

func TestRunsKeepTheirLengthThroughUpdates(t *testing.T) {
	r := newRig(t, line)
	id := r.report(rowAt(0.4))[0]
	set := func(iterations string) error {
		return r.update(`"update_mask": "iterations", "settings": {` + iterations + `}`)
	}
	r.ok(set(`"iterations": {"full": 500}`))
	want(t, "the cost of a run from before", r.result().GetCost(), 1)
	wantText(t, r.result().GetSummary(), "best safe cell so far is F = 0.4")
	r.ok(set(`"iterations": {"full": 1000}`))
	want(t, "its cost under a longer full run", r.result().GetCost(), 0.5)
	wantRefusal(t, set(`"iterations": {"full": 400}`), codes.InvalidArgument, "settings", id)

	r.report(rowAt(0.3))
	r.ok(set(""))
	r.wantCell("the best without iterations", r.result().GetBest(), 0.3, nil)
	want(t, "that the short run is off the grid", r.observations()[0].GetOffGrid(), true)
	r.ok(set(`"iterations": {"full": 1000}`))
	want(t, "the cost of both", r.result().GetCost(), 1.5)
}
