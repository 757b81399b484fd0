package service

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

var twoModels = withLabels("model", `"base", "poor"`)

func TestTheBestRuleIsSafeUnderEveryModel(t *testing.T) {
	r := newRig(t, twoModels+`, "across": {"parameter": "model", "weights": {"base": 3, "poor": 1}}`)
	r.drive(stock)
	result := r.result()
	best := result.GetBest()
	r.wantCell("the best rule", best, 0.3, nil)
	r.wantCell("the predicted best", result.GetPredictedBest(), 0.3, nil)
	r.wantCell("the first leader", result.GetLeaders()[0], 0.3, nil)
	want(t, "the binding model", best.GetBindingModel(), "poor")
	want(t, "the weighted catch", math.Round(10*best.GetMetrics()["catch"]), 4845)
	for i, model := range []string{"base", "poor"} {
		under := best.GetModels()[i]
		r.wantCell("the rule under a model", under, 0.3, labels{"model": model})
		want(t, "that it was run there, and is safe", under.GetObservationCount() > 0 && under.GetSafe(), true)
	}
	wantText(t, result.GetSummary(), "The best safe rule is F = 0.3,", "each of 2 models", "model = poor leaves the least room")

	r.ok(r.update(`"update_mask": "across.safe", "settings": {"across": {"safe": "SAFE_ON_AVERAGE"}}`))
	r.drive(stock)
	r.wantCell("the best rule on average", r.result().GetBest(), 0.4, nil)
}

func TestTheModelsInTheWayAreNamed(t *testing.T) {
	r := newRig(t, strings.Replace(twoModels, `"max": 0.05`, `"max": 0.012`, 1)+`, "across": {"parameter": "model"}`)
	r.drive(stock)
	result := r.result()
	want(t, "the state", result.GetState(), pb.State_STATE_INFEASIBLE)
	r.wantCell("the nearest rule", result.GetNearest(), 0.1, nil)
	want(t, "the blocking models", fmt.Sprint(result.GetBlockingModels()), "[poor]")
	wantText(t, result.GetSummary(), "No rule has been shown to be safe", "it is not safe under model = poor.")
}

func TestARunThatFailsUnderOneModelIsNotSafeThere(t *testing.T) {
	r := newRig(t, twoModels+`, "across": {"parameter": "model"}`)
	r.drive(func(c *pb.Candidate) numbers {
		if c.GetLabels()["model"] == "poor" && c.GetParameters()["F"] == 0.3 {
			return nil
		}
		return stock(c)
	})
	r.wantCell("the best rule", r.result().GetBest(), 0.25, nil)
}

func TestAFinishedStudyReopensForEachNewQuestion(t *testing.T) {
	r := newRig(t, line)
	ran := len(r.drive(stock))
	reopen := func(update string) *pb.Result {
		t.Helper()
		r.ok(r.update(update))
		want(t, "the state after "+update, r.result().GetState(), pb.State_STATE_SEARCHING)
		ran += len(r.drive(stock))
		result := r.result()
		want(t, "the state at the end", result.GetState(), pb.State_STATE_CONVERGED)
		want(t, "the runs in use", int(result.GetObservationCount()), ran)
		return result
	}
	answers := reopen(`"update_mask": "tradeOff", "settings": {"trade_off": {"metric": "iav", "limits": [0.1, 0.2]}}`).GetAnswers()
	for i, limit := range []float64{0.1, 0.2} {
		want(t, "the limit", answers[i].GetLimit(), limit)
		r.wantCell("the best under it", answers[i].GetBest(), 2*limit, nil)
	}
	const across = `, "across": {"parameter": "model"}}`
	r.ok(r.update(`"earlier": {"labels": {"model": "base"}}, "settings": {` + withLabels("model", `"base"`) + across))
	r.wantCell("the best under one model", r.result().GetBest(), 0.5, nil)
	result := reopen(`"settings": {` + withLabels("model", `"poor", "base"`) + across)
	r.wantCell("the best under two", result.GetBest(), 0.3, nil)

	r.ok(r.WithSnapshot(t.Context(), "s", func(ctx context.Context, s *Snapshot) error {
		first, err := s.AfterRound(ctx, 1, func(core.Result) []core.Cell { return []core.Cell{{0, 0.3}} })
		want(t, "that a rule was safe under both after the first round", first.Result.Best != nil, false)
		return err
	}))
}
