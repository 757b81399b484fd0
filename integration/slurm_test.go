//go:build linux

package integration

import (
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// sixCells has the hill's answer, and fits in one array. No cell is run again to check for noise.
const sixCells = `name: hill
parameters: [{name: x, values: [4, 5, 6]}, {name: y, values: [2, 3]}]
objective: {metric: catch}
constraints: [{metric: risk, max: 5}]
strategy: {repeatable: true}
`

func TestSlurm(t *testing.T) {
	t.Parallel()
	cluster := startSlurm(t)
	bench := func(t *testing.T) *workbench {
		t.Parallel()
		w := newWorkbench(t, cluster.env)
		w.write("study.yaml", sixCells)
		return w
	}

	// This one has the cluster to itself, since an urgent job pre-empts every other.
	t.Run("a task that is cancelled and then pre-empted is run again", func(t *testing.T) {
		w := newWorkbench(t, cluster.env)
		w.write("study.yaml", strings.NewReplacer("4, 5, 6", "5", "2, 3", "3").Replace(sixCells))
		w.write("hook", `if mkdir 1 || mkdir 2; then echo "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" >>tasks; exec sleep 600; fi`)
		driver := w.start("driver", runHill("--slurm", "--retries=0")...)
		cluster.call("scancel", w.await("tasks", 1)[0])
		w.await("tasks", 2)
		cluster.call("sbatch", "--partition=urgent", "--exclusive", "--output="+os.DevNull, "--wrap=true")
		w.wantRuns(w.awaitTop("driver", driver), 2)
		if log := w.read("driver.err"); !strings.Contains(log, "CANCELLED") || !strings.Contains(log, "PREEMPTED") {
			t.Errorf("got %s", log)
		}
	})

	t.Run("options and arguments arrive, and a failing task is reported", func(t *testing.T) {
		w := bench(t)
		const odd = "it's $(touch pwned)\n#SBATCH --hold"
		w.write("sim.sh", strings.Replace(hillSimulator, "\n", "\n#SBATCH --cpus-per-task=2\n#SBATCH --array=1-99\n", 1))
		w.write("hook", `printf %s "$3" >"argument$x$y"; echo "$SLURM_JOB_NAME/$SLURM_ARRAY_TASK_COUNT/$LEADLINE_PARAM_x/$SLURM_CPUS_PER_TASK" >>"job$x$y"
if [ "$x,$y" = 4,2 ]; then echo "stock collapsed" >&2; exit 3; fi`)
		w.refuses(1, "invalid partition", runHill("--slurm", "--sbatch=--partition=absent")...)
		result := w.top(w.ok(append(runHill("--slurm", "--retries=0", "--runs-dir", "100%a 'runs'", "--sbatch", "--time=5 -J 'my job'"), odd)...))
		if failed := result.GetFailedCells(); len(failed) != 1 || !strings.Contains(failed[0].GetReason(), "stock collapsed") {
			t.Errorf("failed: %v", failed)
		}
		// If the failure is the last to end, the best cell is run once more as a control.
		if w.read("argument53") != odd || !strings.HasPrefix(w.read("job53"), "my job/6/5/2\n") {
			t.Errorf("the task got %q in %q", w.read("argument53"), w.read("job53"))
		}
	})

	t.Run("a short run asks for less time", func(t *testing.T) {
		w := bench(t)
		w.write("study.yaml", sixCells+"iterations: {full: 1000, min: 50}\n")
		w.write("hook", `echo "$LEADLINE_ITERATIONS,$(squeue -h -j "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" -o %l)" >>limits`)
		w.top(w.ok(runHill("--slurm", "--reads-iterations", "--sbatch", "--time=50")...))
		if limits := w.words("limits"); strings.HasSuffix(limits[0], ",50:00") || !slices.Contains(limits, "1000,50:00") {
			t.Errorf("the lengths and their limits were %q", limits)
		}
	})

	for _, signal := range []os.Signal{syscall.SIGINT, syscall.SIGKILL} {
		t.Run("the jobs are taken up after "+signal.String(), func(t *testing.T) {
			w := bench(t)
			// When the driver returns, some tasks have ended, some run and some are pending.
			w.write("hook", `until [ -f "go$SLURM_ARRAY_TASK_ID" ] || [ -f go ]; do sleep 0.05; done; echo "$SLURM_ARRAY_JOB_ID" >>arrays`)
			args := runHill("--slurm", "--jobs", "4")
			first := w.start("first", args...)
			w.await("started", 4)
			if err := first.Process.Signal(signal); err != nil {
				t.Fatal(err)
			}
			_ = first.Wait()
			w.write("go0", "")
			w.await("started", 5)
			second := w.start("second", args...)
			harness.Eventually(t, "the second driver", func() bool { return strings.Contains(w.read("second.err"), "tasks=5") })
			w.write("go", "")
			w.wantRuns(w.awaitTop("second", second), 0)
			if arrays := slices.Compact(w.words("arrays")); len(arrays) != 1 {
				t.Errorf("the tasks ran in the arrays %v", arrays)
			}
		})
	}

	t.Run("retries stay within --jobs, and SBATCH_WAIT is passed over", func(t *testing.T) {
		w := bench(t)
		w.env = append(w.env, "SBATCH_WAIT=1")
		// The first task fails, and the others stay until the driver has seen that and could retry.
		w.write("hook", `if mkdir failed; then exit 1; fi
mkdir -p running; touch running/$$; ls running | wc -l >>counts
until [ -f go ]; do sleep 0.05; done; rm running/$$`)
		driver := w.start("driver", runHill("--slurm", "--jobs", "2")...)
		w.awaitText("driver.err", "will be tried again")
		w.await("counts", 2)
		w.awaitText("driver.err", "queued; Slurm's reason is JobArrayTaskLimit")
		if arrays := strings.Count(w.read("driver.err"), "submitted an array"); arrays != 1 {
			t.Errorf("%d arrays were submitted while both jobs were busy", arrays)
		}
		w.write("go", "")
		w.wantRuns(w.awaitTop("driver", driver), 1)
		if most := slices.Max(w.words("counts")); most != "2" {
			t.Errorf("%s tasks ran at once", most)
		}
	})

	t.Run("a job that can never start ends the wait, and costs no cell", func(t *testing.T) {
		w := bench(t)
		w.refuses(1, "can never start, and Slurm's reason is PartitionTimeLimit", runHill("--slurm", "--timeout=1h", "--sbatch=-p short")...)
		if left := cluster.call("squeue", "--noheader", "--partition=short"); left != "" {
			t.Errorf("still in the queue: %s", left)
		}
		w.wantRuns(w.top(w.ok(runHill("--slurm", "--timeout=10m", "--sbatch=-p short")...)), 0)
	})

	t.Run("a driver that gives up says how to end the jobs that it leaves", func(t *testing.T) {
		w := bench(t)
		w.write("hook", `[ "$SLURM_ARRAY_TASK_ID" != 0 ] || exit 1; echo "$SLURM_ARRAY_JOB_ID" >>arrays; until [ -f go ]; do sleep 0.2; done`)
		w.wrap("sbatch", `mkdir once || exec "$real" --partition=absent "$@"; exec "$real" "$@"`)
		driver := w.start("driver", runHill("--slurm")...)
		job := w.await("arrays", 5)[0]
		if err, log := driver.Wait(), w.read("driver.err"); err == nil || !strings.HasSuffix(log, "To end them: scancel "+job+"\n") {
			t.Errorf("got %v after %s", err, log)
		}
		cluster.call("scancel", job)
		// A task writes to its folder as it ends.
		harness.Eventually(t, "the tasks to end", func() bool { return cluster.call("squeue", "--noheader", "--jobs="+job) == "" })
	})

	t.Run("a warning to the batch shell reaches the command, and a requeued task starts again", func(t *testing.T) {
		w := bench(t)
		w.write("hook", `me=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
if mkdir first; then trap 'touch warned' USR1; scancel --batch --signal=USR1 "$me"; until [ -f warned ]; do sleep 0.05; done
elif mkdir second; then echo "$me" >requeued; exec sleep 600; fi`)
		driver := w.start("driver", runHill("--scheduler=slurm", "--sbatch=--signal=B:USR1")...)
		task := w.await("requeued", 1)[0]
		cluster.call("scontrol", "requeue", task)
		harness.Eventually(t, "the task to be queued", func() bool {
			return cluster.call("squeue", "--noheader", "--format=%T", "--jobs="+task) == "PENDING"
		})
		// Slurm would wait two minutes. The node refuses a start in the second in which it ended the last.
		cluster.call("scontrol", "update", "JobId="+task, "StartTime=now+3")
		if w.wantRuns(w.awaitTop("driver", driver), 1); strings.Contains(w.read("driver.err"), "tried again") {
			t.Errorf("got %s", w.read("driver.err"))
		}
	})

	// Without control groups this Slurm never says OUT_OF_MEMORY, so its word is changed on the way.
	t.Run("a task that exits with 0 and was out of memory is run again, also after a restart", func(t *testing.T) {
		w := bench(t)
		w.wrap("squeue", `"$real" "$@" | sed -f short`)
		w.write("short", "")
		w.write("hook", `[ "$y" = 2 ] || until [ -f go ]; do sleep 0.05; done
if [ "$x" = 4 ] && mkdir "short$y"; then printf '%s\n' "s/^\($SLURM_ARRAY_TASK_ID|$SLURM_ARRAY_JOB_ID\)|COMPLETED/\1|OUT_OF_MEMORY/" >>short
	echo '{"catch": 999, "risk": 0}'; exit; fi`)
		first := w.start("first", runHill("--slurm")...)
		w.awaitText("first.err", "Slurm ended the task as OUT_OF_MEMORY")
		w.await("started", 7)
		job := strings.Fields(w.interrupt("first", first))[1]
		w.write("go", "")
		harness.Eventually(t, "the tasks to end", func() bool { return cluster.call("squeue", "--noheader", "--jobs="+job) == "" })
		w.wantRuns(w.top(w.ok(runHill("--slurm")...)), 2)
	})

	t.Run("a search by future, with a task killed and the driver restarted", func(t *testing.T) {
		t.Parallel()
		newBlocksBench(t, cluster.env).searchesByFutureThroughMishaps("scancel ${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID", "--scheduler=slurm")
	})

	t.Run("through --submit", func(t *testing.T) {
		w := bench(t)
		w.wantRuns(w.top(w.ok(runHill("--scheduler=slurm", "--submit", "sbatch -o /dev/null --array=1-{tasks} {script}")...)), 0)
	})

	t.Run("docs/clusters.md", func(t *testing.T) {
		t.Parallel()
		followClustersPage(t, "slurm", cluster.env)
	})
}

func followClustersPage(t *testing.T, tag string, env ...string) {
	reader := newReader(t, env...)
	reader.write("study.yaml", strings.NewReplacer("name: x, values: [4, 5, 6]", "name: Ftarget, values: [0.3]",
		"name: y, values: [2, 3]", "name: Btrigger, values: [150000, 170000]").Replace(sixCells))
	if out := reader.follow("docs/clusters.md", tag); !strings.Contains(out, "hill: converged") {
		t.Errorf("got %s", out)
	}
}
