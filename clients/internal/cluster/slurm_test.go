package cluster

import (
	"errors"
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
	got, err := slurm.ParseOptions([]string{`--time=4:00:00  -p long`, `--comment='a "b"' -J "$c d"`, "--wait-all-nodes=1"})
	if want := []string{"--time=4:00:00", "-p", "long", `--comment=a "b"`, "-J", "$c d", "--wait-all-nodes=1"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	for _, bad := range []string{"--array=1-3", "-a1", "--wrap x", "--wait", "-vW", "--test", "--arr=1", "--comment='a"} {
		if _, err := slurm.ParseOptions([]string{bad}); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

// The real Slurm of the integration tests cannot be made to show most of these states in seconds.
func TestATaskIsJudgedByItsStateAndItsFiles(t *testing.T) {
	const unlisted, silent, noExit = "", "silent", ""
	for _, c := range []struct {
		state, exit               string
		reason, nodes, partitions string
		after                     time.Duration
		over                      bool
		fault                     drive.Fault
		want                      string
	}{
		{state: "COMPLETED", exit: "0\n", over: true},
		{state: "RUNNING", exit: "0\n", after: time.Minute},
		{state: "COMPLETING", exit: "0\n", after: time.Hour, over: true},
		{state: silent, exit: "0\n", after: time.Second},
		{state: silent, exit: "0\n", after: time.Minute, over: true},
		{state: silent, exit: "1\n", after: time.Hour},
		{state: "OUT_OF_MEMORY", exit: "0\n", over: true, fault: drive.Interrupted, want: "OUT_OF_MEMORY"},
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
		{state: "PENDING", reason: "PartitionTimeLimit", after: time.Second},
		{state: "PENDING", reason: "PartitionTimeLimit", after: time.Minute, over: true, fault: drive.Fatal, want: "job 7 can never start"},
		{state: "PENDING", reason: "PartitionTimeLimit", partitions: "short,long", after: time.Hour},
		{state: "PENDING", reason: "PartitionNodeLimit", nodes: "1", after: time.Hour},
		{state: "PENDING", reason: "PartitionNodeLimit", nodes: "9", after: time.Hour, over: true, fault: drive.Fatal, want: "NodeLimit"},
		{state: "PENDING", reason: "QOSMaxWallDurationPerJobLimit", after: time.Hour, over: true, fault: drive.Fatal, want: "QOSMaxWall"},
		{state: "PENDING", reason: "AssocMaxMemPerNode", after: time.Hour, over: true, fault: drive.Fatal, want: "AssocMaxMem"},
		{state: "PENDING", reason: "Job's QOS not permitted to use this partition (p allows a not b)", after: time.Minute, over: true, fault: drive.Fatal, want: "QOS"},
		{state: "PENDING", reason: "uid 7 not in group permitted to use this partition (p). groups allowed: a", partitions: "p,q", after: time.Hour},
		{state: "RESV_DEL_HOLD", reason: "Reservation r was deleted", partitions: "p,q", after: time.Minute, over: true, fault: drive.Fatal, want: "deleted"},
		{state: "PENDING", reason: "Reservation r is invalid", after: time.Minute, over: true, fault: drive.Fatal, want: "invalid"},
		{state: "PENDING", reason: "launch failed requeued held", after: time.Minute, over: true, fault: drive.Interrupted, want: "for good"},
		{state: "PENDING", reason: "JobHoldMaxRequeue", after: time.Minute, over: true, fault: drive.Interrupted, want: "for good"},
		{state: "SPECIAL_EXIT", reason: "JobHeldUser", exit: "9\n", after: time.Minute, over: true, fault: drive.Interrupted, want: "for good"},
		{state: "PENDING", reason: "JobHeldUser", after: time.Hour},
		{state: "PENDING", reason: "QOSMaxJobsPerUserLimit", after: time.Hour},
		{state: "PENDING", reason: "QOSMaxNodePerUserLimit", after: time.Hour},
		{state: "PENDING", reason: "ReqNodeNotAvail, Reserved for maintenance", after: time.Hour},
	} {
		journal := runner.Journal{Dir: t.TempDir(), Study: &leadlinev1.Study{Objective: &leadlinev1.Objective{Metric: "catch"}}}
		try, err := journal.NewRun(&leadlinev1.Candidate{Id: "c1"})
		if err != nil {
			t.Fatal(err)
		}
		for name, text := range map[string]string{runner.StdoutFile: `{"catch": 1}`, runner.ExitFile: c.exit} {
			if err := os.WriteFile(try.Path(name), []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		task := &task{scheduler: slurm, submission: &submission{}, runs: []*run{{Run: try}}, taskID: taskID{script: "a.sh", index: "3"}}
		line := strings.Join([]string{"3", "7", c.state, c.nodes, c.partitions, c.reason, "/with | blank/a.sh"}, "|")
		view := snapshot{time: time.Now(), tasks: parseListings("CLUSTER: x\nN/A|5|RUNNING|1|p|None|bash\n2|7|RUNNING|1|p|None|/a.sh\n" + line)}
		if c.state == unlisted {
			delete(view.tasks, task.taskID)
		}
		var v verdict
		for _, passed := range []time.Duration{0, c.after} {
			if view.time = view.time.Add(passed); c.state == silent {
				view = snapshot{}
			}
			task.look(passed)
			v = task.bySlurm(view, DefaultLostAfter)(task.runs[0])
		}
		outcome, over := v.outcome, v.action == ends
		if _, stands := try.Result(); stands && c.state == outOfMemory {
			t.Error("a restarted driver would store the result of a task that was out of memory")
		}
		if over != c.over || outcome.Fault != c.fault || (outcome.Err == nil) != (c.want == "") ||
			outcome.Err != nil && !strings.Contains(outcome.Err.Error(), c.want) {
			t.Errorf("%+v: got over=%v, %+v", c, over, outcome)
		}
	}
}

func TestFailuresToSubmitAreToldApart(t *testing.T) {
	const policy = "\nsbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"
	for text, want := range map[string]refusal{
		"Unable to contact slurm controller (connect failure)":                                                    down,
		"Slurm backup controller in standby mode":                                                                 down,
		"Unable to contact slurm controller (receive failure)":                                                    unknown,
		"Zero Bytes were transmitted or received":                                                                 unknown,
		"Socket timed out on send/recv operation":                                                                 unknown,
		"sbatch failed (signal: interrupt)":                                                                       unknown,
		"AssocMaxSubmitJobLimit" + policy:                                                                         full,
		"QOSGrpSubmitJobsLimit" + policy:                                                                          full,
		"Resource temporarily unavailable":                                                                        full,
		"Invalid job array specification":                                                                         tooLarge,
		"QOSMaxWallDurationPerJobLimit" + policy:                                                                  wrong,
		"Batch job submission failed: MaxJobCount limit reached":                                                  full,
		"Connection refused\nqsub: cannot connect to server head (errno=111)":                                     down,
		"qsub: would exceed queue workq's per-user limit of jobs in 'Q' state":                                    full,
		"qsub: would exceed per-user limit on resource ncpus in complex":                                          wrong,
		"qsub: Array job exceeds server or queue size limit":                                                      tooLarge,
		"Job array index too large. Job not submitted.":                                                           tooLarge,
		"User <ann>: Pending job threshold reached. Job not submitted.":                                           full,
		"commlib error: got select error (Connection refused)\nunable to send message to qmaster using port 6444": down,
		"job rejected: only 4 jobs are allowed per user (current job count: 4)":                                   full,
		"unrecognized option '--memory=4G'":                                                                       wrong,
	} {
		if got := refusalOf(errors.New(text)); got != want {
			t.Errorf("%s: got %d, want %d", text, got, want)
		}
	}
}

func TestPausesGrowFromSecondsAndArraysHalve(t *testing.T) {
	var b backoff
	var pauses, sizes []int
	for size := 5; len(pauses) < 9; {
		var pause time.Duration
		pause, size = b.refused(full, size)
		pauses, sizes = append(pauses, int(pause.Seconds())), append(sizes, size)
	}
	if !slices.Equal(pauses, []int{2, 2, 4, 8, 16, 32, 64, 120, 120}) || !slices.Equal(sizes[:3], []int{2, 1, 1}) || b.allows(5) != 0 {
		t.Errorf("got the pauses %v and the sizes %v", pauses, sizes)
	}
	if b.roomWasMade(); time.Until(b.due) > firstPause {
		t.Error("the end of a task did not shorten the wait")
	}
	b.due = time.Time{}
	if b.accepted(); b.allows(5) != 2 {
		t.Errorf("after a success, %d tasks may go", b.allows(5))
	}
}

func TestJobsWithoutAnIDAreCancelledByTheirRealName(t *testing.T) {
	journal := runner.Journal{Dir: t.TempDir()}
	if got := JobsLeft(journal, nil); got != "" {
		t.Errorf("without jobs: %s", got)
	}
	for _, text := range []string{`"a.sh" "0" "east"` + "\n" + `"12"`, `"a.sh" "1" "east"` + "\n" + `"12"`, `"b.sh" "0" "east,west"`} {
		run, err := journal.NewRun(&leadlinev1.Candidate{Id: "c1"})
		if err := errors.Join(err, os.WriteFile(run.Path("slurm-task"), []byte(text+"\n"), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	const byName = ` --user="$(id -un)" --name='my job'`
	for _, options := range [][]string{{"-J", "my job"}, {"-Jmy job"}, {"-J", "x", "--job-name=my job"}, {"--job", "my job", "--mem=1G"}} {
		want := "The Slurm jobs go on, and the next run takes them up\nTo end them: scancel --clusters=east" + byName + "; scancel --clusters=east 12; scancel --clusters=west" + byName
		if got := JobsLeft(journal, options); got != want {
			t.Errorf("%q: got %s", options, got)
		}
	}
}
