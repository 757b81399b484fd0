//go:build linux

package cluster

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/runner"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A bench is a driver whose line submits nothing. The test is the scheduler, and starts the real
// script itself. It is the clock too: time passes for the driver only in pass.
type bench struct {
	*batch
	t        *testing.T
	log      strings.Builder
	outcomes map[string][]drive.Outcome
}

// newBench has runs of the candidates a, b and so on. Each notes its start, and then runs hook.
func newBench(t *testing.T, runs, perTask int, hook string) *bench {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "it's $here")
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	b := &bench{t: t, outcomes: map[string][]drive.Outcome{}}
	b.restart(&Runner{
		Scheduler: anyScheduler, Submit: "echo {tasks} {script} >>" + quote(dir+"/submitted"), PerTask: perTask, LostAfter: DefaultLostAfter,
		Journal: runner.Journal{Dir: dir, Study: &leadlinev1.Study{Objective: &leadlinev1.Objective{Metric: "catch"}}},
		Command: runner.Command{"sh", "-c", `cd "$0"; id=$LEADLINE_CANDIDATE_ID; ` + hook + "\n" + `echo '{"catch": 125}'`, dir},
	})
	for i := range runs {
		b.add(string(rune('a' + i)))
	}
	return b
}

const notes = `echo $id >>started; `

func (b *bench) restart(r *Runner) {
	b.batch = &batch{
		Runner: &Runner{
			Scheduler: r.Scheduler, Submit: r.Submit, PerTask: r.PerTask, LostAfter: r.LostAfter, Journal: r.Journal, Command: r.Command,
			Logger: slog.New(slog.NewTextHandler(&b.log, nil)),
		},
		done: func(outcomes ...drive.Outcome) {
			for _, o := range outcomes {
				b.outcomes[o.Candidate.GetId()] = append(b.outcomes[o.Candidate.GetId()], o)
			}
		},
	}
}

func (b *bench) add(ids ...string) {
	for _, id := range ids {
		if candidate := (&leadlinev1.Candidate{Id: id}); !b.takeUp(candidate, func(*run) bool { return true }) {
			b.waiting = append(b.waiting, b.newRun(candidate))
		}
	}
}

