package verdict_test

import (
	"fmt"
	"testing"

	"google.golang.org/grpc/codes"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/study"
)

func TestTheReferenceIsRunFirstAndOnceWhereverItLies(t *testing.T) {
	for f, says := range map[float64]string{
		0.3:   "Against the reference (F = 0.3): 47% more catch, with risk 0.05 against 0.03.",
		0.333: "35% more catch, with risk 0.05 against 0.0333.",
		0.5:   "it is the reference itself",
		0.9:   "(F = 0.9), which is not safe: 24% less catch",
		90:    "which is not safe: catch 750 against -7920000 and risk 0.05 against 9.",
	} {
		r := rig.New(t, rig.Line+fmt.Sprintf(`, "reference": {"parameters": {"F": %v}}, "strategy": {"repeatable": true}`, f))
		ran := r.Drive(rig.Stock)
		r.WantCell("the first run", ran[0], f, nil)
		rig.Want(t, "its runs", rig.Count(ran, func(c *pb.Candidate) bool { return c.GetParameters()["F"] == f }), 1)
		result := r.Result()
		r.WantCell("the best", result.GetBest(), 0.5, nil)
		r.WantCell("the reference", result.GetReference(), f, nil)
		rig.Want(t, "the gain", result.GetBest().GetLessReference()["catch"].GetMedian(), 750-rig.Stock(ran[0])["catch"])
		rig.WantText(t, result.GetSummary(), says)
	}
}

func TestAReferenceReopensAFinishedStudyUntilItHasRun(t *testing.T) {
	r := rig.New(t, rig.Line+`, "iterations": {"full": 1000}`)
	r.Drive(rig.Stock)
	r.OK(r.Update(`"update_mask": "reference", "settings": {"reference": {"parameters": {"F": 0.333}}}`))
	rig.Want(t, "the state", r.Result().GetState(), pb.State_STATE_SEARCHING)
	c := r.Suggest("a", 0).GetCandidates()[0]
	rig.Want(t, "the length of its run", c.GetIterations(), 1000)
	rig.Want(t, "the state for another worker", r.Suggest("b", 0).GetState(), pb.State_STATE_WAITING)
	rig.Want(t, "the state while it runs", r.Result().GetState(), pb.State_STATE_WAITING)
	r.Pass(rig.LeaseOver)
	rig.Want(t, "the run after its lease", r.Suggest("b", 0).GetCandidates()[0].GetId(), c.GetId())

	failure := r.Report(&pb.Observation{CandidateId: c.GetId(), Failure: "no convergence"})
	rig.Want(t, "the state after a failure", r.Suggest("b", 0).GetState(), pb.State_STATE_CONVERGED)
	rig.Want(t, "that it warns", rig.Warns(r.Result(), "reference_failed"), true)
	r.Withdraw(failure...)
	r.Report(rig.RowAt(0.333)) // It needs no off_grid.
	rig.Want(t, "the state in the end", r.Result().GetState(), pb.State_STATE_CONVERGED)
	r.WantCell("the reference", r.Result().GetReference(), 0.333, nil)
}

func TestEachAnswerIsComparedWithTheReferenceUnderEveryModel(t *testing.T) {
	r := rig.New(t, `"parameters": [{"name": "F", "min": 0.1, "max": 1, "step": 0.1}, {"name": "rule", "labels": ["A", "B"]},
		{"name": "cap", "values": [1, 2], "only_for": {"parameter": "rule", "labels": ["B"]}}, {"name": "model", "labels": ["base", "poor"]}],
		"for_each": ["rule"], "across": {"parameter": "model"}, "reference": {"parameters": {"F": 0.25}, "labels": {"rule": "A"}}, `+rig.Goals)
	r.Drive(rig.Stock)
	result := r.Result()
	r.WantCell("the reference", result.GetReference(), 0.25, rig.Labels{"rule": "A"})
	rig.Want(t, "its models", len(result.GetReference().GetModels()), 2)
	rig.Want(t, "the comparison of A", result.GetAnswers()[0].GetBest().GetAgainstReference(), "17% more catch, with risk 0.048 against 0.04")
	rig.Want(t, "the comparison of B", result.GetAnswers()[1].GetBest().GetAgainstReference(), "28% more catch, with risk 0.048 against 0.04")
}

func TestWithStatisticsTheComparisonIsFutureByFuture(t *testing.T) {
	r := rig.New(t, rig.Futures+`, "reference": {"parameters": {"F": 0.333}}`)
	r.Report(rig.BlockAt(0.333, 1, 30))
	ran := r.DriveBlocks(rig.BlockFor)
	rig.Want(t, "the reference's first block", study.SpanOf(ran[0]), study.Span{First: 31, End: 41})
	rig.Want(t, "its blocks", rig.Count(ran, func(c *pb.Candidate) bool { return c.GetParameters()["F"] == 0.333 }), 9)

	result := r.Result()
	catch, err := core.Evaluate("median(catch[2031:2033])", nil, study.CoreSeries(rig.Project(0.333, 1, 200)))
	r.OK(err)
	best, own, gain := result.GetBest(), result.GetBest().GetIntervals()["catch"], result.GetBest().GetLessReference()["catch"]
	rig.Want(t, "the reference's catch", result.GetReference().GetMetrics()["catch"], catch)
	rig.Want(t, "that the gain is the difference", core.Agree(gain.GetMedian(), best.GetMetrics()["catch"]-catch), true)
	rig.Want(t, "that it is known far better than the catch", 0 < gain.GetUpper()-gain.GetLower() && 3*(gain.GetUpper()-gain.GetLower()) < own.GetUpper()-own.GetLower(), true)
	rig.WantText(t, best.GetAgainstReference(), "% more catch (", "%), with risk ")
}

func TestABadReferenceIsRefused(t *testing.T) {
	for fields, bad := range map[string][2]string{
		`{"parameters": {"f": 0.3}, "labels": {"rule": "A"}}`:                                  {`reference.parameters["f"]`, "no such parameter"},
		`{"parameters": {"F": 0.3}}`:                                                           {`reference.labels["rule"]`, "missing"},
		`{"parameters": {"F": 0.3}, "labels": {"rule": "Z"}}`:                                  {`reference.labels["rule"]`, "Z"},
		`{"parameters": {"F": "NaN"}, "labels": {"rule": "A"}}`:                                {`reference.parameters["F"]`, "NaN"},
		`{"parameters": {"F": 0.3}, "labels": {"rule": "A"}}, "across": {"parameter": "rule"}`: {"reference", "every model"},
	} {
		_, err := rig.Open(t, "").CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: rig.StudyOf(t, rig.Variants+`, "reference": `+fields)})
		rig.WantRefusal(t, err, codes.InvalidArgument, "study."+bad[0], bad[1])
	}
}

func TestATunedRuleIsComparedWithTheReference(t *testing.T) {
	r := rig.New(t, `"parameters": [{"name": "F", "min": 0.1, "max": 1}], "constraints": [{"metric": "risk", "equals": 0.05, "tolerance": 0.001}],
		"reference": {"parameters": {"F": 0.2}}`)
	r.Drive(rig.Stock)
	rig.WantText(t, r.Result().GetBest().GetAgainstReference(), "risk 0.0", " against 0.02")
	rig.Want(t, "the difference in a metric that is not searched", r.Result().GetBest().GetLessReference()["catch"].GetMedian() > 300, true)
}
