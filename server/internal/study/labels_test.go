package study_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

func TestEachVariantGetsAnAnswer(t *testing.T) {
	r := rig.New(t, rig.Variants+`, "for_each": ["rule"]`)
	r.Drive(rig.Stock)
	result := r.Result()
	rig.Want(t, "the state", result.GetState(), pb.State_STATE_CONVERGED)
	r.WantCell("the best of all", result.GetBest(), 0.5, rig.Labels{"rule": "B"})
	r.WantCell("the predicted best", result.GetPredictedBest(), 0.5, rig.Labels{"rule": "B"})
	rig.Want(t, "the number of answers", len(result.GetAnswers()), 3)
	for i, rule := range []string{"A", "B"} {
		r.WantCell("the variant", result.GetAnswers()[i], 0, rig.Labels{"rule": rule})
		r.WantCell("its best cell", result.GetAnswers()[i].GetBest(), 0.5, rig.Labels{"rule": rule})
	}
	if c := result.GetAnswers()[2]; c.GetState() != pb.State_STATE_INFEASIBLE || c.GetBest() != nil || c.GetNearest().GetLabels()["rule"] != "C" {
		t.Errorf("the variant with nothing safe has %v", c)
	}
	rig.WantText(t, result.GetSummary(), "The best safe cell is rule = B, F = 0.5,", "3 of 3 settled", "nothing safe was found for (rule = C).")

	predicted, err := r.Predict(t.Context(), rig.Parse[pb.PredictRequest](t, `"study": "s", "points": [{"parameters": {"F": 0.475}, "labels": {"rule": "B"}}]`))
	r.OK(err)
	r.WantCell("the prediction", predicted.GetPredictions()[0], 0.475, rig.Labels{"rule": "B"})
	if catch := predicted.GetPredictions()[0].GetEstimates()["catch"].GetMedian(); math.Abs(catch-797) > 20 {
		t.Errorf("the catch is predicted as %v, want about 797", catch)
	}
	tradeOffs, err := r.GetTradeOffs(t.Context(), &pb.GetTradeOffsRequest{Study: "s", Limits: []float64{0.08}})
	r.OK(err)
	rig.Want(t, "the rule under another limit", tradeOffs.GetTradeOffs()[0].GetBest().GetLabels()["rule"], "B")
	for _, p := range tradeOffs.GetTradeOffs()[0].GetNextPoints() {
		rig.Want(t, "the labels of a next point", len(p.GetLabels()), 1)
	}
	diagnostics, err := r.GetDiagnostics(t.Context(), &pb.GetDiagnosticsRequest{Study: "s"})
	r.OK(err)
	emulator := diagnostics.GetDiagnostics().GetEmulators()[0]
	rig.Want(t, "the number of lengths", len(emulator.GetLengths()), 2)
	rig.Want(t, "the labels of a check", len(emulator.GetLeaveOneOut()[0].GetLabels()), 1)
}

func TestAVariantMayBeANumber(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo+`, "for_each": ["B"]`)
	answers := r.Finish().GetAnswers()
	rig.Want(t, "the variants", fmt.Sprint(answers[0].GetParameters(), answers[1].GetParameters()), "map[B:110000] map[B:170000]")
	rig.Want(t, "B of the first", answers[0].GetBest().GetParameters()["B"], 110000)
}

func TestAClientThatDropsLabelsStoresNothing(t *testing.T) {
	r := rig.New(t, rig.Variants)
	c := r.Suggest("w", 1).GetCandidates()[0]
	other := rig.Labels{"rule": map[bool]string{true: "B", false: "A"}[c.GetLabels()["rule"] == "A"]}
	for _, bad := range []struct {
		o            *pb.Observation
		field, value string
	}{
		{&pb.Observation{CandidateId: c.GetId(), Metrics: rig.Stock(c)}, `labels["rule"]`, "upgrade"},
		{&pb.Observation{CandidateId: c.GetId(), Parameters: c.GetParameters(), Metrics: rig.Stock(c)}, `labels["rule"]`, "missing"},
		{&pb.Observation{CandidateId: c.GetId(), Failure: "rule is not set"}, `labels["rule"]`, "missing"},
		{&pb.Observation{Parameters: c.GetParameters(), Metrics: rig.Stock(c)}, `labels["rule"]`, "missing"},
		{&pb.Observation{Parameters: rig.Numbers{"F": 0.1, "rule": 0}, Metrics: rig.Stock(c)}, `parameters["rule"]`, "has labels"},
		{&pb.Observation{CandidateId: c.GetId(), Labels: other, Metrics: rig.Stock(c)}, "labels", c.GetId()},
		{&pb.Observation{Parameters: c.GetParameters(), Labels: rig.Labels{"rule": "b"}, OffGrid: true, Metrics: rig.Stock(c)}, `labels["rule"]`, `the nearest is "B"`},
	} {
		_, err := r.TryReport(bad.o)
		rig.WantRefusal(t, err, codes.InvalidArgument, "observations[0]."+bad.field, bad.value)
	}
	rig.Want(t, "the number stored", len(r.Observations()), 0)
	r.Report(rig.OutcomeOf(c, func(*pb.Candidate) rig.Numbers { return nil }))
	r.WantCell("the failed cell", r.Result().GetFailedCells()[0], c.GetParameters()["F"], c.GetLabels())
}