func (b *bench) await(what string, done func() bool) {
	b.t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (b *bench) read(name string) string {
	text, _ := os.ReadFile(filepath.Join(b.Journal.Dir, name))
	return strings.TrimSpace(string(text))
}

func (b *bench) write(name, text string) {
	b.t.Helper()
	if err := os.WriteFile(filepath.Join(b.Journal.Dir, name), []byte(text), 0o666); err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) awaitStarts(want string) {
	b.t.Helper()
	b.await("the starts of "+want, func() bool { return strings.Join(strings.Fields(b.read("started")), "") == want })
}

// submit sends what is waiting, and returns the script of an array of so many tasks.
func (b *bench) submit(tasks int) string {
	b.t.Helper()
	b.write("submitted", "")
	b.submitSome(b.t.Context())
	b.await("the reply", func() bool { b.hear(b.t.Context()); return len(b.submissions) == 0 })
	count, script, _ := strings.Cut(b.read("submitted"), " ")
	if count != fmt.Sprint(tasks) {
		b.t.Fatalf("%q tasks were submitted, want %d", count, tasks)
	}
	return script
}

// start starts a task in another folder, as a scheduler may.
func (b *bench) start(script string, env ...string) *exec.Cmd {
	b.t.Helper()
	cmd := exec.Command("sh", script)
	cmd.Dir, cmd.Env = "/", append(environ(), env...)
	if err := runner.StartDetached(cmd); err != nil {
		b.t.Fatal(err)
	}
	b.t.Cleanup(func() {
		if cmd.ProcessState == nil {
			b.signal(-cmd.Process.Pid, syscall.SIGKILL)
			_ = cmd.Wait()
		}
	})
	return cmd
}

func (b *bench) do(script string, env ...string) { _ = b.start(script, env...).Wait() }

func (b *bench) signal(pid int, signal syscall.Signal) {
	if err := syscall.Kill(pid, signal); err != nil {
		b.t.Error(err)
	}
}

// pass lets the driver see what has happened, and then watch for some time.
func (b *bench) pass(watched time.Duration) {
	b.poll(b.t.Context(), 0)
	b.poll(b.t.Context(), watched)
}

// want checks each candidate's outcomes so far: "ok", or a part of an interruption's text.
func (b *bench) want(outcomes map[string][]string) {
	b.t.Helper()
	fits := func(got drive.Outcome, want string) bool {
		return want == "ok" && got.Metrics["catch"] == 125 || got.Err != nil && got.Fault == drive.Interrupted && strings.Contains(got.Err.Error(), want)
	}
	for id := range b.outcomes {
		if outcomes[id] == nil {
			b.t.Fatalf("%s: got %+v, want nothing", id, b.outcomes[id])
		}
	}
	for id, want := range outcomes {
		if !slices.EqualFunc(b.outcomes[id], want, fits) {
			b.t.Fatalf("%s: got %+v, want %q", id, b.outcomes[id], want)
		}
	}
}

type wants = map[string][]string

const (
	untilGo   = `until [ -f go ]; do sleep 0.02; done`
	almostAll = DefaultLostAfter - time.Second
)

func TestATaskFindsItsNumberWhereverItsSchedulerPutsIt(t *testing.T) {
	b := newBench(t, 6, 1, `echo $id$LEADLINE_TASK >>started`)
	script := b.submit(6)
	for i, name := range taskVariables {
		b.do(script, "SGE_TASK_ID=undefined", "LSB_JOBINDEX=0", fmt.Sprint(name, "=", i+1))
	}
	b.do(script, "LEADLINE_TASK=7")
	b.awaitStarts("a1b2c3d4e5f6")

	b.add("g")
	b.do(b.submit(1)) // PBS has no array of one task.
	b.pass(0)
	b.want(wants{"a": {"ok"}, "b": {"ok"}, "c": {"ok"}, "d": {"ok"}, "e": {"ok"}, "f": {"ok"}, "g": {"ok"}})

	b.add("h", "i")
	b.do(b.submit(2))
	if b.pass(0); len(b.outcomes["h"]) != 1 || !errors.Is(b.outcomes["h"][0].Err, errUnnumbered) {
		t.Errorf("without a number: %v", b.outcomes["h"])
	}
}

func TestATaskThatVanishesCostsOnlyTheRunThatItWasIn(t *testing.T) {
	b := newBench(t, 4, 3, notes+`[ $id != b ] || `+untilGo)
	task := b.start(b.submit(2), "LEADLINE_TASK=1")
	b.awaitStarts("ab")
	b.signal(-task.Process.Pid, syscall.SIGKILL)
	b.pass(almostAll)
	b.want(wants{"a": {"ok"}})
	b.pass(time.Second)
	b.want(wants{"a": {"ok"}, "b": {"no sign of life for 2m"}})

	b.write("go", "")
	b.add("b")
	script := b.submit(2) // A second try has a task to itself.
	b.do(script, "LEADLINE_TASK=1")
	b.do(script, "LEADLINE_TASK=2")
	b.pass(24 * time.Hour) // The task of d has not started, and may wait for as long as it takes.
	b.want(wants{"a": {"ok"}, "b": {"no sign", "ok"}, "c": {"ok"}})
	b.tasks[0].submitted = time.Now().Add(-3 * time.Hour)
	if b.pass(0); len(b.waiting) > 0 || !strings.Contains(b.log.String(), "1 task not yet started, waiting for 3 hours") {
		t.Errorf("%d runs wait to be submitted, after %s", len(b.waiting), &b.log)
	}
}

func TestSignsOfLifeCountWhateverTheNodesClockSays(t *testing.T) {
	b := newBench(t, 1, 1, notes+untilGo)
	b.LostAfter = 12 * time.Second
	task := b.start(b.submit(1))
	b.awaitStarts("a")
	for _, skew := range []time.Duration{-time.Hour, time.Hour} {
		before := b.read("a/1/alive")
		b.await("a sign of life", func() bool { now := b.read("a/1/alive"); return now != before && now != "" })
		if err := os.Chtimes(b.tasks[0].runs[0].Path(aliveFile), time.Time{}, time.Now().Add(skew)); err != nil {
			t.Fatal(err)
		}
		b.pass(b.LostAfter - time.Second)
		b.want(wants{})
	}

	// A task that is suspended is given up. If it ends before its second try, its result counts.
	b.signal(-task.Process.Pid, syscall.SIGSTOP)
	b.await("the task to be given up", func() bool { b.pass(b.LostAfter); return len(b.outcomes) > 0 })
	b.add("a")
	second := b.submit(1)
	b.write("go", "")
	b.signal(-task.Process.Pid, syscall.SIGCONT)
	_ = task.Wait()
	b.pass(0)
	b.want(wants{"a": {"no sign of life", "ok"}})
	b.do(second)
	b.awaitStarts("a")
}

func TestOutputThatShowsLateOrHalfWrittenIsWaitedFor(t *testing.T) {
	b := newBench(t, 2, 2, `echo '{"catch": 125}' >"$LEADLINE_METRICS_FILE"`)
	b.do(b.submit(1))
	b.write("b/1/stdout.log", "")
	exit, metrics := b.read("a/1/exit")+"\n", b.read("a/1/metrics.json")+"\n"
	unread := func() {
		t.Helper()
		b.poll(t.Context(), 0)
		b.want(wants{})
		if _, ok := b.Journal.Result(&leadlinev1.Candidate{Id: "a"}); ok {
			t.Fatal("a restarted driver would read it")
		}
	}
	b.write("a/1/metrics.json", `{"catch": 12}`)
	for size := range len(exit) + 1 {
		b.write("a/1/exit", exit[:size])
		unread()
	}
	b.write("a/1/metrics.json", metrics[:5]+strings.Repeat("\x00", len(metrics)-5))
	unread()
	if err := os.Remove(b.tasks[0].runs[0].Path(runner.MetricsFile)); err != nil {
		t.Fatal(err)
	}
	unread()
	b.write("a/1/metrics.json", metrics)
	b.pass(DefaultLostAfter)
	b.want(wants{"a": {"ok"}, "b": {"did not reach this machine whole"}})
}

func TestATaskThatIsStartedTwiceDoesEachRunOnce(t *testing.T) {
	b := newBench(t, 3, 3, notes+`[ $id != a ] || `+untilGo)
	script := b.submit(1)
	first := b.start(script)
	b.awaitStarts("a")
	b.do(script)
	b.write("go", "")
	_ = first.Wait()
	b.do(script)
	b.do(script, "SLURM_RESTART_COUNT=1")
	b.pass(0)
	b.want(wants{"a": {"ok"}, "b": {"ok"}, "c": {"ok"}})
	b.awaitStarts("abc")
}

func TestATaskThatIsToldToStopGivesNoResult(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGUSR2} {
		b := newBench(t, 2, 2, `trap 'touch go' TERM; `+notes+untilGo)
		task := b.start(b.submit(1))
		b.awaitStarts("a")
		b.signal(task.Process.Pid, signal)
		_ = task.Wait()
		b.pass(0)
		b.want(wants{"a": {"the task was stopped by SIG"}})
		if _, ok := b.Journal.Result(&leadlinev1.Candidate{Id: "a"}); ok || len(b.waiting) != 1 {
			t.Errorf("%v: a result: %v, and %d runs to submit again", signal, ok, len(b.waiting))
		}
	}
}

