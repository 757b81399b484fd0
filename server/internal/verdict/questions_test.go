package verdict_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

var twoModels = rig.WithLabels("model", `"base", "poor"`)

func TestTheBestRuleIsSafeUnderEveryModel(t *testing.T) {
	r := rig.New(t, twoModels+`, "across": {"parameter": "model", "weights": {"base": 3, "poor": 1}}`)
	r.Drive(rig.Stock)
	result := r.Result()
	best := result.GetBest()
	r.WantCell("the best rule", best, 0.3, nil)
	r.WantCell("the predicted best", result.GetPredictedBest(), 0.3, nil)
	r.WantCell("the first leader", result.GetLeaders()[0], 0.3, nil)
	rig.Want(t, "the binding model", best.GetBindingModel(), "poor")
	rig.Want(t, "the weighted catch", math.Round(10*best.GetMetrics()["catch"]), 4845)
	for i, model := range []string{"base", "poor"} {
		under := best.GetModels()[i]
		r.WantCell("the rule under a model", under, 0.3, rig.Labels{"model": model})
		rig.Want(t, "that it was run there, and is safe", under.GetObservationCount() > 0 && under.GetSafe(), true)
	}
	rig.WantText(t, result.GetSummary(), "The best safe rule is F = 0.3,", "each of 2 models", "model = poor leaves the least room")

	r.OK(r.Update(`"update_mask": "across.safe", "settings": {"across": {"safe": "SAFE_ON_AVERAGE"}}`))
	r.Drive(rig.Stock)
	r.WantCell("the best rule on average", r.Result().GetBest(), 0.4, nil)
}

func TestTheModelsInTheWayAreNamed(t *testing.T) {
	r := rig.New(t, strings.Replace(twoModels, `"max": 0.05`, `"max": 0.012`, 1)+`, "across": {"parameter": "model"}`)
	r.Drive(rig.Stock)
	result := r.Result()
	rig.Want(t, "the state", result.GetState(), pb.State_STATE_INFEASIBLE)
	r.WantCell("the nearest rule", result.GetNearest(), 0.1, nil)
	rig.Want(t, "the blocking models", fmt.Sprint(result.GetBlockingModels()), "[poor]")
	rig.WantText(t, result.GetSummary(), "No rule has been shown to be safe", "it is not safe under model = poor.")
}

func TestARunThatFailsUnderOneModelIsNotSafeThere(t *testing.T) {
	r := rig.New(t, twoModels+`, "across": {"parameter": "model"}`)
	r.Drive(func(c *pb.Candidate) rig.Numbers {
		if c.GetLabels()["model"] == "poor" && c.GetParameters()["F"] == 0.3 {
			return nil
		}
		return rig.Stock(c)
	})
	r.WantCell("the best rule", r.Result().GetBest(), 0.25, nil)
}

func TestAFinishedStudyReopensForEachNewQuestion(t *testing.T) {
	r := rig.New(t, rig.Line)
	ran := len(r.Drive(rig.Stock))
	reopen := func(update string) *pb.Result {
		t.Helper()
		r.OK(r.Update(update))
		rig.Want(t, "the state after "+update, r.Result().GetState(), pb.State_STATE_SEARCHING)
		ran += len(r.Drive(rig.Stock))
		result := r.Result()
		rig.Want(t, "the state at the end", result.GetState(), pb.State_STATE_CONVERGED)
		rig.Want(t, "the runs in use", int(result.GetObservationCount()), ran)
		return result
	}
	answers := reopen(`"update_mask": "tradeOff", "settings": {"trade_off": {"metric": "iav", "limits": [0.1, 0.2]}}`).GetAnswers()
	for i, limit := range []float64{0.1, 0.2} {
		rig.Want(t, "the limit", answers[i].GetLimit(), limit)
		r.WantCell("the best under it", answers[i].GetBest(), 2*limit, nil)
	}
	const across = `, "across": {"parameter": "model"}}`
	r.OK(r.Update(`"earlier": {"labels": {"model": "base"}}, "settings": {` + rig.WithLabels("model", `"base"`) + across))
	r.WantCell("the best under one model", r.Result().GetBest(), 0.5, nil)
	result := reopen(`"settings": {` + rig.WithLabels("model", `"poor", "base"`) + across)
	r.WantCell("the best under two", result.GetBest(), 0.3, nil)

	r.OK(r.WithSnapshot(t.Context(), "s", func(ctx context.Context, s *subject.Source) error {
		first, err := s.AfterRound(ctx, 1, func(core.Result) []core.Cell { return []core.Cell{{0, 0.3}} })
		rig.Want(t, "that a rule was safe under both after the first round", first.Result.Best != nil, false)
		return err
	}))
}
