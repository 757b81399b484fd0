package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/runner"
	"github.com/leadline-opt/leadline/clients/internal/words"
)

// submitGrace is how long a reply is waited for after the driver is told to stop. With the job's
// id, the user can be told exactly what to cancel.
const submitGrace = 5 * time.Second

// longestReply is as much of a reply as is read. A line that runs the tasks itself may print much.
const longestReply = 4000

// A submission is one call of the program that submits. The user's own may not return until its
// tasks have ended, so the driver goes on meanwhile.
type submission struct {
	script  string // its path
	tasks   []*task
	timeout time.Duration // that the script keeps

	over  chan struct{} // closed once reply and err may be read
	reply string
	err   error
	heard bool
}

func (s *submission) begun() bool {
	return slices.ContainsFunc(s.tasks, func(t *task) bool { return t.begun })
}

func (s *submission) undecided() bool { return !s.heard && !s.begun() }

// undecided reports whether the scheduler may yet refuse the task.
func (t *task) undecided() bool { return t.submission != nil && t.submission.undecided() }

func (s *submission) unnumbered() bool { return s != nil && exists(s.script+unnumberedSuffix) }

// submitSome sends as many of the waiting runs as may go now, as one array. It says whether it
// has sent any.
func (b *batch) submitSome(ctx context.Context) bool {
	if len(b.waiting) == 0 || ctx.Err() != nil || slices.ContainsFunc(b.submissions, (*submission).undecided) || !b.submitting.TryLock() {
		return false
	}
	defer b.submitting.Unlock()
	tasks := b.pack(b.waiting)
	size := b.backoff.allows(b.census.room(len(tasks), b.Throttle, b.Scheduler.throttles && b.Submit == ""))
	if b.Submit != "" && !strings.Contains(b.Submit, tasksPlaceholder) {
		size = min(size, 1) // The line makes no array.
	}
	if size == 0 {
		return false
	}
	// The script's name may become the job's, which in Grid Engine must begin with a letter.
	s := &submission{
		script: filepath.Join(b.Journal.Dir, b.Scheduler.name, "leadline-"+uuid.NewString()+".sh"),
		tasks:  tasks[:size], timeout: b.ownTimeout(), over: make(chan struct{}),
	}
	b.tasks, b.waiting, b.submissions = append(b.tasks, s.tasks...), b.waiting[len(runsOf(s.tasks)):], append(b.submissions, s)
	err := b.prepare(s)
	if err == nil {
		err = b.start(ctx, s)
	}
	if err != nil {
		s.err = err
		close(s.over)
	}
	b.count(ctx)
	select {
	case <-s.over:
	case <-time.After(fastestFilePoll):
	}
	b.hear(ctx)
	return true
}

// prepare writes all that an array and a later driver need. A run that was refused keeps its folder.
func (b *batch) prepare(s *submission) error {
	first, cluster := 1, ""
	if b.Scheduler.listed {
		first, cluster = 0, clusters(b.allOptions())
	}
	for i, t := range s.tasks {
		t.taskID = taskID{script: filepath.Base(s.script), index: strconv.Itoa(first + i)}
		t.submission, t.cluster, t.submitted, t.since = s, cluster, time.Now(), time.Now()
	}
	for _, t := range s.tasks {
		for _, r := range t.runs {
			if r.Dir == "" {
				try, err := b.Journal.NewRun(r.Candidate)
				if err != nil {
					return err
				}
				r.Run = try
			}
			if err := errors.Join(r.MarkSubmitted(), t.save(r)); err != nil {
				return err
			}
		}
	}
	return errors.Join(os.MkdirAll(filepath.Dir(s.script), 0o777), os.WriteFile(s.script, []byte(b.script(s.script, s.tasks)), 0o777))
}

// start runs the program that submits. It outlives the driver, as the jobs do, so it writes to a file.
func (r *Runner) start(ctx context.Context, s *submission) error {
	log, err := os.Create(strings.TrimSuffix(s.script, ".sh") + ".log")
	if err != nil {
		return err
	}
	defer log.Close()
	name, cmd, cancel := r.Scheduler.Program, exec.Command("sh", "-c", fillLine(r.Submit, s.script, len(s.tasks))), func() {}
	if r.Submit != "" {
		name = "the command of --submit"
	} else {
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), callTimeout)
		cmd = exec.CommandContext(ctx, name, append(r.Scheduler.arguments(r.request(s)), when(!r.Scheduler.onStdin, s.script)...)...)
		if r.Scheduler.onStdin {
			cmd.Stdin = strings.NewReader(r.script(s.script, s.tasks))
		}
	}
	cmd.Env, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = environ(), log, log, submitGrace
	if err := runner.StartDetached(cmd); err != nil {
		cancel()
		return err
	}
	go func() {
		defer close(s.over)
		defer cancel()
		_ = cmd.Wait() // ProcessState has all there is to know.
		s.reply = strings.TrimSpace(string(runner.Tail(log.Name(), longestReply)))
		if !cmd.ProcessState.Success() {
			s.err = fmt.Errorf("%s failed (%s)\n%s", name, cmd.ProcessState, s.reply)
		}
	}()
	return nil
}