func TestAWarningReachesOnlyACommandThatHandlesIt(t *testing.T) {
	b := newBench(t, 2, 2, `[ $id = a ] || trap 'touch warned' USR1; `+notes+`until [ -f warned ] || [ -f go$id ]; do sleep 0.02; done`)
	task := b.start(b.submit(1))
	b.awaitStarts("a")
	b.signal(task.Process.Pid, syscall.SIGUSR1)
	// The shell takes one signal after the other, so with this sign of life it has dealt with the first.
	b.signal(task.Process.Pid, syscall.SIGURG)
	b.await("a sign of life", func() bool { return b.read("a/1/alive") != "" })
	b.write("goa", "")
	b.awaitStarts("ab")
	b.signal(task.Process.Pid, syscall.SIGUSR1)
	_ = task.Wait()
	b.pass(0)
	b.want(wants{"a": {"ok"}, "b": {"ok"}})
}

func TestARestartedDriverTakesUpItsTasks(t *testing.T) {
	b := newBench(t, 4, 1, notes+`[ $id != b ] || `+untilGo)
	first := b.submit(4)
	b.do(first, "LEADLINE_TASK=1")
	running := b.start(first, "LEADLINE_TASK=2")
	b.awaitStarts("ab")
	if left := JobsLeft(b.Journal, nil); left != "The jobs go on, and the next run takes them up" {
		t.Errorf("got %q", left)
	}

	b.restart(b.Runner)
	b.add("a", "b", "c", "d")
	b.pass(almostAll)
	b.write("go", "")
	_ = running.Wait()
	if len(b.waiting) > 0 {
		t.Fatal("it would submit again at once")
	}
	// The last two may have been cancelled meanwhile. Whichever job starts first does the run.
	b.pass(time.Second)
	second := b.submit(2)
	b.do(first, "LEADLINE_TASK=3")
	b.do(second, "LEADLINE_TASK=1")
	b.do(second, "LEADLINE_TASK=2")
	b.do(first, "LEADLINE_TASK=4")
	b.pass(0)
	b.want(wants{"a": {"ok"}, "b": {"ok"}, "c": {"ok"}, "d": {"ok"}})
	b.awaitStarts("abcd")
}

