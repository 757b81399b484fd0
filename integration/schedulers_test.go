//go:build linux

package integration

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// standIn puts the stand-in for PBS and LSF in the workbench's folder "spool", and on its PATH.
func (w *workbench) standIn() {
	w.t.Helper()
	spool := filepath.Join(w.dir, "spool")
	if err := os.Mkdir(spool, 0o777); err != nil {
		w.t.Fatal(err)
	}
	for _, name := range []string{"qsub", "qstat", "qdel", "bsub", "bjobs", "bkill"} {
		if err := os.Symlink(filepath.Join(harness.Root(w.t), "integration", "testdata", "scheduler.sh"), filepath.Join(spool, name)); err != nil {
			w.t.Fatal(err)
		}
	}
	w.env = append(w.env, "PATH="+spool+":"+strings.TrimPrefix(harness.PathWithBinary(w.t), "PATH="))
}

// shell runs a line as the user would type it.
func (w *workbench) shell(line string) {
	w.t.Helper()
	cmd := harness.Command(w.t, "sh", "-c", line)
	cmd.Dir, cmd.Env = w.dir, harness.Environ(w.env...)
	harness.MustRun(w.t, cmd)
}

// interrupt stops a driver, and returns the line that it gives for ending its jobs.
func (w *workbench) interrupt(name string, driver *exec.Cmd) string {
	w.t.Helper()
	if err := driver.Process.Signal(os.Interrupt); err != nil {
		w.t.Fatal(err)
	}
	_ = driver.Wait() // It was interrupted.
	_, line, found := strings.Cut(w.read(name+".err"), "To end them: ")
	if !found {
		w.t.Fatalf("got %s", w.read(name+".err"))
	}
	return line
}

// cancelsAndResumes has a driver stop while its tasks are held in the queue, and the user cancel
// them. No trace of that is in the folder, and still the next driver must not wait for them.
func (w *workbench) cancelsAndResumes(release func(), held, flags []string) {
	w.t.Helper()
	first := w.start("first", runHill(held...)...)
	w.awaitText("first.err", "submitted an array")
	w.shell(w.interrupt("first", first))
	release()
	w.wantRuns(w.top(w.ok(runHill(append(flags, "--lost-after=1h")...)...)), 0)
}

func TestPBSAndLSFAgainstTheirStandIn(t *testing.T) {
	t.Parallel()
	for scheduler, limit := range map[string]string{"pbs": "-l walltime=01:30:00 -q workq", "lsf": "-W 90 -q workq"} {
		bench := func(t *testing.T) *workbench {
			t.Parallel()
			w := newWorkbench(t, "MODULE=loaded", "LEADLINE_TASK=2") // as when the driver is itself a task
			w.write("study.yaml", sixCells)
			w.standIn()
			return w
		}

		t.Run(scheduler+": options, a limit on arrays, and an array of one", func(t *testing.T) {
			w := bench(t)
			w.refuses(1, " queue", runHill("--scheduler", scheduler, "--scheduler-options=-q absent")...)
			w.refuses(2, "Leadline makes and follows the arrays", runHill("--scheduler", scheduler, "--scheduler-options=-J 1-4")...)
			w.write("spool/largest", "5")
			w.write("hook", `[ "$MODULE" = loaded ] || exit 9; if mkdir failed; then exit 100; fi`)
			w.wantRuns(w.top(w.ok(runHill("--scheduler", scheduler, "--timeout=90m", "--scheduler-options=-q workq")...)), 1)
			if calls := w.read("spool/calls"); !strings.Contains(calls, limit) {
				t.Errorf("got %s", calls)
			}
		})

		t.Run(scheduler+": jobs that were cancelled in the queue", func(t *testing.T) {
			w := bench(t)
			w.write("spool/held", "")
			flags := []string{"--scheduler", scheduler}
			w.cancelsAndResumes(func() { w.shell("rm spool/held") }, flags, flags)
		})
	}
}

func TestSubmitTakesAnyCommand(t *testing.T) {
	t.Parallel()
	const inBackground = `for i in $(seq {tasks}); do LEADLINE_TASK=$i sh {script} & done`
	bench := func(t *testing.T) *workbench {
		t.Parallel()
		w := newWorkbench(t)
		w.write("study.yaml", sixCells)
		return w
	}

	t.Run("one that returns only when its tasks have ended", func(t *testing.T) {
		w := bench(t)
		w.write("hook", `[ "$x,$y" != 4,2 ] || until [ -f go ]; do sleep 0.05; done`)
		driver := w.start("driver", runHill("--runs-dir", "my $runs", "--submit", `seq {tasks} | xargs -P 6 -I @ env LEADLINE_TASK=@ "{script}"; exit 3`)...)
		w.awaitText("driver.err", "x=5 y=3: ") // Results are stored meanwhile.
		w.write("go", "")
		w.wantRuns(w.awaitTop("driver", driver), 0)
	})

	t.Run("one that makes no array is called for each task, within --jobs and --timeout", func(t *testing.T) {
		w := bench(t)
		w.write("hook", `if mkdir slow; then exec sleep 600; fi; touch running$$; ls running* | wc -l >>counts; sleep 0.2; rm running$$`)
		out := harness.MustRun(t, w.command(runHill("--jobs=2", "--timeout=5s", "--submit", "echo >>calls; sh {script} &")...))
		w.top(out.Stdout)
		if counts := strings.Join(w.words("counts"), ""); strings.Trim(counts, "12") != "" || !strings.Contains(out.Stderr, "timed out after 5s") {
			t.Errorf("%s ran at once, and it said %s", counts, out.Stderr)
		}
	})

	t.Run("docs/clusters.md", func(t *testing.T) {
		t.Parallel()
		followClustersPage(t, "submit")
	})

	t.Run("mistakes are named, and cost no cell", func(t *testing.T) {
		w := bench(t)
		w.refuses(2, "needs {script}", runHill("--submit", "qsub job.sh")...)
		w.refuses(2, "must be slurm, pbs, lsf or sge", runHill("--scheduler", "condor")...)
		w.refuses(2, "--sbatch needs --slurm", runHill("--scheduler", "pbs", "--sbatch", "-q long")...)
		w.refuses(1, "no-such-program: not found", runHill("--submit", "no-such-program {script}")...)
		w.refuses(1, "started without its number", runHill("--submit", `for i in $(seq {tasks}); do sh {script} & done`)...)
		if result := w.top(w.ok(runHill("--submit", inBackground)...)); result.GetObservationCount() != 6 {
			t.Errorf("got %v", result)
		}
	})
}
