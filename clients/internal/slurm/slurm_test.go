package slurm

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/runner"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func TestOptionsSplitOutsideQuotes(t *testing.T) {
	got, err := ParseOptions([]string{`--time=4:00:00  -p long`, `--comment='a "b"' -J "$c d"`, "--wait-all-nodes=1"})
	if want := []string{"--time=4:00:00", "-p", "long", `--comment=a "b"`, "-J", "$c d", "--wait-all-nodes=1"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	for _, bad := range []string{"--array=1-3", "-a1", "--wrap x", "--wait", "--comment='a"} {
		if _, err := ParseOptions([]string{bad}); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

// The real Slurm of the integration tests cannot be made to show most of these states in seconds.
func TestATaskIsJudgedByItsStateAndItsFiles(t *testing.T) {
	const unlisted, noExit = "", ""
	for _, c := range []struct {
		state, exit string
		after       time.Duration
		over        bool
		fault       drive.Fault
		want        string
	}{
		{state: "RUNNING", exit: "0\n", over: true},
		{state: unlisted, exit: "0\n", over: true},
		{state: "PENDING", exit: noExit, after: time.Hour},
		{state: "REQUEUED", exit: "1\n", after: time.Hour},
		{state: "FAILED", exit: "1\n", over: true, fault: drive.Crashed, want: "code 1"},
		{state: unlisted, exit: "1\n", over: true, fault: drive.Crashed, want: "code 1"},
		{state: "TIMEOUT", exit: noExit, over: true, fault: drive.Interrupted, want: "TIMEOUT"},
		{state: "PREEMPTED", exit: "1\n", over: true, fault: drive.Interrupted, want: "PREEMPTED"},
		{state: "NODE_FAIL", exit: noExit, over: true, fault: drive.Interrupted, want: "NODE_FAIL"},
		{state: "COMPLETED", exit: noExit, after: time.Minute},
		{state: "COMPLETED", exit: noExit, after: time.Hour, over: true, fault: drive.Interrupted, want: "share this folder"},
		{state: unlisted, exit: noExit, after: time.Second},
		{state: unlisted, exit: noExit, after: time.Minute, over: true, fault: drive.Interrupted, want: "left Slurm's queue"},
	} {
		journal := runner.Journal{Dir: t.TempDir(), Study: &leadlinev1.Study{Objective: &leadlinev1.Objective{Metric: "catch"}}}
		run, err := journal.NewRun(&leadlinev1.Candidate{Id: "c1"})
		if err != nil {
			t.Fatal(err)
		}
		for name, text := range map[string]string{runner.StdoutFile: `{"catch": 1}`, runner.ExitFile: c.exit} {
			if err := os.WriteFile(run.Path(name), []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		task := &task{Run: run, taskID: taskID{script: "a.sh", index: "3"}}
		view := snapshot{time: time.Now(), states: parseStates("CLUSTER: x\nN/A RUNNING bash\n2 RUNNING /a.sh\n3 " + c.state + " /with blank/a.sh")}
		if c.state == unlisted {
			delete(view.states, task.taskID)
		}
		task.check(view)
		view.time = view.time.Add(c.after)
		outcome, over := task.check(view)
		if over != c.over || outcome.Fault != c.fault || (outcome.Err == nil) != (c.want == "") ||
			outcome.Err != nil && !strings.Contains(outcome.Err.Error(), c.want) {
			t.Errorf("%+v: got over=%v, %+v", c, over, outcome)
		}
	}
}
