package integration

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// newStockBench is a workbench with the small inputs that once failed.
func newStockBench(t *testing.T) *workbench {
	t.Helper()
	w := newWorkbench(t)
	if err := os.CopyFS(w.dir, os.DirFS(filepath.Join(harness.Root(t), "integration", "testdata", "inputs"))); err != nil {
		t.Fatal(err)
	}
	return w
}

func TestStudyFilesAreReadAsWrittenOrRefusedByCause(t *testing.T) {
	t.Parallel()
	w := newStockBench(t)
	for _, file := range []string{"latin.yaml", "slash.json", "directive.yaml", "whole-float.yaml"} {
		if rows := w.csv("ask", file, "--count", "1"); len(rows) != 2 {
			t.Errorf("%s: asked for %q", file, rows)
		}
	}
	w.write("runs.csv", "F,catch,risk\n0.3,180,0.05\n0.31,181,0.051\n")
	for _, file := range []string{"limit-as-text.yaml", "limit-in-percent.yaml"} {
		w.ok("tell", file, "runs.csv")
		if best := w.result(w.ok("status", file, "--json")).GetBest(); best.GetParameters()["F"] != 0.3 {
			t.Errorf("%s: the best is %v", file, best)
		}
	}
	w.refuses(1, "line 3: parameters[0].values has 0,15", "ask", "decimal-commas.yaml")
	w.refuses(1, "line 3 is indented with a tab", "ask", "tabs.yaml")

	w.write("ragged.yaml", "name: ragged\nparameters: [{name: F}]\npoints: runs.csv\nobjective: {metric: catch}")
	if rows := w.csv("ask", "ragged.yaml"); len(rows) != 3 || !slices.Contains([]string{"0.3 0.31", "0.31 0.3"}, rows[1][1]+" "+rows[2][1]) {
		t.Errorf("asked for %q", rows)
	}
}

func TestWhatSimulatorsPrintIsReadOrRefusedByCause(t *testing.T) {
	t.Parallel()
	w := newStockBench(t)
	run := func(file, kind string) []string { return w.runStock(file, kind, "--db", file+kind+".db") }
	w.write("long.yaml", strings.ReplaceAll(w.read("stock.yaml"), "metric: ", "metric: long."))
	for file, kind := range map[string]string{"stock.yaml": "csv", "long.yaml": "nested"} {
		if best := w.result(w.ok(run(file, kind)...)).GetBest(); best.GetParameters()["F"] != 0.35 {
			t.Errorf("%s: the best is %v", kind, best)
		}
	}
	w.refuses(1, `2 rows of metrics, which differ in "period", "catch" and "risk"`, run("stock.yaml", "rows")...)
	w.refuses(1, `the run gave ["long.catch" "long.risk"]`, run("stock.yaml", "nested")...)
}

func TestASecondRunIsShownAWayPastAHeldDatabase(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.write("hook", "while [ ! -e go ]; do sleep 0.05; done")
	first := w.start("first", runHill()...)
	w.await("started", 1)
	w.refuses(1, "--db other.db", runHill()...)
	w.write("go", "")
	w.awaitTop("first", first)
}
