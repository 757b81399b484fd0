// Package cluster runs batches of simulations through a scheduler: each is a script and a number
// of tasks, and a task does one run or several.
//
// Tasks and the driver meet only in the journal, on a shared file system: a node needs neither a
// route to the server nor Leadline itself. Jobs outlive the driver, and a later one takes them up.
package cluster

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

// DefaultLostAfter outlasts the minute for which an NFS client may keep what it knows of a file.
const DefaultLostAfter = 2 * time.Minute

// Polls thin out as tasks grow old, to spare the scheduler and the file server.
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

// A Runner submits a command to a scheduler.
type Runner struct {
	Scheduler  *Scheduler
	Submit     string   // a line for the shell that takes the place of the scheduler's own
	Options    []string // for the scheduler's own line
	Directives []string // lines of options from the user's script
	Command    runner.Command
	Journal    runner.Journal
	Throttle   int           // the most tasks that run at a time, over all arrays; 0 is no limit
	Timeout    time.Duration // of one run; 0 leaves it to Options and the scheduler
	PerTask    int           // the runs of one task; 0 goes by how long they take
	LostAfter  time.Duration // the silence after which a task is given up
	Logger     *slog.Logger
	// Queued, if it is not nil, is told how many runs have yet to start, and why, when that changes.
	Queued func(count int, reason string)

	queue      queue
	jobs       jobs
	census     census
	backoff    backoff
	pace       pace
	submitting sync.Mutex // held from counting the room under Throttle until that is filled
}

// A batch is the work of one call of Run.
type batch struct {
	*Runner
	done        func(...drive.Outcome)
	waiting     []*run  // not yet submitted
	tasks       []*task // in the scheduler's hands
	submissions []*submission
}

