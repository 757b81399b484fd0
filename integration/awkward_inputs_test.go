package integration

import (
	"math"
	"slices"
	"strings"
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// runSurface searches one kind of the surface of newStockBench, as a study of its own.
func (w *workbench) runSurface(kind string, flags ...string) *leadlinev1.Result {
	w.t.Helper()
	command := []string{"--", harness.NeedProgram(w.t, "python3"), "-S", "surface.py", kind, "{x}", "{y}"}
	return w.result(w.ok(slices.Concat([]string{"run", "surface.yaml", "--json", "--name", kind}, flags, command)...))
}

func TestAPenaltyOrAQuotaWastesNoRuns(t *testing.T) {
	t.Parallel()
	w := newStockBench(t)
	plain, penalty, quota := w.runSurface("plain"), w.runSurface("penalty"), w.runSurface("quota")
	if best := penalty.GetBest().GetParameters(); best["x"] != 0.6 || best["y"] != 0.4 || 10*penalty.GetObservationCount() > 13*plain.GetObservationCount() {
		t.Errorf("the plain surface took %d runs, and with a penalty: %s", plain.GetObservationCount(), penalty.GetSummary())
	}
	if best := quota.GetBest().GetParameters(); best["x"] != 0.4 || best["y"] != 1 || quota.GetObservationCount() > 45 || quota.GetTieCount() == 0 {
		t.Errorf("with a quota: %s", quota.GetSummary())
	}
	wantLines(t, quota.GetSummary(), "It ties on catch with", "the most room to its limits")
}

func TestAConstantObjectiveIsNamedEarlyAndEnds(t *testing.T) {
	t.Parallel()
	if early := newStockBench(t).runSurface("constant", "--budget", "8"); !slices.Contains(warningCodes(early), "constant_objective") {
		t.Errorf("after the first round the warnings are %q", warningCodes(early))
	}
	if end := newStockBench(t).runSurface("constant"); end.GetObservationCount() > 30 || !slices.Contains(warningCodes(end), "constant_objective") {
		t.Errorf("%s The warnings are %q", end.GetSummary(), warningCodes(end))
	}
}

func TestAnExactTargetIsMetWithinAStatedTolerance(t *testing.T) {
	t.Parallel()
	w := newStockBench(t)
	result := w.result(w.ok(w.runStock("target.yaml", "good")...))
	if best := result.GetBest(); math.Abs(best.GetParameters()["F"]-0.3593) > 0.0005 || result.GetObservationCount() > 32 {
		t.Error(result.GetSummary())
	}
	wantLines(t, result.GetSummary(), "Converged", "The target of 0.05 for risk counts as met within 0.00025")
}

// Each run draws anew, from the number of runs that its cell has had, so that the test can be repeated.
func TestAnUnseededStockIsNotCalledSurelySafe(t *testing.T) {
	t.Parallel()
	w := newStockBench(t)
	const draws = "with open(f'runs-{f}', 'a') as log:\n    log.write('.')\n    random.seed(f'{f} {log.tell()}')\nif kind == \"poor\""
	w.write("stock.py", strings.Replace(w.read("stock.py"), `if kind == "poor"`, draws, 1))
	result := w.result(w.ok(w.runStock("stock.yaml", "unseeded", "--jobs", "1")...))
	best := result.GetBest()
	if f := best.GetParameters()["F"]; f > 0.35 || f < 0.34 || best.GetChanceOfSafe() == 1 || !slices.Equal(warningCodes(result), []string{"not_repeatable"}) {
		t.Fatalf("%s The warnings are %q", result.GetSummary(), warningCodes(result))
	}
	wantLines(t, result.GetWarnings()[0].GetMessage(), "seed")
	wantLines(t, result.GetSummary(), "95% interval", "its chance of being safe is")
}
