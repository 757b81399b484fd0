package cluster

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/runner"
)

// taskSuffix follows a scheduler's name in the name of a run's task file. That file names the run's
// task for as long as a driver has yet to see the run end.
const taskSuffix = "-task"

// A taskID knows a task by its array's script. Unlike a job id, that can be written down before
// the job is submitted, so there is no moment at which a killed driver loses sight of a job.
type taskID struct {
	script string // the file's name, which is unique
	index  string // as the scheduler counts
}

type task struct {
	taskID
	scheduler *Scheduler
	runs      []*run // those that are not over, in order
	job       string // the array's id, once it is known
	cluster   string // empty unless the user or sbatch named one, or several

	submission  *submission // nil if it is from an earlier driver
	unconfirmed bool        // nothing shows yet that the scheduler got it
	submitted   time.Time
	since       time.Time // when this driver submitted it, or took it up

	signs
	sighting
}

// A run is one try at a candidate, and what the driver has seen in its folder.
type run struct {
	runner.Run // without a folder until it is first submitted
	taskFile   string
	retry      bool         // the candidate has had a try before
	givenUp    []runner.Run // earlier tries that had not ended, and still may
	endedAway  bool         // before this driver took it up
	traces
}

func (r *Runner) newRun(candidate *leadlinev1.Candidate) *run {
	earlier := r.Journal.Runs(candidate)
	return &run{Run: runner.Run{Candidate: candidate}, retry: len(earlier) > 0, givenUp: slices.DeleteFunc(earlier, func(try runner.Run) bool {
		_, exited := try.ExitCode()
		return exited && try.Arrived()
	})}
}

func runsOf(tasks []*task) (runs []*run) {
	for _, t := range tasks {
		runs = append(runs, t.runs...)
	}
	return runs
}

func (t *task) inherited() bool { return t.submission == nil }

// save writes a run's task file. A driver that is killed here must not leave it empty.
func (t *task) save(r *run) error {
	r.taskFile = t.scheduler.name + taskSuffix
	fresh := r.Path(r.taskFile + ".new")
	text := fmt.Appendf(nil, "%q %q %q\n%q\n%d\n", t.script, t.index, t.cluster, t.job, t.submitted.Unix())
	if err := os.WriteFile(fresh, text, 0o666); err != nil {
		return err
	}
	return os.Rename(fresh, r.Path(r.taskFile))
}

// close forgets the run's task. If that fails, a later try finds it ended once more.
func (r *run) close() {
	if r.taskFile != "" {
		_ = os.Remove(r.Path(r.taskFile))
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// openTask returns a try's task, with that run alone, if no driver has seen the run end.
func openTask(try runner.Run) (*task, bool) {
	for _, scheduler := range schedulers {
		r := &run{Run: try, taskFile: scheduler.name + taskSuffix}
		text, err := os.ReadFile(r.Path(r.taskFile))
		if err != nil {
			continue
		}
		t := &task{scheduler: scheduler, runs: []*run{r}, since: time.Now()}
		submitted := t.since.Unix()
		fields, _ := fmt.Sscanf(string(text), "%q %q %q\n%q\n%d\n", &t.script, &t.index, &t.cluster, &t.job, &submitted)
		t.submitted = time.Unix(min(submitted, t.since.Unix()), 0)
		_, r.endedAway = r.ExitCode()
		return t, fields >= 3 // Older drivers wrote no job id, and no time.
	}
	return nil, false
}

// takeUp adds a candidate's last try to the batch, if it is still open and wanted.
func (b *batch) takeUp(candidate *leadlinev1.Candidate, wanted func(*run) bool) bool {
	tries := b.Journal.Runs(candidate)
	if len(tries) == 0 {
		return false
	}
	t, open := openTask(tries[len(tries)-1])
	if !open || !wanted(t.runs[0]) {
		return false
	}
	t.runs[0].retry, t.runs[0].givenUp = len(tries) > 1, tries[:len(tries)-1]
	if i := slices.IndexFunc(b.tasks, func(other *task) bool { return other.taskID == t.taskID }); i >= 0 {
		b.tasks[i].runs = append(b.tasks[i].runs, t.runs...)
	} else {
		b.tasks = append(b.tasks, t)
	}
	return true
}

// lateResult returns the result of a try that was given up too soon, as when its task was suspended.
func (r *run) lateResult() (late drive.Outcome, found bool) {
	r.givenUp = slices.DeleteFunc(r.givenUp, func(try runner.Run) bool {
		_, _ = os.ReadDir(try.Dir) // makes an NFS client forget that a file was absent
		if _, exited := try.ExitCode(); found || !exited || !try.Arrived() {
			return false
		}
		late, found = try.Result()
		return true
	})
	return late, found
}

// An action is what becomes of a run at one look.
type action int

const (
	waits        action = iota
	ends                // with an outcome
	startsAnew          // in a new folder, and at no cost in attempts
	joinsAnother        // task, without leaving this one: the first of the two to start does the run
)

type verdict struct {
	action  action
	outcome drive.Outcome
}

func ending(outcome drive.Outcome) verdict { return verdict{ends, outcome} }

var errEdited = errors.New("a file that the command names was edited while the task waited; its result counts only if a control agrees")

// byExit judges a run whose command has ended.
func (t *task) byExit(r *run, lostAfter time.Duration) verdict {
	switch {
	case !r.arrived && r.quiet < lostAfter:
		return verdict{}
	case !r.arrived:
		return ending(r.Failure(drive.Interrupted, "the command's output did not reach this machine whole"))
	case r.Unchecked():
		return ending(drive.Outcome{Candidate: r.Candidate, Fault: drive.Postponed, Err: errEdited})
	}
	outcome := r.Outcome(r.code)
	if r.code == timedOut && t.submission != nil && t.submission.timeout > 0 {
		outcome = r.Failure(drive.Crashed, fmt.Sprintf("the command timed out after %v", t.submission.timeout))
	}
	switch {
	case outcome.Err == nil || !t.inherited():
	case r.endedAway: // Its command may have been mended since.
		return verdict{action: startsAnew}
	default:
		outcome.Fault = drive.Interrupted
	}
	return ending(outcome)
}
