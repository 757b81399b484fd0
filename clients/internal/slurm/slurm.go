// Package slurm runs batches of simulations as Slurm job arrays.
//
// Tasks and the driver meet only in the journal, on a shared file system: a node needs neither a
// route to the server nor Leadline itself. Jobs outlive the driver, and a later one takes them up.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"time"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/runner"
)

// Polls thin out as a batch grows old, to spare the controller and the file server.
const (
	pollsPerAge      = 20
	fastestFilePoll  = 100 * time.Millisecond
	slowestFilePoll  = 10 * time.Second
	fastestQueuePoll = time.Second
	slowestQueuePoll = time.Minute
)

// How long a task's exit file may take to show on this machine after Slurm says it is over.
const (
	lagAfterSuccess = 90 * time.Second
	lagOtherwise    = 10 * time.Second
)

var errEdited = errors.New("a file that the command names was edited while the task waited; its result counts only if a control agrees")

// A Runner submits a command to Slurm.
type Runner struct {
	Command  runner.Command
	Journal  runner.Journal
	Options  []string      // for sbatch
	Throttle int           // the most tasks of an array at a time; 0 is no limit
	Timeout  time.Duration // of one task; 0 leaves it to Options and the partition
	Logger   *slog.Logger

	queue queue
}

// Run is a [drive.Runner]. Cancelling ctx ends the wait and leaves the jobs running.
func (r *Runner) Run(ctx context.Context, batch []*leadlinev1.Candidate, done func(...drive.Outcome)) {
	var tasks []*task
	var fresh []*leadlinev1.Candidate
	for _, candidate := range batch {
		// In this order, a task that ends between the two looks is still seen by one of them.
		earlier, unfinished := openTask(r.Journal.Runs(candidate))
		if outcome, ok := r.Journal.Result(candidate); ok {
			done(outcome)
		} else if unfinished {
			tasks = append(tasks, earlier)
		} else {
			fresh = append(fresh, candidate)
		}
	}
	if len(tasks) > 0 {
		r.Logger.InfoContext(ctx, "taking up tasks that were submitted before", "tasks", len(tasks))
	}
	if len(fresh) > 0 {
		submitted, err := r.submit(ctx, fresh)
		if err != nil {
			for _, candidate := range fresh {
				done(drive.Outcome{Candidate: candidate, Fault: drive.Fatal, Err: err})
			}
		}
		tasks = append(tasks, submitted...)
	}
	r.await(ctx, tasks, done)
}

// AwaitOthers waits for the candidates' tasks that were submitted with another simulator. Their
// results stay in the journal.
func (r *Runner) AwaitOthers(ctx context.Context, candidates []*leadlinev1.Candidate) error {
	var tasks []*task
	for _, candidate := range candidates {
		if earlier, unfinished := openTask(r.Journal.Runs(candidate)); unfinished && earlier.OfAnotherSimulator() {
			tasks = append(tasks, earlier)
		}
	}
	if len(tasks) > 0 {
		r.Logger.InfoContext(ctx, "the simulator has changed; waiting for the tasks of the old one, to compare the two", "tasks", len(tasks))
	}
	r.await(ctx, tasks, func(...drive.Outcome) {})
	return ctx.Err()
}

func (r *Runner) await(ctx context.Context, tasks []*task, done func(...drive.Outcome)) {
	start := time.Now()
	for len(tasks) > 0 {
		pace := time.Since(start) / pollsPerAge
		select {
		case <-ctx.Done():
			for _, task := range tasks {
				done(drive.Outcome{Candidate: task.Candidate, Fault: drive.Interrupted, Err: ctx.Err()})
			}
			return
		case <-time.After(min(max(pace, fastestFilePoll), slowestFilePoll)):
		}

		var outcomes []drive.Outcome
		tasks = slices.DeleteFunc(tasks, func(t *task) bool {
			view, err := r.queue.view(ctx, t.cluster, min(max(pace, fastestQueuePoll), slowestQueuePoll))
			if err != nil && ctx.Err() == nil {
				r.Logger.WarnContext(ctx, "Slurm does not answer; still waiting for the tasks", "error", err)
			}
			if view.time.Before(start) { // too old to know of this task
				view = snapshot{}
			}
			outcome, over := t.check(view)
			if over {
				t.close()
				outcomes = append(outcomes, outcome)
			}
			return over
		})
		if len(outcomes) > 0 {
			done(outcomes...)
		}
	}
}

// check returns the task's outcome if it is over. The zero snapshot says nothing about it.
func (t *task) check(view snapshot) (drive.Outcome, bool) {
	_, _ = os.ReadDir(t.Dir) // makes an NFS client forget that a file was absent
	code, exited := t.ExitCode()
	state, listed := view.states[t.taskID]
	switch {
	case exited && code == 0:
	case view.time.IsZero():
		return drive.Outcome{}, false
	case listed && !slices.Contains(endStates, state): // after a failure too, as Slurm may requeue it
		t.overSince = time.Time{}
		return drive.Outcome{}, false
	case listed && state != completed && state != failed:
		return t.Failure(drive.Interrupted, fmt.Sprintf("Slurm ended the task as %s", state)), true
	case !exited:
		return t.checkWithoutExit(view.time, state)
	}
	if t.Unchecked() {
		return drive.Outcome{Candidate: t.Candidate, Fault: drive.Postponed, Err: errEdited}, true
	}
	outcome := t.Outcome(code)
	if t.inherited { // its command may have been mended since
		outcome.Fault = drive.Interrupted
	}
	return outcome, true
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
