package integration

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// newFaultsBench has the files of testdata/faults.
func newFaultsBench(t *testing.T) *workbench {
	t.Helper()
	t.Parallel()
	harness.NeedProgram(t, "python3")
	w := newWorkbench(t)
	if err := os.CopyFS(w.dir, os.DirFS(filepath.Join("testdata", "faults"))); err != nil {
		t.Fatal(err)
	}
	return w
}

// runToy returns the arguments that run a study file on one kind of the toy stock.
func runToy(study, kind string, flags ...string) []string {
	args := append(append([]string{"run", study + ".yaml", "--jobs", "2", "--retries", "0"}, flags...), "--", "python3", "-S", "stock.py", kind, "{F}")
	if label := map[string]string{"rules": "{rule}", "models": "{model}"}[study]; label != "" {
		return append(args, label)
	}
	return args
}

func (w *workbench) status() *leadlinev1.Result { return w.result(w.ok("status", "--json")) }

func TestToldResultsGetAControl(t *testing.T) {
	w := newFaultsBench(t)
	w.ok("tell", "stock.yaml", "runs.csv")
	w.refuses(1, "risk was 0.045 and is now 0.27", runToy("stock", "poor")...)
	wantLines(t, w.ok(runToy("stock", "good")...), "stock: converged", "best 0.35 192.5 0.045 ") // The table was rounded.

	w.write("later.csv", "F,catch,risk\n0.45,202.5,0.02\n")
	w.ok("tell", "stock", "later.csv")
	for range 2 {
		w.refuses(1, "risk was 0.02 and is now 0.123", runToy("stock", "good")...)
	}
	wantLines(t, w.ok(runToy("stock", "good", "--keep-results")...), "Results of an earlier simulator were kept")
}

func TestEachAnswerGetsAControl(t *testing.T) {
	w := newFaultsBench(t)
	w.ok(runToy("rules", "good")...)
	for range 2 {
		w.refuses(1, "rule = capped, risk was 0.04501875 and is now 0.27", runToy("rules", "capped-worse")...)
	}
}

func TestAVariantThatNeverWorkedIsNotKnownUntilItIsMended(t *testing.T) {
	w := newFaultsBench(t)
	out := w.ok(runToy("rules", "typo")...)
	wantLines(t, out, "rules: not known", "plain 0.35 192.5 0.045", "not known: no run of rule = capped has worked", "the simulation stopped")
	if result := w.status(); result.GetFailedCount() > 12 || result.GetRoundCount() > 5 || strings.Contains(out, "nothing is safe") {
		t.Errorf("%d failures in %d rounds gave\n%s", result.GetFailedCount(), result.GetRoundCount(), out)
	}
	w.write("stock.py", strings.Replace(w.read("stock.py"), `("capped", "erratic")`, "()", 1))
	wantLines(t, w.ok(runToy("rules", "typo")...), "rules: converged", "capped 0.35 173.3 0.045")
}

func TestAModelThatNeverWorkedIsNotKnownUntilItIsMended(t *testing.T) {
	w := newFaultsBench(t)
	wantLines(t, w.ok(runToy("models", "typo")...), "models: not known", "not known: no run of model = erratic has worked")
	wantLines(t, w.ok(runToy("models", "models")...), "0.4 0.35 192.5 0.045 0.37", "best of all 0.35 192.5 0.045 0.37", "worst value for risk and iav")
}

func TestAFailingRegionIsNamedAndLeftUnexplored(t *testing.T) {
	w := newFaultsBench(t)
	wantLines(t, w.ok(runToy("stock", "no-memory")...), "best 0.15", "fails where F is 0.16 or more", "catch is still rising", "where the simulator works")
	if result := w.status(); result.GetFailedCount()+result.GetUnexploredCount() != 45 {
		t.Errorf("%d cells failed and %d were left out", result.GetFailedCount(), result.GetUnexploredCount())
	}
	wantLines(t, w.ok(runToy("stock", "good")...), "stock: converged", "best 0.35")
}

func TestAfterABrokenCommandNothingIsUnderWay(t *testing.T) {
	w := newFaultsBench(t)
	w.refuses(1, "failed at every cell", "run", "stock.yaml", "--", "false")
	if result := w.status(); result.GetLeasedCount() != 0 || result.GetFailedCount() != 0 || !strings.Contains(result.GetLastError(), "exited with code 1") {
		t.Errorf("got %v", result)
	}
}

func TestTheRemedyForFailedCellsSurvivesAShell(t *testing.T) {
	w := newFaultsBench(t)
	w.env = []string{harness.PathWithBinary(t)}
	w.write("odd.yaml", strings.Replace(w.read("stock.yaml"), "name: stock", "name: \"-it's $HOME `x`\"", 1))
	w.write("failed.csv", "F,catch,risk,failure\n0.1,,,crashed\n")
	w.ok("tell", "odd.yaml", "failed.csv")
	_, remedy, _ := strings.Cut(w.ok("status"), "try again: ")
	cmd := harness.Command(t, "sh", "-ec", remedy)
	cmd.Dir, cmd.Env = w.dir, harness.Environ(w.env...)
	if harness.MustRun(t, cmd); w.status().GetFailedCount() != 0 {
		t.Errorf("%q withdrew nothing", remedy)
	}
}

func TestAFullDiskIsNotBlamedOnTheSimulator(t *testing.T) {
	w := newFaultsBench(t)
	if runtime.GOOS != "linux" {
		t.Skip("the test needs ulimit -f")
	}
	// Without privileges no disk can be filled, but a limit on the size of files fails the same writes.
	server := harness.StartServer(t, harness.ServerOptions{})
	run := w.command(runToy("stock", "good", "--server", server.Address)...)
	cmd := harness.Command(t, "sh", append([]string{"-c", `trap "" XFSZ; ulimit -f 0; exec "$@"`, "sh"}, run.Args...)...)
	cmd.Dir, cmd.Env = run.Dir, run.Env
	if out := harness.Run(t, cmd); out.Code != 1 || !strings.Contains(out.Stderr, "the disk that holds") || strings.Contains(out.Stderr, "failed:") {
		t.Errorf("got %+v", out)
	}
	if result := w.result(w.ok("status", "--json", "--server", server.Address)); result.GetFailedCount() != 0 || result.GetLastError() != "" {
		t.Errorf("got %v", result)
	}
}
