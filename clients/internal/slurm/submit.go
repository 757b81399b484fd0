package slurm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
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

// submitGrace is how long sbatch may go on after the driver is told to stop. With the job's id,
// the user can be told exactly what to cancel.
const submitGrace = 5 * time.Second

// submitSome sends as many of the waiting tasks to Slurm as may go now, as one array.
func (b *batch) submitSome(ctx context.Context) {
	if len(b.waiting) == 0 || ctx.Err() != nil || !b.submitting.TryLock() {
		return
	}
	defer b.submitting.Unlock()
	array := b.waiting[:b.backoff.allows(b.census.room(len(b.waiting), b.Throttle))]
	if len(array) == 0 {
		return
	}
	defer b.count(ctx)

	script := filepath.Join(b.Journal.Dir, "slurm", uuid.NewString()+".sh")
	var reply string
	why, err := wrong, b.prepare(array, script)
	if err == nil {
		if reply, err = b.sbatch(ctx, script, array); err != nil {
			why = refusalOf(err)
		}
	}
	if err == nil || why == unknown {
		for _, t := range array {
			t.since, t.unconfirmed = time.Now(), err != nil
		}
		b.tasks, b.waiting = append(b.tasks, array...), b.waiting[len(array):]
	} else {
		for _, t := range array {
			t.close()
		}
		_ = os.Remove(script) // It is only litter.
	}
	if err == nil {
		b.confirm(ctx, array, reply)
	} else {
		b.refused(ctx, why, len(array), err)
	}
}

// prepare writes all that an array and a later driver need. A task that was refused keeps its folder.
func (b *batch) prepare(array []*task, script string) error {
	for i, t := range array {
		if t.Dir == "" {
			run, err := b.Journal.NewRun(t.Candidate)
			if err != nil {
				return err
			}
			t.Run = run
		}
		t.taskID, t.cluster = taskID{script: filepath.Base(script), index: strconv.Itoa(i)}, clusters(b.Options)
		if err := errors.Join(t.MarkSubmitted(), t.save()); err != nil {
			return err
		}
	}
	return errors.Join(os.MkdirAll(filepath.Dir(script), 0o777), os.WriteFile(script, []byte(b.script(array)), 0o666))
}

func (r *Runner) sbatch(ctx context.Context, script string, array []*task) (string, error) {
	patient, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(submitGrace, cancel) })()
	return call(patient, "sbatch", r.arguments(script, array)...)
}

// confirm notes the job that sbatch has named.
func (b *batch) confirm(ctx context.Context, array []*task, reply string) {
	b.backoff.accepted()
	job, cluster, _ := strings.Cut(reply[strings.LastIndex(reply, "\n")+1:], ";")
	b.Logger.InfoContext(ctx, "submitted an array to Slurm", "job", job, "tasks", len(array))
	for _, t := range array {
		t.job, t.cluster = job, cluster
		b.keep(ctx, t)
	}
}

func (r *Runner) keep(ctx context.Context, t *task) {
	if err := t.save(); err != nil {
		r.Logger.WarnContext(ctx, "a restarted driver may not find this task", "error", err)
	}
}

// refused ends the waiting tasks, or says when they will be tried again.
func (b *batch) refused(ctx context.Context, why refusal, size int, err error) {
	if why == wrong || why == tooLarge && size == 1 {
		b.abandon(b.waiting, drive.Fatal, err)
		b.waiting = nil
		return
	}
	pause, next := b.backoff.refused(why, size)
	plan := fmt.Sprintf("Slurm cannot take the job now; trying again in %v", pause)
	switch {
	case why == unknown:
		plan = "Slurm did not confirm the job; it will be looked for in the queue"
	case next < size:
		plan = fmt.Sprintf("Slurm does not take %d tasks at once; trying %s in %v", size, words.Count(next, "task"), pause)
	}
	b.Logger.WarnContext(ctx, plan, "error", err)
}

func defaultJobName(journal runner.Journal) string { return "leadline-" + filepath.Base(journal.Dir) }

// arguments puts the user's options after the defaults, since in sbatch the last one wins.
func (r *Runner) arguments(script string, tasks []*task) []string {
	defaults := []string{
		"--job-name=" + defaultJobName(r.Journal),
		"--output=" + filepath.Join(strings.ReplaceAll(filepath.Dir(script), "%", "%%"), "%A_%a.log"),
	}
	if r.Timeout > 0 {
		defaults = append(defaults, fmt.Sprintf("--time=%.0f", math.Ceil(r.Timeout.Minutes())))
	}
	array := fmt.Sprintf("--array=0-%d", len(tasks)-1)
	if r.Throttle > 0 {
		array += "%" + strconv.Itoa(r.Throttle)
	}
	return slices.Concat(defaults, r.Options, r.shorterTime(tasks), []string{"--parsable", array, script})
}
