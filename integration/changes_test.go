package integration

import (
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// The best safe F of this stock is 0.35 with a harm of 3, and 0.22 with one of 18.
const (
	stockStudy = `name: stock
parameters: [{name: F, min: 0.05, max: 0.6, step: 0.01}]
objective: {metric: catch}
constraints: [risk <= 0.05]
`
	stockSimulator = `BEGIN {
	print F >>"started"
	printf "{\"catch\": %.10g, \"risk\": %.10g}\n", 1000 * F * (0.9 - F), harm * F^4
}`
)

func TestRunChecksAChangedCommandBeforeItAddsToAStudy(t *testing.T) {
	t.Parallel()
	w, awk := newWorkbench(t), harness.NeedProgram(t, "awk")
	w.write("study.yaml", stockStudy)
	w.write("stock.awk", stockSimulator)
	run := func(setting string, flags ...string) []string {
		args := append([]string{"run", "study.yaml", "--json"}, flags...)
		return append(args, "--", awk, "-v", "F={F}", "-v", "harm=3", "-v", setting, "-f", "stock.awk")
	}
	wantBest := func(want float64, args []string) {
		t.Helper()
		if best := w.result(w.ok(args...)).GetBest(); best.GetParameters()["F"] != want {
			t.Errorf("%q: the best is %v, want F = %v", args, best, want)
		}
	}
	first := w.result(w.ok(run("cores=2")...))
	wantBest(0.35, run("cores=4"))
	wantBest(0.35, run("cores=2"))
	w.wantRuns(first, 1)

	const contrast = "risk was 0.04501875 and is now 0.2701125"
	w.refuses(1, contrast, run("harm=18")...)
	if status := w.ok("status", "stock"); !strings.Contains(status, "The simulator has changed") {
		t.Errorf("the status is %s", status)
	}
	w.write("stock.awk", strings.Replace(stockSimulator, "harm *", "6 * harm *", 1))
	w.refuses(1, `add --name "stock-2"`, run("cores=2")...)
	w.wantRuns(w.result(w.ok("status", "stock", "--json")), 3)
	wantBest(0.22, run("cores=2", "--name", "stock-2"))
}
