package slurm

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/drive"
)

const (
	pending   = "PENDING"
	completed = "COMPLETED"
	failed    = "FAILED"
)

const (
	// How long a task's exit file may take to show on this machine after Slurm says it is over.
	lagAfterSuccess = 90 * time.Second
	lagOtherwise    = 10 * time.Second
	// stuckAfter is how long a hopeless reason must stand, as the scheduler may yet revise it.
	stuckAfter = 5 * time.Second
)

var (
	// endStates are the states of squeue(1) that a task does not leave.
	endStates = []string{
		completed, failed, "BOOT_FAIL", "CANCELLED", "DEADLINE", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT",
	}
	// misfit matches the reasons which say that a job asks for what it may never have. InvalidAccount
	// is not one: Slurm without accounting gives it for jobs that only wait their turn.
	misfit = regexp.MustCompile(`^(Partition(TimeLimit|Config)|BadConstraints|InvalidQOS|(QOS|Account)NotAllowed|MaxMemPerLimit|` +
		`ReservationDeleted|QOSMin\w+|(Assoc|QOS)Max\w+Per(Job|Node)(Limit)?)$`)

	errEdited = errors.New("a file that the command names was edited while the task waited; its result counts only if a control agrees")
)

// hopeless reports whether a pending task can start only if somebody changes it, or the cluster.
func (l listing) hopeless() bool {
	switch {
	case l.state != pending:
		return false
	case l.reason == "DependencyNeverSatisfied":
		return true
	case strings.Contains(l.partitions, ","): // The reason may hold for only one of them.
		return false
	case l.reason == "PartitionNodeLimit": // For one node, it means that the nodes are down.
		return l.nodes != "1"
	}
	return misfit.MatchString(l.reason)
}

// A sighting is what the driver has seen of a task.
type sighting struct {
	reason        string    // why it is pending, if Slurm has said
	runningSince  time.Time // zero while it is queued
	everStarted   bool
	hopelessSince time.Time
	overSince     time.Time // when Slurm was first seen to be done with it
}

func (s *sighting) queued() bool { return s.runningSince.IsZero() }

func (s *sighting) stuck() bool { return s.queued() && !s.hopelessSince.IsZero() }

// note takes in the task's files and its listing, if it has one.
func (t *task) note(at time.Time, l listing) {
	t.job = cmp.Or(t.job, l.job)
	switch {
	case !t.everStarted && t.started():
		t.everStarted, t.runningSince = true, time.Now()
	case l.state == pending && at.After(t.runningSince): // It may have been requeued.
		t.runningSince, t.reason = time.Time{}, strings.TrimPrefix(l.reason, "None")
	case l.state != pending && l.state != "" && t.queued():
		t.runningSince = at
	}
	if l.state != "" || !t.queued() {
		t.unconfirmed = false
	}
	if !l.hopeless() {
		t.hopelessSince = time.Time{}
	} else if t.hopelessSince.IsZero() {
		t.hopelessSince = at
	}
}

// check returns the task's outcome if it is over. The zero snapshot says nothing about it.
func (t *task) check(view snapshot) (drive.Outcome, bool) {
	_, _ = os.ReadDir(t.Dir) // makes an NFS client forget that a file was absent
	code, exited := t.ExitCode()
	l, listed := view.tasks[t.taskID]
	t.note(view.time, l)
	switch {
	case exited && code == 0:
	case view.time.IsZero():
		return drive.Outcome{}, false
	case t.stuck() && view.time.Sub(t.hopelessSince) >= stuckAfter:
		return t.neverStarts(), true
	case listed && !slices.Contains(endStates, l.state): // after a failure too, as Slurm may requeue it
		t.overSince = time.Time{}
		return drive.Outcome{}, false
	case listed && l.state != completed && l.state != failed:
		return t.Failure(drive.Interrupted, fmt.Sprintf("Slurm ended the task as %s", l.state)), true
	case !exited:
		return t.checkWithoutExit(view.time, l.state)
	}
	t.unconfirmed = false
	if t.Unchecked() {
		return drive.Outcome{Candidate: t.Candidate, Fault: drive.Postponed, Err: errEdited}, true
	}
	outcome := t.Outcome(code)
	if t.inherited { // its command may have been mended since
		outcome.Fault = drive.Interrupted
	}
	return outcome, true
}

func (t *task) neverStarts() drive.Outcome {
	outcome := drive.Outcome{Candidate: t.Candidate, Fault: drive.Fatal,
		Err: fmt.Errorf("job %s can never start, and Slurm's reason is %s; change --sbatch or --timeout", t.job, t.reason)}
	if t.inherited { // they may have been changed since
		outcome.Fault = drive.Interrupted
	}
	return outcome
}

func (t *task) checkWithoutExit(now time.Time, state string) (drive.Outcome, bool) {
	if t.overSince.IsZero() {
		t.overSince = now
	}
	lag := lagOtherwise
	if state == completed {
		lag = lagAfterSuccess
	}
	if now.Sub(t.overSince) < lag {
		return drive.Outcome{}, false
	}
	if state == "" {
		return t.Failure(drive.Interrupted, "the task left Slurm's queue without a result"), true
	}
	return t.Failure(drive.Interrupted, fmt.Sprintf("the task ended as %s and left no exit code; do the nodes share this folder?", state)), true
}
