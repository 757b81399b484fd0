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

// runStock runs a study of newStockBench with one kind of its stock.
func (w *workbench) runStock(file, kind string, flags ...string) []string {
	w.t.Helper()
	return slices.Concat([]string{"run", file, "--json"}, flags, []string{"--", harness.NeedProgram(w.t, "python3"), "-S", "stock.py", kind, "{F}"})
}

func TestTheStockIsNeverSureAndWrongAfterAChange(t *testing.T) {
	t.Parallel()
	w := newStockBench(t)
	w.wantBest(w.runStock("stock.yaml", "good"), 0.35)
	const contrast = "risk was 0.04501875 and is now 0.2701125"
	w.refuses(1, contrast, w.runStock("stock.yaml", "poor")...)

	w.write("stock.py", strings.Replace(w.read("stock.py"), "3 * f**4", "18 * f**4", 1))
	w.refuses(1, contrast, w.runStock("stock.yaml", "good")...)
	wantLines(t, w.ok("status"), "The simulator has changed")
	w.wantBest(w.runStock("stock.yaml", "good", "--name", "stock-2"), 0.22)
	w.wantBest(w.runStock("low-range.yaml", "good"), 0.2, "edge_of_range")
}

func TestTheStocksRunsOutlastItsUpdates(t *testing.T) {
	t.Parallel()
	w := newStockBench(t)
	out := harness.Run(t, w.command("tell", "stock.yaml", "earlier-runs.csv"))
	wantLines(t, out.Stderr, "is 0.65", "is 0.7", "is 0.125", "--off-grid")
	wantLines(t, w.ok("tell", "stock.yaml", "earlier-runs.csv", "--off-grid"), "stored 5 results, 3 of them off the grid")
	runs := w.wantBest(w.runStock("stock.yaml", "good"), 0.35).GetObservationCount()

	w.write("stock.yaml", strings.Replace(w.read("stock.yaml"), "max: 0.6", "max: 0.45", 1))
	w.ok("update", "stock.yaml")
	w.write("stock.yaml", strings.Replace(w.read("stock.yaml"), "objective", "  - {name: B, values: [1, 2]}\nobjective", 1))
	w.refuses(1, "--earlier B=VALUE", "update", "stock.yaml")
	w.ok("update", "stock.yaml", "--earlier", "B=2")
	result := w.result(w.ok("status", "--json"))
	if best := result.GetBest().GetParameters(); result.GetObservationCount() != runs || best["F"] != 0.35 || best["B"] != 2 {
		t.Errorf("%d runs became %v", runs, result)
	}
}

func TestTheStocksTablesAreWeighedAndSettled(t *testing.T) {
	t.Parallel()
	w := newStockBench(t)
	predicted := func(study, column string) float64 {
		rows := w.csv("predict", study, "--at", "F=0.3")
		value, err := strconv.ParseFloat(rows[1][slices.Index(rows[0], column)], 64)
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
	w.ok("tell", "stock.yaml", "precisions.csv")
	if catch := predicted("stock", "catch_median"); math.Abs(catch-105) > 0.05 {
		t.Errorf("105 ± 0.1 and 75 ± 30 gave %v", catch)
	}

	w.refuses(1, "lines 3 and 4 give different results", "tell", "whole-float.yaml", "contradiction.csv")
	w.ok("tell", "whole-float.yaml", "contradiction.csv", "--replicates")
	if chance := predicted("whole-float", "chance_of_safe"); chance > 0.9 {
		t.Errorf("risks of 0.08 and 0.01 are safe with a chance of %v", chance)
	}

	rounded := "candidate_id,F,catch,risk\n"
	for _, row := range w.csv("ask", "continuous.yaml")[1:] {
		f, _ := strconv.ParseFloat(row[1], 64)
		rounded += fmt.Sprintf("%s,%.2f,%v,%v\n", row[0], f, 1000*f*(0.9-f), 3*f*f*f*f)
	}
	w.write("rounded.csv", rounded)
	wantLines(t, w.ok("tell", "continuous", "rounded.csv"), "stored 8 results", "its cell has moved")
	if pending := w.result(w.ok("status", "continuous", "--json")).GetPendingCount(); pending != 0 {
		t.Errorf("%d candidates are still pending", pending)
	}
}