func TestAJobThatLeavesTheQueueUnstartedIsNotWaitedFor(t *testing.T) {
	b := newBench(t, 1, 1, "")
	b.Scheduler = lsf
	b.submit(1)
	b.tasks[0].job = "7"
	b.jobs.answers = map[string]answer{"7": {present, time.Now().Add(time.Hour)}}
	b.pass(24 * time.Hour)
	b.want(wants{})
	b.jobs.answers["7"] = answer{absent, time.Now().Add(time.Hour)}
	b.pass(almostAll)
	b.want(wants{})
	b.pass(time.Second)
	b.want(wants{"a": {"job 7 left the queue"}})
}

// The files are as the first two releases left them.
func TestTheTasksOfAReleasedDriverAreTakenUp(t *testing.T) {
	b := newBench(t, 0, 1, "")
	for id, text := range map[string]string{"a": `"x.sh" "0" ""` + "\n" + `"12"` + "\n", "b": `"x.sh" "1" ""` + "\n"} {
		if _, err := b.Journal.NewRun(&leadlinev1.Candidate{Id: id}); err != nil {
			t.Fatal(err)
		}
		b.write(id+"/1/slurm-task", text)
		b.add(id)
	}
	squeue := func(state string) {
		later := time.Now().Add(time.Hour)
		b.queue.asked = map[string]time.Time{"": later}
		b.queue.snapshots = map[string]snapshot{"": {time: later, tasks: parseListings("0|12|" + state + "|1|p|None|/x.sh\n1|12|PENDING|1|p|Priority|/x.sh")}}
	}
	squeue("RUNNING")
	b.write("a/1/started", "")
	b.pass(24 * time.Hour) // Their script gives no signs of life.
	b.want(wants{})
	b.write("a/1/stdout.log", `{"catch": 125}`)
	b.write("a/1/exit", "0\n")
	squeue("COMPLETED")
	b.pass(0)
	if b.want(wants{"a": {"ok"}}); len(b.tasks) != 1 || b.tasks[0].job != "12" || len(b.waiting) > 0 || b.read("b/1/slurm-task") == "" {
		t.Errorf("left: %+v", b.tasks)
	}
}