func defaultJobName(journal runner.Journal) string { return "leadline-" + filepath.Base(journal.Dir) }

func (r *Runner) request(s *submission) request {
	return request{
		name: defaultJobName(r.Journal), logs: filepath.Dir(s.script), tasks: len(s.tasks), throttle: r.Throttle,
		limit: r.Timeout * time.Duration(max(r.PerTask, 1)), options: slices.Concat(r.Options, r.shorterTime(runsOf(s.tasks))),
	}
}

// awaitReplies gives the submissions that are under way a moment to name their jobs.
func (b *batch) awaitReplies(ctx context.Context) {
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), submitGrace)
	defer cancel()
	for _, s := range b.submissions {
		if s.undecided() {
			select {
			case <-s.over:
			case <-grace.Done():
			}
		}
	}
	b.hear(ctx)
}

// hear acts on the replies that have come.
func (b *batch) hear(ctx context.Context) {
	b.submissions = slices.DeleteFunc(b.submissions, func(s *submission) bool {
		select {
		case <-s.over:
		default:
			return false
		}
		s.heard = true
		for _, t := range s.tasks {
			t.since, t.unconfirmed = time.Now(), s.err != nil
			if s.err != nil {
				t.look(0)
			}
		}
		switch {
		case s.err == nil:
			b.confirm(ctx, s)
		case s.begun(): // A line that runs the tasks itself fails if one of them is killed.
		default:
			b.refused(ctx, s)
		}
		b.count(ctx)
		return true
	})
}

// confirm notes the job that the reply has named.
func (b *batch) confirm(ctx context.Context, s *submission) {
	b.backoff.accepted()
	var job, cluster string
	if b.Scheduler.jobID != nil {
		// Several ids mean that the user's line made a job for each task.
		if found := b.Scheduler.jobID.FindAllStringSubmatch(s.reply, -1); len(found) == 1 || len(found) > 1 && b.Submit == "" {
			last := append(found[len(found)-1], "")
			job, cluster = last[1], last[2]
		}
	}
	facts := []any{"job", job, "tasks", len(s.tasks)}
	if job == "" {
		facts = facts[2:]
	}
	if runs := len(runsOf(s.tasks)); runs > len(s.tasks) {
		facts = append(facts, "runs", runs)
	}
	b.Logger.InfoContext(ctx, "submitted an array to "+b.Scheduler.title, facts...)
	for _, t := range s.tasks {
		t.job, t.cluster = job, cluster
		b.keep(ctx, t, t.runs...)
	}
}

func (r *Runner) keep(ctx context.Context, t *task, runs ...*run) {
	for _, open := range runs {
		if err := t.save(open); err != nil {
			r.Logger.WarnContext(ctx, "a restarted driver may not find this task", "error", err)
		}
	}
}

// refused ends the waiting runs, or says when they will be tried again.
func (b *batch) refused(ctx context.Context, s *submission) {
	why, size, title := refusalOf(s.err), len(s.tasks), b.Scheduler.title
	if s.unnumbered() {
		why, s.err = wrong, errUnnumbered
	}
	if why != unknown {
		b.tasks = slices.DeleteFunc(b.tasks, func(t *task) bool { return t.submission == s })
		b.waiting = append(runsOf(s.tasks), b.waiting...)
		for _, r := range runsOf(s.tasks) {
			r.close()
		}
		_ = os.Remove(s.script) // It is only litter.
	}
	if why == wrong || why == tooLarge && size == 1 {
		b.abandon(b.waiting, drive.Fatal, s.err)
		b.waiting = nil
		return
	}
	pause, next := b.backoff.refused(why, size)
	plan := fmt.Sprintf("%s cannot take the job now; trying again in %v", title, pause)
	switch {
	case why == unknown && b.Scheduler.listed:
		plan = title + " did not confirm the job; it will be looked for in the queue"
	case why == unknown:
		plan = fmt.Sprintf("%s did not confirm the job; tasks that do not start within %v will be submitted again", title, b.LostAfter)
	case next < size:
		plan = fmt.Sprintf("%s does not take %d tasks at once; trying %s in %v", title, size, words.Count(next, "task"), pause)
	}
	b.Logger.WarnContext(ctx, plan, "error", s.err)
}