// Run is a [drive.Runner]. Cancelling ctx ends the wait and leaves the jobs running.
func (r *Runner) Run(ctx context.Context, candidates []*leadlinev1.Candidate, done func(...drive.Outcome)) {
	b := &batch{Runner: r, done: done}
	for _, candidate := range candidates {
		if b.takeUp(candidate, func(*run) bool { return true }) {
			continue
		}
		// In this order, a try that ends between the two looks is still seen by one of them.
		next := r.newRun(candidate)
		if outcome, ok := r.Journal.Result(candidate); ok {
			done(outcome)
		} else {
			b.waiting = append(b.waiting, next)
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
	b := &batch{Runner: r}
	for _, candidate := range candidates {
		b.takeUp(candidate, (*run).OfAnotherSimulator)
	}
	if len(b.tasks) > 0 {
		r.Logger.InfoContext(ctx, "the simulator has changed; waiting for the tasks of the old one, to compare the two", "tasks", len(b.tasks))
	}
	b.await(ctx)
	return ctx.Err()
}

// Review judges the runs that finished while no driver was there, so that the journal has no result
// that the scheduler would disown. It leaves out the candidates whose results are still in doubt,
// which Run will take up.
func (r *Runner) Review(ctx context.Context, candidates []*leadlinev1.Candidate) []*leadlinev1.Candidate {
	b := &batch{Runner: r}
	for _, candidate := range candidates {
		b.takeUp(candidate, func(earlier *run) bool {
			code, exited := earlier.ExitCode()
			return exited && code == 0
		})
	}
	b.judge(ctx, 0, func(*task) time.Duration { return 0 })
	doubtful := map[string]bool{}
	for _, open := range runsOf(b.tasks) {
		doubtful[open.Candidate.GetId()] = true
	}
	return slices.DeleteFunc(candidates, func(c *leadlinev1.Candidate) bool { return doubtful[c.GetId()] })
}

func (b *batch) await(ctx context.Context) {
	start, last := time.Now(), time.Now()
	for b.count(ctx); len(b.tasks)+len(b.waiting) > 0; {
		for b.submitSome(ctx) {
		}
		select {
		case <-ctx.Done():
			b.awaitReplies(ctx)
			b.abandon(slices.Concat(runsOf(b.tasks), b.waiting), drive.Interrupted, ctx.Err())
			b.tasks, b.waiting = nil, nil
			b.count(ctx)
		case <-time.After(min(max(time.Since(start)/filePollsPerAge, fastestFilePoll), slowestFilePoll, b.beat())):
			// While the driver was paused or the file server hung, no task could be heard.
			watched := min(time.Since(last), 2*b.beat(), 2*slowestFilePoll)
			last = time.Now()
			b.poll(ctx, watched)
		}
	}
}

// report passes outcomes on. A batch that only looks after earlier tasks has nobody to tell.
func (b *batch) report(outcomes ...drive.Outcome) {
	if b.done != nil && len(outcomes) > 0 {
		b.done(outcomes...)
	}
}

func (b *batch) abandon(runs []*run, fault drive.Fault, err error) {
	for _, r := range runs {
		b.report(drive.Outcome{Candidate: r.Candidate, Fault: fault, Err: err})
	}
}

// poll passes on the outcomes of the runs that are over.
func (b *batch) poll(ctx context.Context, watched time.Duration) {
	b.hear(ctx)
	age := b.census.age()
	outcomes := b.judge(ctx, watched, func(t *task) time.Duration {
		if t.finished() { // Only Slurm's last word is missing.
			return min(max(age/filePollsPerAge, fastestLastWord), slowestFilePoll)
		}
		return queuePoll(age)
	})
	b.count(ctx) // first, so that there is room for a retry
	if len(outcomes) > 0 {
		b.backoff.roomWasMade()
	}
	b.report(outcomes...)
}

// judge looks at each task, after watching for some time, and takes out the runs that are over.
// It asks the scheduler no more often than interval says.
func (b *batch) judge(ctx context.Context, watched time.Duration, interval func(*task) time.Duration) (outcomes []drive.Outcome) {
	var stuck []*task
	for _, t := range b.tasks {
		t.look(watched)
		var decide func(*run) verdict
		switch {
		case t.undecided():
			continue
		case t.scheduler.listed:
			decide = t.bySlurm(b.queue.view(ctx, b.Logger, t.cluster, t.since, interval(t)), b.LostAfter)
		default:
			if !t.begun && t.job != "" {
				t.inQueue = b.jobs.presence(ctx, t, interval(t))
			}
			decide = t.byFolder(watched, b.LostAfter)
		}
		t.runs = slices.DeleteFunc(t.runs, func(r *run) bool {
			v := decide(r)
			if late, ok := r.lateResult(); ok && v.action != ends {
				v = ending(late)
			}
			if v.action == ends {
				b.pace.note(r)
				outcomes = append(outcomes, v.outcome)
			}
			return b.act(ctx, t, r, v.action)
		})
		if len(t.runs) == 0 && t.stuck() {
			stuck = append(stuck, t)
		}
	}
	b.tasks = slices.DeleteFunc(b.tasks, func(t *task) bool { return len(t.runs) == 0 })
	b.cancel(ctx, stuck)
	return outcomes
}

// act says whether a run has left its task.
func (b *batch) act(ctx context.Context, t *task, r *run, what action) bool {
	switch what {
	case waits:
		return false
	case ends:
		r.close()
		return true
	case joinsAnother:
		if b.done != nil && !r.OfAnotherSimulator() && t.scheduler == b.Scheduler {
			b.waiting = append(b.waiting, r)
			return true
		}
	case startsAnew:
	}
	// A task notes its start before it looks whether it is wanted, and this looks in the other order,
	// so one that turns up late cannot run unnoticed.
	if r.close(); !r.exited && exists(r.Path(runner.StartedFile)) {
		b.keep(ctx, t, r)
		return false
	}
	if b.done != nil {
		b.waiting = append(b.waiting, &run{Run: runner.Run{Candidate: r.Candidate}, retry: r.retry, givenUp: r.givenUp})
	}
	return true
}
