package integration

import (
	"slices"
	"strings"
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
)

const soleStudy = `name: sole
parameters:
  - {name: F, min: 0.05, max: 0.6, step: 0.01}
objective: {metric: catch}
constraints: risk <= 0.05
`

// The best safe F of soleSimulator is 0.29 with a frailty of 2, and 0.18 with one of 8.
const soleSimulator = `frailty=$1 F=$2 luck=1
echo "$F" >>started
. ./hook
LC_ALL=C awk "BEGIN { print \"catch,risk\"; print $luck * 800 * $F * (1 - $F) \",\" $frailty * $F ^ 3 }"
`

func newSoleBench(t *testing.T) *workbench {
	t.Helper()
	harness.NeedProgram(t, "awk")
	w := newWorkbench(t)
	w.write("study.yaml", soleStudy)
	w.write("sim.sh", soleSimulator)
	return w
}

func runSole(frailty string, flags ...string) []string {
	return slices.Concat([]string{"run", "study.yaml", "--json"}, flags, []string{"--", "sh", "sim.sh", frailty, "{F}"})
}

// wantBest runs leadline, and checks the best F and the warnings of the result that it prints.
func (w *workbench) wantBest(args []string, f float64, warnings ...string) *leadlinev1.Result {
	w.t.Helper()
	result := w.result(w.ok(args...))
	if result.GetBest().GetParameters()["F"] != f || !slices.Equal(warningCodes(result), warnings) {
		w.t.Fatalf("%q: got %v\nwant F=%v and the warnings %q", args, result, f, warnings)
	}
	return result
}

func warningCodes(result *leadlinev1.Result) []string {
	var codes []string
	for _, warning := range result.GetWarnings() {
		codes = append(codes, warning.GetCode())
	}
	return codes
}

func TestAChangedSimulatorStopsTheRunBeforeAnythingIsMixed(t *testing.T) {
	t.Parallel()
	for name, change := range map[string]func(*workbench) (frailty string, flags []string){
		"an argument": func(*workbench) (string, []string) { return "8", nil },
		"the script": func(w *workbench) (string, []string) {
			w.write("sim.sh", strings.Replace(soleSimulator, "frailty=$1", "frailty=8", 1))
			return "2", nil
		},
		"a file that the command does not name": func(w *workbench) (string, []string) {
			w.write("hook", "frailty=8")
			return "2", []string{"--check"}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newSoleBench(t)
			w.wantBest(runSole("2"), 0.29)
			stored, started := w.ok("export"), len(w.words("started"))

			frailty, flags := change(w)
			out := harness.Run(t, w.command(runSole(frailty, flags...)...))
			wantLines(t, out.Stderr, "0.048778", "0.195112", `--name "sole-2"`, "--keep-results")
			if out.Code != 1 || out.Stdout != "" || w.ok("export") != stored || len(w.words("started")) != started+1 {
				t.Errorf("got %+v after the runs %q", out, w.words("started")[started:])
			}
			w.wantBest([]string{"status", "--json"}, 0.29, "simulator_changed")
			w.wantBest(runSole(frailty, "--name", "sole-2"), 0.18)
			w.wantBest(runSole(frailty, "--keep-results"), 0.29, "mixed_simulators")
		})
	}
}

func TestAHarmlessChangeCostsOneRun(t *testing.T) {
	t.Parallel()
	w := newSoleBench(t)
	w.wantBest(append(runSole("2"), "--cores=2"), 0.29)
	before := len(w.words("started"))
	for _, cores := range []string{"--cores=4", "--cores=4", "--cores=2"} {
		w.wantBest(append(runSole("2"), cores), 0.29)
	}
	if more := w.words("started")[before:]; len(more) != 1 {
		t.Errorf("it ran %q", more)
	}
}

func TestASimulatorThatIgnoresItsSeedIsFoundOut(t *testing.T) {
	t.Parallel()
	w := newSoleBench(t)
	w.write("hook", `echo "$LEADLINE_SEED" >>seeds; luck="(1 + sin(7 * $(wc -l <started)) / 200)"`)
	result := w.result(w.ok(runSole("2", "--budget", "30")...))
	if !slices.Contains(warningCodes(result), "not_repeatable") || result.GetBest().GetParameters()["F"] > 0.29 {
		t.Errorf("got %v", result)
	}
	if _, warning, _ := strings.Cut(w.ok("status"), "Warning:"); !strings.Contains(warning, "seed") {
		t.Errorf("the warning is %q", warning)
	}
	if seeds := slices.Compact(w.words("seeds")[:9]); len(seeds) != 1 {
		t.Errorf("the first cells got the seeds %q", seeds)
	}
}

func TestTheEdgeOfARangeStandsBesideTheAnswer(t *testing.T) {
	t.Parallel()
	w := newSoleBench(t)
	w.write("study.yaml", strings.Replace(soleStudy, "max: 0.6", "max: 0.15", 1))
	warning := "Warning: " + w.wantBest(runSole("2"), 0.15, "edge_of_range").GetWarnings()[0].GetMessage()
	wantLines(t, w.ok("status"), warning)
	wantLines(t, w.ok(slices.Delete(runSole("2"), 2, 3)...), warning)
}

func TestAWarningComesWhileTheSearchCanStillBeStopped(t *testing.T) {
	t.Parallel()
	w := newSoleBench(t)
	w.write("study.yaml", strings.Replace(soleStudy, "min: 0.05, max: 0.6, step: 0.01", "min: 0.00001, max: 0.6", 1))
	out := harness.MustRun(t, w.command(runSole("2", "--budget", "6", "--batch-size", "2")...))
	before, _, _ := strings.Cut(out.Stderr, "round 2")
	if !slices.Contains(warningCodes(w.result(out.Stdout)), "wide_range") || !strings.Contains(before, "Warning:") || strings.Count(out.Stderr, "Warning:") != 1 {
		t.Errorf("got %+v", out)
	}
}

func TestTheStarterFilesCommandGetsASeed(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.ok("init", "starter.yaml")
	_, command, _ := strings.Cut(w.read("starter.yaml"), " -- Rscript mse.R ")
	command, _, _ = strings.Cut(command, "\n")
	w.write("sim.sh", `echo "$3" >>seeds; echo "{\"catch\": $1, \"risk\": 0}"`)
	w.ok(append([]string{"run", "starter.yaml", "--budget", "3", "--", "sh", "sim.sh"}, strings.Fields(command)...)...)
	asked := w.csv("ask", "starter.yaml", "--db", "by-hand.db")
	if seed := asked[1][slices.Index(asked[0], "seed")]; !slices.Equal(w.words("seeds"), []string{seed, seed, seed}) {
		t.Errorf("the command got the seeds %q, and by hand it is %s", w.words("seeds"), seed)
	}
}
