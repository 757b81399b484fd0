package leadline_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	leadline "github.com/leadline-opt/leadline/clients/go"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
)

var fourCells = &leadlinev1.Study{
	Name:       "four",
	Parameters: []*leadlinev1.Parameter{{Name: "x", Values: []float64{1, 2, 3, 4}}},
	Objective:  &leadlinev1.Objective{Metric: "y"},
}

func rising(_ context.Context, p map[string]float64) (leadline.Outcome, error) {
	return leadline.Outcome{Metrics: map[string]float64{"y": p["x"]}}, nil
}

func embed(t *testing.T) *leadline.Client {
	t.Helper()
	client, err := leadline.Embed(t.Context(), server.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func TestErrorsAndPanicsFailACellButInterruptionsDoNot(t *testing.T) {
	interrupted := false
	var progress []*leadlinev1.Result
	result, err := embed(t).Optimize(t.Context(), fourCells, func(ctx context.Context, p map[string]float64) (leadline.Outcome, error) {
		switch x := p["x"]; {
		case x == 4:
			panic("out of range")
		case x == 3:
			return leadline.Outcome{}, errors.New("collapsed")
		case x == 2 && !interrupted:
			interrupted = true
			return leadline.Outcome{}, fmt.Errorf("node lost: %w", leadline.ErrInterrupted)
		}
		defer clear(p)
		return rising(ctx, p)
	}, leadline.OptimizeOptions{Progress: func(r *leadlinev1.Result) { progress = append(progress, r) }})
	if err != nil {
		t.Fatal(err)
	}
	var reasons []string
	for _, cell := range result.GetFailedCells() {
		reasons = append(reasons, strings.Split(cell.GetReason(), "\n")[0])
	}
	if slices.Sort(reasons); !slices.Equal(reasons, []string{"collapsed", "panic: out of range"}) || result.GetBest().GetParameters()["x"] != 2 {
		t.Errorf("got %v", result)
	}
	if len(progress) != 2 || progress[0].GetObservationCount() != 2 {
		t.Errorf("the one round and the check for noise gave the progress %v", progress)
	}
}

func TestStandardErrorsReachTheSearch(t *testing.T) {
	result, err := embed(t).Optimize(t.Context(), fourCells, func(ctx context.Context, p map[string]float64) (leadline.Outcome, error) {
		outcome, err := rising(ctx, p)
		outcome.StandardErrors = map[string]float64{"y": 0.01}
		return outcome, err
	}, leadline.OptimizeOptions{Jobs: 4})
	if y := result.GetBest().GetEstimates()["y"]; err != nil || y.GetLower() >= y.GetUpper() {
		t.Errorf("got %v, %v", result, err)
	}
}

func TestANamedWorkerTakesUpItsLeasesAtOnce(t *testing.T) {
	client := embed(t)
	if _, err := client.CreateStudy(t.Context(), &leadlinev1.CreateStudyRequest{Study: fourCells}); err != nil {
		t.Fatal(err)
	}
	// These leases last a week.
	if _, err := client.SuggestCandidates(t.Context(), &leadlinev1.SuggestCandidatesRequest{Study: "four", Worker: "me"}); err != nil {
		t.Fatal(err)
	}
	result, err := client.Optimize(t.Context(), fourCells, rising, leadline.OptimizeOptions{Worker: "me"})
	if err != nil || result.GetObservationCount() != 4+1 { // with the check for noise
		t.Errorf("got %v, %v", result, err)
	}
}

func TestAResultThatTheServerRefusesIsHandedBack(t *testing.T) {
	client := embed(t)
	_, err := client.Optimize(t.Context(), fourCells, func(ctx context.Context, p map[string]float64) (leadline.Outcome, error) {
		_, _ = client.DeleteStudy(ctx, &leadlinev1.DeleteStudyRequest{Study: "four"})
		return rising(ctx, p)
	}, leadline.OptimizeOptions{Jobs: 4})
	unreported, ok := errors.AsType[*leadline.UnreportedError](err)
	if !ok || len(unreported.Observations) != 4 || len(unreported.Observations[0].GetParameters()) != 1 || status.Code(err) != codes.NotFound {
		t.Errorf("got %v", err)
	}
}

func TestASimulatorThatCannotHaveRunItsCellStoresNothing(t *testing.T) {
	labelled, short := proto.CloneOf(fourCells), proto.CloneOf(fourCells)
	labelled.Parameters = append(labelled.Parameters, &leadlinev1.Parameter{Name: "rule", Labels: []string{"A", "B"}})
	short.Iterations = &leadlinev1.Iterations{Full: 100, Min: 10}
	for missing, study := range map[string]*leadlinev1.Study{"leadline.Labels": labelled, "leadline.Iterations": short} {
		client := embed(t)
		_, err := client.Optimize(t.Context(), study, rising, leadline.OptimizeOptions{Jobs: 4})
		stored, listErr := client.ListObservations(t.Context(), &leadlinev1.ListObservationsRequest{Study: "four"})
		if err == nil || !strings.Contains(err.Error(), missing) || listErr != nil || len(stored.GetObservations()) > 0 {
			t.Errorf("without %s: got %v, and %v, %v", missing, err, stored, listErr)
		}
	}
}

func TestAnotherFunctionMustAgreeWithTheStoredResults(t *testing.T) {
	client := embed(t)
	if _, err := client.Optimize(t.Context(), fourCells, rising, leadline.OptimizeOptions{}); err != nil {
		t.Fatal(err)
	}
	falling := func(_ context.Context, p map[string]float64) (leadline.Outcome, error) {
		return leadline.Outcome{Metrics: map[string]float64{"y": -p["x"]}}, nil
	}
	_, err := client.Optimize(t.Context(), fourCells, falling, leadline.OptimizeOptions{})
	if !errors.Is(err, leadline.ErrSimulatorChanged) || !strings.Contains(err.Error(), "y was 4 and is now -4") {
		t.Errorf("got %v", err)
	}
}

func TestBadArgumentsAreRefused(t *testing.T) {
	client := embed(t)
	if _, err := client.Optimize(t.Context(), nil, rising, leadline.OptimizeOptions{}); status.Code(err) != codes.InvalidArgument {
		t.Errorf("no study: %v", err)
	}
	if _, err := client.Optimize(t.Context(), fourCells, nil, leadline.OptimizeOptions{}); err == nil {
		t.Error("no simulator was accepted")
	}
	if _, err := client.Optimize(t.Context(), fourCells, rising, leadline.OptimizeOptions{Jobs: -1}); err == nil {
		t.Error("negative jobs were accepted")
	}
}
