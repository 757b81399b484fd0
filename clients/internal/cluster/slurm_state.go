package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/drive"
)

const (
	pending     = "PENDING"
	completed   = "COMPLETED"
	failed      = "FAILED"
	outOfMemory = "OUT_OF_MEMORY"
)

const (
	// How long a task's exit file may take to show on this machine after Slurm says it is over.
	lagAfterSuccess = 90 * time.Second
	lagOtherwise    = 10 * time.Second
	// stuckAfter is how long a hopeless reason must stand, as the scheduler may yet revise it.
	stuckAfter = 5 * time.Second
	// A result waits for Slurm's last word on its task, since a command may exit with 0 although one
	// of its processes was killed for want of memory. It waits only so long for a Slurm that does
	// not answer, and for one that is slow to clean up.
	patienceWithSilence = 30 * time.Second
	patienceWithCleanUp = 2 * time.Minute
	fastestLastWord     = 300 * time.Millisecond
)

var (
	// endStates are the states of squeue(1) that a task does not leave.
	endStates = []string{
		completed, failed, "BOOT_FAIL", "CANCELLED", "DEADLINE", "NODE_FAIL", outOfMemory, "PREEMPTED", "TIMEOUT",
	}
	// queuedStates are PENDING, and the holds that squeue shows in its place.
	queuedStates = []string{pending, "REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"}

	// For some reasons squeue prints a sentence, and not their code.

	// misfit matches the reasons which say that a job asks a partition for what it may never have.
	// InvalidAccount is not one: Slurm without accounting gives it for jobs that only wait their turn.
	misfit = regexp.MustCompile(`^(Partition(TimeLimit|Config)|BadConstraints|InvalidQOS|(QOS|Account)NotAllowed|MaxMemPerLimit|` +
		`QOSMin\w+|(Assoc|QOS)Max\w+Per(Job|Node)(Limit)?)$|permitted to use this partition`)
	// orphaned matches those which say that what a job waits for is gone.
	orphaned = regexp.MustCompile(`^(DependencyNeverSatisfied|Reservation(Deleted|Invalid)|Reservation .* (was deleted|is invalid))$`)
	// setAside matches those of a task that was held after a start, and that nobody will release.
	setAside = regexp.MustCompile(`^JobHoldMaxRequeue$|requeued (in )?held`)
)

func (l listing) queued() bool { return slices.Contains(queuedStates, l.state) }

// hopeless reports whether a queued task can start only if somebody changes it, or the cluster.
// A hold by the user or an administrator does not count: they know of it, and will release it.
func (l listing) hopeless() bool {
	switch {
	case !l.queued():
		return false
	case l.state != pending || orphaned.MatchString(l.reason) || setAside.MatchString(l.reason):
		return true
	case strings.Contains(l.partitions, ","): // The reason may hold for only one of them.
		return false
	case l.reason == "PartitionNodeLimit": // For one node, it means that the nodes are down.
		return l.nodes != "1"
	}
	return misfit.MatchString(l.reason)
}

// A sighting is what the driver has seen of a task in Slurm's queue.
type sighting struct {
	reason        string    // why it is queued, if Slurm has said
	runningSince  time.Time // zero while it is queued
	everStarted   bool
	held          bool // by Slurm, for a mishap that a new task may not meet
	hopelessSince time.Time
	overSince     time.Time // when Slurm was first seen to be done with it
}

func (t *task) queued() bool {
	if t.scheduler.listed {
		return t.runningSince.IsZero()
	}
	return !t.begun
}

func (t *task) stuck() bool { return t.queued() && !t.hopelessSince.IsZero() }

// finished reports whether every run's command has ended.
func (t *task) finished() bool {
	return !slices.ContainsFunc(t.runs, func(r *run) bool { return !r.exited })
}

// note takes in the task's listing, if it has one.
func (t *task) note(at time.Time, l listing) {
	t.job = cmp.Or(t.job, l.job)
	switch {
	case !t.everStarted && t.begun:
		t.everStarted, t.runningSince = true, time.Now()
	case l.queued() && at.After(t.runningSince): // It may have been requeued.
		t.runningSince, t.reason = time.Time{}, strings.TrimPrefix(l.reason, "None")
	case !l.queued() && l.state != "" && t.queued():
		t.runningSince = at
	}
	if l.state != "" || !t.queued() {
		t.unconfirmed = false
	}
	t.held = setAside.MatchString(l.reason) || l.state == "REQUEUE_HOLD" || l.state == "SPECIAL_EXIT"
	if !l.hopeless() {
		t.hopelessSince = time.Time{}
	} else if t.hopelessSince.IsZero() {
		t.hopelessSince = at
	}
}

// bySlurm judges a task's runs, all of them once it is over. The zero snapshot says nothing about it.
func (t *task) bySlurm(view snapshot, lostAfter time.Duration) func(*run) verdict {
	l, listed := view.tasks[t.taskID]
	t.note(view.time, l)
	ended := slices.Contains(endStates, l.state)
	worked := !slices.ContainsFunc(t.runs, func(r *run) bool { return !r.exited || r.code != 0 })
	over, fault, cause, spoilt := true, drive.Interrupted, "", l.state == outOfMemory
	switch {
	case worked && (view.time.IsZero() || view.stale && listed && !ended):
		over = t.quiet >= patienceWithSilence
	case view.time.IsZero():
		over = false
	case t.stuck() && view.time.Sub(t.hopelessSince) >= stuckAfter:
		if cause = fmt.Sprintf("Slurm holds the task for good (%s)", cmp.Or(t.reason, l.state)); !t.held {
			fault, cause = drive.Fatal, fmt.Sprintf("job %s can never start, and Slurm's reason is %s; change --sbatch or --timeout", t.job, t.reason)
		}
	case listed && !ended: // after a failure too, as Slurm may requeue it
		t.overSince, over = time.Time{}, worked && t.quiet >= patienceWithCleanUp
	case listed && l.state != completed && l.state != failed:
		cause = "Slurm ended the task as " + l.state
	case !t.finished():
		over, cause = t.withoutExit(view.time, l.state)
	}
	return func(r *run) verdict {
		switch {
		case !over:
			return verdict{}
		case spoilt && r.started:
			r.Reject(cause) // Slurm does not say which of the task's runs lost a process.
		case r.exited && (r.code == 0 || cause == ""):
			return t.byExit(r, lostAfter)
		}
		switch {
		case fault == drive.Fatal && !t.inherited():
			return ending(drive.Outcome{Candidate: r.Candidate, Fault: fault, Err: errors.New(cause)})
		case !r.started && (t.begun || t.unconfirmed || t.inherited()), r.endedAway:
			return verdict{action: startsAnew}
		}
		return ending(r.Failure(drive.Interrupted, cause))
	}
}

// withoutExit waits for the exit files of a task that Slurm is done with.
func (t *task) withoutExit(now time.Time, state string) (over bool, cause string) {
	if t.overSince.IsZero() {
		t.overSince = now
	}
	lag := lagOtherwise
	if state == completed {
		lag = lagAfterSuccess
	}
	if cause = "the task left Slurm's queue without a result"; state != "" {
		cause = fmt.Sprintf("the task ended as %s and left no exit code", state)
		if !t.begun {
			cause += "; do the nodes share this folder?"
		}
	}
	return now.Sub(t.overSince) >= lag, cause
}
