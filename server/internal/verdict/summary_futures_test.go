package verdict_test

import (
	"math"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/study"
)

func TestTheResultOfFuturesStatesItsMonteCarloError(t *testing.T) {
	r := rig.New(t, strings.Replace(rig.Futures, `"block": 20`, `"block": 20, "fresh": 100`, 1))
	r.Report(rig.BlockAt(0.2, 1, 20))
	rig.WantText(t, r.Result().GetSummary(), "1 block of futures in 1 cell (0.1 full runs' worth)", "No cell has had a full run")

	r.DriveBlocks(rig.BlockFor)
	result := r.Result()
	best := result.GetBest()
	risk := best.GetIntervals()["risk"]
	rig.Want(t, "that the interval holds the risk", risk.GetLower() < best.GetMetrics()["risk"] && best.GetMetrics()["risk"] < risk.GetUpper(), true)
	rig.Want(t, "that a risk near its limit is not certain", best.GetConfidence() > 0.3 && best.GetConfidence() < 1, true)
	fresh, err := core.Evaluate("mean(ssb[2031:2033] < Blim)", nil, study.CoreSeries(rig.Project(best.GetParameters()["F"], 201, 100)))
	r.OK(err)
	rig.Want(t, "the risk on fresh futures", best.GetFreshMetrics()["risk"], fresh)
	rig.WantText(t, result.GetSummary(), "Converged after", "That is over 200 futures.", "the 95% intervals are catch from", "and risk from",
		"The chance that it would still meet every limit is", "On 100 fresh futures")

	r.OK(r.Update(`"update_mask": "constraints", "settings": {"constraints": [{"metric": "risk", "max": 0.05, "confidence": 0.999}]}`))
	r.DriveBlocks(rig.BlockFor)
	sure := r.Result()
	rig.Want(t, "that confidence costs catch", sure.GetBest().GetParameters()["F"] < best.GetParameters()["F"], true)
	rig.Want(t, "that it is reached", sure.GetBest().GetConfidence() >= 0.999, true)
	rig.Want(t, "the confidence of the limit in force", sure.GetLimits()[0].GetConfidence(), 0.999)
}

func TestARunnerUpThatCannotBeToldFromTheBestIsNamed(t *testing.T) {
	r := rig.New(t, `"parameters": [{"name": "F", "values": [0.2, 0.3]}], "objective": {"metric": "catch"},
		"iterations": {"full": 200}, "statistics": {"catch": "mean(catch)"}`)
	other := rig.BlockAt(0.2, 201, 200) // the same rule on other futures
	other.Parameters, other.FirstIteration = rig.Numbers{"F": 0.3}, 1
	other.Series[1].Values[0] = math.NaN()
	r.Report(rig.BlockAt(0.2, 1, 200), other)
	rig.WantText(t, r.Result().GetSummary(), "its catch cannot be told from that of the runner-up (F = 0.")
	rig.Want(t, "that it warns of the missing value", rig.Warns(r.Result(), "missing_values"), true)
}
