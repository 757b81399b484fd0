package integration

import (
	"encoding/json"
	"fmt"
	"maps"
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
	if len(lines) != int(result.GetCellCount()) || result.GetCost() > float64(len(lines))/60 {
		t.Errorf("the demo spent %d runs, or %g full ones, on %d cells, and its grid has %d", result.GetObservationCount(), result.GetCost(), result.GetCellCount(), len(lines))
	}
}

func TestDemoShowsRoundsSavingsAndItsReport(t *testing.T) {
	cmd := harness.Leadline(t, "demo")
	out := harness.MustRun(t, cmd)
	for _, want := range []string{"round 1: ", "blocks of futures", "confidence", "round 2: ", "converged", "The search saved", "wrote leadline-demo.html"} {
		if !strings.Contains(out.Stderr+out.Stdout, want) {
			t.Errorf("%q is missing from\n%s%s", want, out.Stderr, out.Stdout)
		}
	}
	if page, err := os.ReadFile(filepath.Join(cmd.Dir, "leadline-demo.html")); err != nil || !strings.Contains(string(page), "Btrigger") {
		t.Errorf("got a report of %d bytes and the error %v", len(page), err)
	}
}

func TestDemoAnswersForEachVariantAndUnderEveryModel(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	result := printedResult(t, "demo", "--report", "", "--full-runs", "--models", "baseline,high-mortality", "--variants", "plain,cutoff")
	if len(result.GetAnswers()) != 2 {
		t.Fatalf("got %v", result)
	}
	for _, answer := range result.GetAnswers() {
		rule := answer.GetBest()
		if len(rule.GetModels()) != 2 || rule.GetBindingModel() != "high-mortality" {
			t.Errorf("got %v", answer)
		}
		for _, under := range rule.GetModels() {
			var alone map[string]float64
			printed := w.ok("demo", "simulate", fmt.Sprint(rule.GetParameters()["Ftarget"]), fmt.Sprint(rule.GetParameters()["Btrigger"]),
				"--variant", answer.GetLabels()["variant"], "--model", under.GetLabels()["model"])
			if err := json.Unmarshal([]byte(printed), &alone); err != nil || !maps.Equal(alone, under.GetMetrics()) || alone["risk"] > 0.05 {
				t.Errorf("the search has %v, and demo simulate printed %s", under, printed)
			}
		}
	}
}

func TestDemoRefusesWhatTheFisheryLacks(t *testing.T) {
	t.Parallel()
	for args, want := range map[string]string{
		"--models baseline,warm":          `--models has "warm", but the fishery has only baseline, low-recruitment and high-mortality`,
		"--variants=":                     "--variants is empty",
		"simulate 0.3 1e5 --variant all":  `--variant has "all"`,
		"simulate NaN 1e5":                `FTARGET is "NaN"`,
		"simulate 0.3 150,000":            `BTRIGGER is "150,000"`,
		"simulate 0.3 1e5 --iterations 0": "--iterations is 0",
	} {
		out, err := harness.Leadline(t, append([]string{"demo"}, strings.Fields(args)...)...).CombinedOutput()
		if err == nil || !strings.Contains(string(out), want) {
			t.Errorf("%s: got %s and the error %v, want %s", args, out, err, want)
		}
	}
}