func TestRaggedPointsOfNothingButLabels(t *testing.T) {
	const points = `"parameters": [{"name": "rule", "labels": [%s]}, {"name": "model", "labels": ["poor", "good"]}], ` + rig.Goals + `, "points": [
		{"labels": {"rule": "A", "model": "good"}}, {"labels": {"rule": "%s", "model": "good"}}, {"labels": {"rule": "B", "model": "poor"}}]`
	r := rig.New(t, fmt.Sprintf(points, `"A", "B"`, "B")).Create(fmt.Sprintf(points, `"B", "A"`, "B"))
	r.Drive(func(c *pb.Candidate) rig.Numbers {
		return rig.Stock(&pb.Candidate{Parameters: rig.Numbers{"F": 0.2}, Labels: c.GetLabels()})
	})
	r.WantCell("the best", r.Result().GetBest(), 0, rig.Labels{"rule": "B", "model": "good"})

	_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: rig.StudyOf(t, fmt.Sprintf(points, `"A", "B"`, "b"))})
	rig.WantRefusal(t, err, codes.InvalidArgument, `study.points[1].labels["rule"]`, `the nearest is "B"`)
	_, err = r.CreateStudy(t.Context(), &pb.CreateStudyRequest{
		Study: rig.StudyOf(t, strings.Replace(fmt.Sprintf(points, `"A", "B"`, "B"), `"B", "model": "poor"`, `"A", "model": "poor"`, 1)),
	})
	rig.WantRefusal(t, err, codes.AlreadyExists, "study.points[1].labels", "model = poor, rule = A")
}

func TestIntegersLogScalesAndConditions(t *testing.T) {
	r := rig.New(t, `"parameters": [{"name": "n", "min": 1, "max": 6, "integer": true}, {"name": "gain", "min": 1e-5, "max": 1000, "scale": "SCALE_LOG"}],
		"conditions": ["n <= 4"], "objective": {"metric": "y"}, "strategy": {"budget": 24}`)
	ran := r.Drive(func(c *pb.Candidate) rig.Numbers {
		return rig.Numbers{"y": c.GetParameters()["n"] - math.Pow(math.Log10(c.GetParameters()["gain"])+3, 2)}
	})
	for _, c := range ran {
		if n := c.GetParameters()["n"]; n != math.Trunc(n) || n > 4 {
			t.Errorf("n = %v was handed out", n)
		}
	}
	if best := r.Result().GetBest().GetParameters(); best["n"] != 4 || best["gain"] < 5e-4 || best["gain"] > 2e-3 {
		t.Errorf("the best is %v, want n = 4 and a gain near 0.001", best)
	}
}

func TestBadVariantsAndQuestionsAreRefusedByField(t *testing.T) {
	r := rig.Open(t, "")
	across := rig.Variants + `, "across": {"parameter": "rule", `
	for _, c := range []struct{ fields, field, value string }{
		{rig.WithLabels("rule", `"A", "A"`), "parameters[0].labels[1]", `"A"`},
		{rig.WithLabels("rule", `"A", ""`), "parameters[0].labels[1]", `""`},
		{rig.WithLabels("rule", `"A", "a\nb"`), "parameters[0].labels[1]", "control"},
		{rig.Variants + `, "strategy": {"preset": "PRESET_CLASSIC"}`, "strategy.preset", "labels"},
		{`"parameters": [{"name": "F", "min": 0, "max": 1, "scale": "SCALE_LOG"}], ` + rig.Goals, "parameters[0].scale", "0"},
		{rig.Line + `, "conditions": ["F <"]`, "conditions[0]", "F <"},
		{rig.Line + `, "conditions": ["F >= 2"]`, "conditions[0]", "no cell"},
		{rig.Variants + `, "for_each": ["rules"]`, "for_each[0]", `"rule"`},
		{rig.Variants + `, "across": {}`, "across.parameter", `""`},
		{across + `"safe": 7}`, "across.safe", "7"},
		{across + `"weights": {"A": 1, "B": -1, "C": 1}}`, `across.weights["B"]`, "-1"},
		{across + `"weights": {"A": 0, "B": 0, "C": 0}}`, "across.weights", "0"},
		{across + `"weights": {"A": 1, "B": 1, "C": 1, "D": 1}}`, `across.weights["D"]`, "D"},
		{across + `"safe": 1}, "for_each": ["rule"]`, "for_each[0]", "across.parameter"},
		{rig.Line + `, "trade_off": {"metric": "iav"}`, "trade_off.limits", "empty"},
		{rig.Line + `, "iterations": {"min": 50}`, "iterations.full", "0"},
		{rig.Line + `, "iterations": {"full": 10, "min": 50}`, "iterations.min", "50"},
	} {
		_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: rig.StudyOf(t, c.fields)})
		rig.WantRefusal(t, err, codes.InvalidArgument, "study."+c.field, c.value)
	}
}
