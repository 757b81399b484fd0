package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

func TestDemoGivesTheAnswerOfTheWholeGrid(t *testing.T) {
	path := filepath.Join(t.TempDir(), "grid.csv")
	result := printedResult(t, "demo", "--report", "", "--grid", path)
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}

	type rule struct{ ftarget, btrigger, catch, risk float64 }
	var best, highest rule
	lines := strings.Fields(string(content))[1:]
	for _, line := range lines {
		var r rule
		if _, err := fmt.Sscanf(line, "%g,%g,%g,%g", &r.ftarget, &r.btrigger, &r.catch, &r.risk); err != nil {
			t.Fatal(err)
		}
		if r.catch > best.catch && r.risk <= 0.05 {
			best = r
		}
		if r.catch > highest.catch {
			highest = r
		}
	}
	p, m := result.GetBest().GetParameters(), result.GetBest().GetMetrics()
	if got := (rule{p["Ftarget"], p["Btrigger"], m["catch"], m["risk"]}); got != best {
		t.Errorf("the demo found %+v, but the best of the grid is %+v", got, best)
	}
	if highest == best {
		t.Error("the limit on risk does not bind")
	}
	if len(lines) != int(result.GetCellCount()) || int(result.GetObservationCount()) > len(lines)/8 {
		t.Errorf("the demo simulated %d of %d cells, and its grid has %d", result.GetObservationCount(), result.GetCellCount(), len(lines))
	}
}

func TestDemoShowsRoundsSavingsAndItsReport(t *testing.T) {
	cmd := harness.Leadline(t, "demo")
	out := harness.MustRun(t, cmd)
	for _, want := range []string{"round 1: 8 simulations", "round 2: ", "converged", "The search saved", "wrote leadline-demo.html"} {
		if !strings.Contains(out.Stderr+out.Stdout, want) {
			t.Errorf("%q is missing from\n%s%s", want, out.Stderr, out.Stdout)
		}
	}
	if page, err := os.ReadFile(filepath.Join(cmd.Dir, "leadline-demo.html")); err != nil || !strings.Contains(string(page), "Btrigger") {
		t.Errorf("got a report of %d bytes and the error %v", len(page), err)
	}
}
