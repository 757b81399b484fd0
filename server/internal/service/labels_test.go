package service

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// withLabels is line with a labelled parameter before F.
func withLabels(name, list string) string {
	return strings.Replace(line, `[{`, fmt.Sprintf(`[{"name": %q, "labels": [%s]}, {`, name, list), 1)
}

var variants = withLabels("rule", `"A", "B", "C"`)

func TestEachVariantGetsAnAnswer(t *testing.T) {
	r := newRig(t, variants+`, "for_each": ["rule"]`)
	r.drive(stock)
	result := r.result()
	want(t, "the state", result.GetState(), pb.State_STATE_CONVERGED)
	r.wantCell("the best of all", result.GetBest(), 0.5, labels{"rule": "B"})
	r.wantCell("the predicted best", result.GetPredictedBest(), 0.5, labels{"rule": "B"})
	want(t, "the number of answers", len(result.GetAnswers()), 3)
	for i, rule := range []string{"A", "B"} {
		r.wantCell("the variant", result.GetAnswers()[i], 0, labels{"rule": rule})
		r.wantCell("its best cell", result.GetAnswers()[i].GetBest(), 0.5, labels{"rule": rule})
	}
	if c := result.GetAnswers()[2]; c.GetState() != pb.State_STATE_INFEASIBLE || c.GetBest() != nil || c.GetNearest().GetLabels()["rule"] != "C" {
		t.Errorf("the variant with nothing safe has %v", c)
	}
	wantText(t, result.GetSummary(), "The best safe cell is rule = B, F = 0.5,", "3 of 3 settled", "nothing safe was found for (rule = C).")

	predicted, err := r.Predict(t.Context(), parse[pb.PredictRequest](t, `"study": "s", "points": [{"parameters": {"F": 0.475}, "labels": {"rule": "B"}}]`))
	r.ok(err)
	r.wantCell("the prediction", predicted.GetPredictions()[0], 0.475, labels{"rule": "B"})
	if catch := predicted.GetPredictions()[0].GetEstimates()["catch"].GetMedian(); math.Abs(catch-797) > 20 {
		t.Errorf("the catch is predicted as %v, want about 797", catch)
	}
	tradeOffs, err := r.GetTradeOffs(t.Context(), &pb.GetTradeOffsRequest{Study: "s", Limits: []float64{0.08}})
	r.ok(err)
	want(t, "the rule under another limit", tradeOffs.GetTradeOffs()[0].GetBest().GetLabels()["rule"], "B")
	for _, p := range tradeOffs.GetTradeOffs()[0].GetNextPoints() {
		want(t, "the labels of a next point", len(p.GetLabels()), 1)
	}
	diagnostics, err := r.GetDiagnostics(t.Context(), &pb.GetDiagnosticsRequest{Study: "s"})
	r.ok(err)
	emulator := diagnostics.GetDiagnostics().GetEmulators()[0]
	want(t, "the number of lengths", len(emulator.GetLengths()), 2)
	want(t, "the labels of a check", len(emulator.GetLeaveOneOut()[0].GetLabels()), 1)
}

func TestAVariantMayBeANumber(t *testing.T) {
	r := newRig(t, twoByTwo+`, "for_each": ["B"]`)
	answers := r.finish().GetAnswers()
	want(t, "the variants", fmt.Sprint(answers[0].GetParameters(), answers[1].GetParameters()), "map[B:110000] map[B:170000]")
	want(t, "B of the first", answers[0].GetBest().GetParameters()["B"], 110000)
}

func TestAClientThatDropsLabelsStoresNothing(t *testing.T) {
	r := newRig(t, variants)
	c := r.suggest("w", 1).GetCandidates()[0]
	other := labels{"rule": map[bool]string{true: "B", false: "A"}[c.GetLabels()["rule"] == "A"]}
	for _, bad := range []struct {
		o            *pb.Observation
		field, value string
	}{
		{&pb.Observation{CandidateId: c.GetId(), Metrics: stock(c)}, `labels["rule"]`, "upgrade"},
		{&pb.Observation{CandidateId: c.GetId(), Parameters: c.GetParameters(), Metrics: stock(c)}, `labels["rule"]`, "missing"},
		{&pb.Observation{CandidateId: c.GetId(), Failure: "rule is not set"}, `labels["rule"]`, "missing"},
		{&pb.Observation{Parameters: c.GetParameters(), Metrics: stock(c)}, `labels["rule"]`, "missing"},
		{&pb.Observation{Parameters: numbers{"F": 0.1, "rule": 0}, Metrics: stock(c)}, `parameters["rule"]`, "has labels"},
		{&pb.Observation{CandidateId: c.GetId(), Labels: other, Metrics: stock(c)}, "labels", c.GetId()},
		{&pb.Observation{Parameters: c.GetParameters(), Labels: labels{"rule": "b"}, OffGrid: true, Metrics: stock(c)}, `labels["rule"]`, `the nearest is "B"`},
	} {
		_, err := r.tryReport(bad.o)
		wantRefusal(t, err, codes.InvalidArgument, "observations[0]."+bad.field, bad.value)
	}
	want(t, "the number stored", len(r.observations()), 0)
	r.report(outcomeOf(c, func(*pb.Candidate) numbers { return nil }))
	r.wantCell("the failed cell", r.result().GetFailedCells()[0], c.GetParameters()["F"], c.GetLabels())
}

