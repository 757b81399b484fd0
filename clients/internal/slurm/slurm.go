// Package slurm runs batches of simulations as Slurm job arrays.
//
// Tasks and the driver meet only in the journal, on a shared file system: a node needs neither a
// route to the server nor Leadline itself. Jobs outlive the driver, and a later one takes them up.
package slurm

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/runner"
)

// Polls thin out as tasks grow old, to spare the controller and the file server.
const (
	filePollsPerAge  = 20
	fastestFilePoll  = 100 * time.Millisecond
	slowestFilePoll  = 10 * time.Second
	queuePollsPerAge = 2
	fastestQueuePoll = 2 * time.Second
	slowestQueuePoll = 30 * time.Second
)

func queuePoll(age time.Duration) time.Duration {
	return min(max(age/queuePollsPerAge, fastestQueuePoll), slowestQueuePoll)
}

// A Runner submits a command to Slurm.
type Runner struct {
	Command  runner.Command
	Journal  runner.Journal
	Options  []string      // for sbatch
	Throttle int           // the most tasks that run at a time, over all arrays; 0 is no limit
	Timeout  time.Duration // of one task; 0 leaves it to Options and the partition
	Logger   *slog.Logger
	// Queued, if it is not nil, is told how many runs have yet to start, and why, when that changes.
	Queued func(count int, reason string)

	queue      queue
	census     census
	backoff    backoff
	submitting sync.Mutex // held from counting the room under Throttle until that is filled
}

// A batch is the work of one call of Run.
type batch struct {
	*Runner
	done    func(...drive.Outcome)
	waiting []*task // not yet submitted
	tasks   []*task // in Slurm's hands
}

// Run is a [drive.Runner]. Cancelling ctx ends the wait and leaves the jobs running.
func (r *Runner) Run(ctx context.Context, candidates []*leadlinev1.Candidate, done func(...drive.Outcome)) {
	b := &batch{Runner: r, done: done}
	for _, candidate := range candidates {
		// In this order, a task that ends between the two looks is still seen by one of them.
		earlier, unfinished := openTask(r.Journal.Runs(candidate))
		if outcome, ok := r.Journal.Result(candidate); ok {
			done(outcome)
		} else if unfinished {
			b.tasks = append(b.tasks, earlier)
		} else {
			b.waiting = append(b.waiting, newTask(candidate))
		}
	}
	if len(b.tasks) > 0 {
		r.Logger.InfoContext(ctx, "taking up tasks that were submitted before", "tasks", len(b.tasks))
	}
	b.await(ctx)
}

// AwaitOthers waits for the candidates' tasks that were submitted with another simulator. Their
// results stay in the journal.
func (r *Runner) AwaitOthers(ctx context.Context, candidates []*leadlinev1.Candidate) error {
	b := &batch{Runner: r, done: func(...drive.Outcome) {}}
	for _, candidate := range candidates {
		if earlier, unfinished := openTask(r.Journal.Runs(candidate)); unfinished && earlier.OfAnotherSimulator() {
			b.tasks = append(b.tasks, earlier)
		}
	}
	if len(b.tasks) > 0 {
		r.Logger.InfoContext(ctx, "the simulator has changed; waiting for the tasks of the old one, to compare the two", "tasks", len(b.tasks))
	}
	b.await(ctx)
	return ctx.Err()
}

func (b *batch) await(ctx context.Context) {
	start := time.Now()
	for b.count(ctx); len(b.tasks)+len(b.waiting) > 0; {
		b.submitSome(ctx)
		select {
		case <-ctx.Done():
			b.abandon(slices.Concat(b.tasks, b.waiting), drive.Interrupted, ctx.Err())
			b.tasks, b.waiting = nil, nil
			b.count(ctx)
		case <-time.After(min(max(time.Since(start)/filePollsPerAge, fastestFilePoll), slowestFilePoll)):
			b.poll(ctx)
		}
	}
}

func (b *batch) abandon(tasks []*task, fault drive.Fault, err error) {
	for _, t := range tasks {
		b.done(drive.Outcome{Candidate: t.Candidate, Fault: fault, Err: err})
	}
}

// poll passes on the outcomes of the tasks that are over.
func (b *batch) poll(ctx context.Context) {
	var outcomes []drive.Outcome
	var stuck []*task
	interval := queuePoll(b.census.age())
	b.tasks = slices.DeleteFunc(b.tasks, func(t *task) bool {
		view := b.queue.view(ctx, b.Logger, t.cluster, t.since, interval)
		outcome, over := t.check(view)
		switch {
		case !over:
			return false
		case t.unconfirmed:
			return b.repeat(ctx, t)
		case t.stuck():
			stuck = append(stuck, t)
		}
		t.close()
		outcomes = append(outcomes, outcome)
		return true
	})
	b.cancel(ctx, stuck)
	b.count(ctx) // first, so that there is room for a retry
	if len(outcomes) > 0 {
		b.backoff.roomWasMade()
		b.done(outcomes...)
	}
}

// repeat gives up a task that Slurm never seems to have got, so that its cell is submitted again.
// A task notes its start before it looks whether it is wanted, and this looks in the other order,
// so one that turns up late cannot run unnoticed.
func (b *batch) repeat(ctx context.Context, t *task) bool {
	if t.close(); t.started() {
		t.unconfirmed = false
		b.keep(ctx, t)
		return false
	}
	b.waiting = append(b.waiting, newTask(t.Candidate))
	return true
}
