package integration

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

func TestRunsOffTheGridAreNamedAtOnceAndCanBeKept(t *testing.T) {
	t.Parallel()
	w := newSoleBench(t)
	const old = "F,catch,risk\n0.1,72,0.002\n0.7,168,0.686\n0.2,128,0.016\n0.292,165.389,0.0497942\n0.01,7.92,0.000002\n"
	w.write("old.csv", old+"0.3,NA,0.054\n")
	out := harness.Run(t, w.command("tell", "study.yaml", "old.csv"))
	wantLines(t, out.Stderr, "line 3: ", "0.7", "line 5: ", "0.292", "line 6: ", `"NA" in line 7`, "add --off-grid", "Nothing of this table was stored")
	if rows := w.csv("export"); out.Code != 1 || len(rows) != 1 {
		t.Fatalf("got %+v, and stored %q", out, rows)
	}

	w.write("old.csv", old)
	wantLines(t, w.ok("tell", "sole", "old.csv", "old.csv", "--off-grid"), "stored 5 results, 3 of them off the grid", "stored 0 results; the study already had 5")
	if risk, _ := strconv.ParseFloat(w.csv("predict", "--at", "F=0.29")[1][4], 64); math.Abs(risk-0.048778) > 0.0005 {
		t.Errorf("beside a run that was kept, the predicted risk is %v", risk)
	}
	w.wantBest(runSole("2"), 0.29) // though 0.292 is safe and better
	w.write("all.csv", w.ok("export"))
	wantLines(t, w.ok("tell", "sole", "all.csv"), "stored 0 results")
}

func TestANarrowerRangeKeepsEveryRun(t *testing.T) {
	t.Parallel()
	w := newSoleBench(t)
	w.wantBest(runSole("2"), 0.29)
	stored := w.ok("export")
	w.write("study.yaml", strings.Replace(soleStudy, "max: 0.6", "max: 0.25", 1))
	wantLines(t, harness.MustRun(t, w.command("update", "study.yaml")).Stderr, "runs off the grid")
	w.wantBest(runSole("2"), 0.25, "edge_of_range")
	if now := w.ok("export"); !strings.HasPrefix(now, stored) {
		t.Errorf("the runs were\n%s\nand are\n%s", stored, now)
	}
	w.write("study.yaml", soleStudy)
	w.ok("update", "study.yaml")
	w.wantBest([]string{"status", "--json"}, 0.29)
}

func TestAParameterIsAddedWithTheValueThatItHad(t *testing.T) {
	t.Parallel()
	w := newSoleBench(t)
	w.wantBest(runSole("2"), 0.29)
	runs := len(w.csv("export")) - 1
	w.write("study.yaml", strings.Replace(soleStudy, "objective", "  - {name: frailty, labels: [2, 8]}\n  - {name: cap, values: [1, 2]}\nacross: frailty\nobjective", 1))
	w.refuses(1, "--earlier frailty=VALUE --earlier cap=VALUE", "update", "study.yaml")
	w.refuses(1, `--earlier`, "update", "study.yaml", "--earlier", "frailty=3,cap=1")
	w.ok("update", "study.yaml", "--earlier", "frailty=2", "--earlier", "cap=1")
	if rows := w.csv("export")[1:]; len(rows) != runs || slices.ContainsFunc(rows, func(row []string) bool { return row[1] != "2" || row[2] != "1" }) {
		t.Errorf("the %d runs became %q", runs, rows)
	}
	if best := w.result(w.ok(runSole("{frailty}")...)).GetBest(); best.GetParameters()["F"] != 0.18 || best.GetBindingModel() != "8" {
		t.Errorf("the best is %v", best)
	}
}

func TestARoundedRowSettlesItsCandidateAndIsNamed(t *testing.T) {
	t.Parallel()
	w := newSoleBench(t)
	w.write("study.yaml", strings.Replace(soleStudy, ", step: 0.01", "", 1))
	asked, text := w.csv("ask", "study.yaml", "--count", "3")[1:], "candidate_id,F,catch,risk\n"
	var cells []string
	for i, format := range []string{"%.2g", "%.15g", "%.2g1"} {
		f, _ := strconv.ParseFloat(asked[i][1], 64)
		cells = append(cells, fmt.Sprintf(format, f))
		text += fmt.Sprintf("%s,%s,%d,0\n", asked[i][0], cells[i], i)
	}
	w.write("batch.csv", text)
	out := w.ok("tell", "sole", "batch.csv")
	wantLines(t, out, "stored 3 results", "line 2 settles", "line 4 settles", cells[2])
	if stored := w.csv("export"); strings.Contains(out, "line 3") || len(w.csv("ask", "--again")) != 1 || stored[1][0] != cells[0] || stored[2][0] != asked[1][1] {
		t.Errorf("got %s, and stored %q", out, stored)
	}
	wantLines(t, w.ok("tell", "sole", "batch.csv"), "stored 0 results")
}

func TestACellOnceSeenUnsafeIsNotSurelySafe(t *testing.T) {
	t.Parallel()
	w := newSoleBench(t)
	w.write("both.csv", "F,catch,risk\n0.1,72,0.002\n0.25,150,0.07\n0.25,151,0.02\n0.5,200,0.25\n")
	w.refuses(1, "lines 3 and 4 give different results", "tell", "study.yaml", "both.csv")
	w.refuses(1, "--replicates", "tell", "study.yaml", "both.csv")
	w.ok("tell", "sole", "both.csv", "--replicates")
	result := w.result(w.ok("status", "--json"))
	if best := result.GetBest(); best.GetParameters()["F"] == 0.25 && best.GetChanceOfSafe() > 0.9 || !slices.Contains(warningCodes(result), "not_repeatable") {
		t.Errorf("got %v", result)
	}
}

func TestRepeatsAreWeighedByTheirErrors(t *testing.T) {
	t.Parallel()
	w := newSoleBench(t)
	w.write("old.csv", "F,catch,catch_se,risk\n0.1,72,0.2,0.002\n0.2,128,0.2,0.016\n0.2,90,40,0.016\n0.3,168,0.2,0.054\n0.5,200,0.2,0.25\n")
	w.ok("tell", "study.yaml", "old.csv")
	if catch, _ := strconv.ParseFloat(w.csv("predict", "--at", "F=0.2")[1][1], 64); math.Abs(catch-128) > 0.3 {
		t.Errorf("128 ± 0.2 and 90 ± 40 gave %v", catch)
	}
}

func TestTheHintForScenariosCanBeFollowed(t *testing.T) {
	t.Parallel()
	w := newSoleBench(t)
	text := "scenario,F,catch,risk,ssb\n"
	for i := range 80 {
		text += fmt.Sprintf("OM %d,0.%d,%d,0.01,%d\n", i/2, 1+i%2, 100+i, 7*i)
	}
	w.write("all.csv", text)
	w.refuses(1, `--where "scenario=OM 0"`, "tell", "study.yaml", "all.csv")
	wantLines(t, w.ok("tell", "sole", "all.csv", "--where", "scenario=OM 0"), "stored 2 results")
}