func TestRaggedPointsOfNothingButLabels(t *testing.T) {
	const points = `"parameters": [{"name": "rule", "labels": [%s]}, {"name": "model", "labels": ["poor", "good"]}], ` + goals + `, "points": [
		{"labels": {"rule": "A", "model": "good"}}, {"labels": {"rule": "%s", "model": "good"}}, {"labels": {"rule": "B", "model": "poor"}}]`
	r := newRig(t, fmt.Sprintf(points, `"A", "B"`, "B")).create(fmt.Sprintf(points, `"B", "A"`, "B"))
	r.drive(func(c *pb.Candidate) numbers {
		return stock(&pb.Candidate{Parameters: numbers{"F": 0.2}, Labels: c.GetLabels()})
	})
	r.wantCell("the best", r.result().GetBest(), 0, labels{"rule": "B", "model": "good"})

	_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: studyOf(t, fmt.Sprintf(points, `"A", "B"`, "b"))})
	wantRefusal(t, err, codes.InvalidArgument, `study.points[1].labels["rule"]`, `the nearest is "B"`)
	_, err = r.CreateStudy(t.Context(), &pb.CreateStudyRequest{
		Study: studyOf(t, strings.Replace(fmt.Sprintf(points, `"A", "B"`, "B"), `"B", "model": "poor"`, `"A", "model": "poor"`, 1)),
	})
	wantRefusal(t, err, codes.AlreadyExists, "study.points[1].labels", "model = poor, rule = A")
}

func TestIntegersLogScalesAndConditions(t *testing.T) {
	r := newRig(t, `"parameters": [{"name": "n", "min": 1, "max": 6, "integer": true}, {"name": "gain", "min": 1e-5, "max": 1000, "scale": "SCALE_LOG"}],
		"conditions": ["n <= 4"], "objective": {"metric": "y"}, "strategy": {"budget": 24}`)
	ran := r.drive(func(c *pb.Candidate) numbers {
		return numbers{"y": c.GetParameters()["n"] - math.Pow(math.Log10(c.GetParameters()["gain"])+3, 2)}
	})
	for _, c := range ran {
		if n := c.GetParameters()["n"]; n != math.Trunc(n) || n > 4 {
			t.Errorf("n = %v was handed out", n)
		}
	}
	if best := r.result().GetBest().GetParameters(); best["n"] != 4 || best["gain"] < 5e-4 || best["gain"] > 2e-3 {
		t.Errorf("the best is %v, want n = 4 and a gain near 0.001", best)
	}
}

func TestBadVariantsAndQuestionsAreRefusedByField(t *testing.T) {
	r := openRig(t, "")
	across := variants + `, "across": {"parameter": "rule", `
	for _, c := range []struct{ fields, field, value string }{
		{withLabels("rule", `"A", "A"`), "parameters[0].labels[1]", `"A"`},
		{withLabels("rule", `"A", ""`), "parameters[0].labels[1]", `""`},
		{withLabels("rule", `"A", "a\nb"`), "parameters[0].labels[1]", "control"},
		{variants + `, "strategy": {"preset": "PRESET_CLASSIC"}`, "strategy.preset", "labels"},
		{`"parameters": [{"name": "F", "min": 0, "max": 1, "scale": "SCALE_LOG"}], ` + goals, "parameters[0].scale", "0"},
		{line + `, "conditions": ["F <"]`, "conditions[0]", "F <"},
		{line + `, "conditions": ["F >= 2"]`, "conditions[0]", "no cell"},
		{variants + `, "for_each": ["rules"]`, "for_each[0]", `"rule"`},
		{variants + `, "across": {}`, "across.parameter", `""`},
		{across + `"safe": 7}`, "across.safe", "7"},
		{across + `"weights": {"A": 1, "B": -1, "C": 1}}`, `across.weights["B"]`, "-1"},
		{across + `"weights": {"A": 0, "B": 0, "C": 0}}`, "across.weights", "0"},
		{across + `"weights": {"A": 1, "B": 1, "C": 1, "D": 1}}`, `across.weights["D"]`, "D"},
		{across + `"safe": 1}, "for_each": ["rule"]`, "for_each[0]", "across.parameter"},
		{line + `, "trade_off": {"metric": "iav"}`, "trade_off.limits", "empty"},
		{line + `, "iterations": {"min": 50}`, "iterations.full", "0"},
		{line + `, "iterations": {"full": 10, "min": 50}`, "iterations.min", "50"},
	} {
		_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: studyOf(t, c.fields)})
		wantRefusal(t, err, codes.InvalidArgument, "study."+c.field, c.value)
	}
}
