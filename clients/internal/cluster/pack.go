package cluster

import (
	"cmp"
	"os"
	"sync"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/runner"
	"github.com/leadline-opt/leadline/clients/internal/words"
)

// Blocks of futures can be short, and schedulers dislike many tiny jobs, so a task runs several.
const (
	// worthATask is as much work as is put together. More would make rounds slower than they need be.
	worthATask = 2 * time.Minute
	// However short the blocks, a round is spread over fewestTasks, or over --jobs.
	fewestTasks = 8
	// Until a block has been timed, a round is spread over mostUntimed.
	mostUntimed = 100
)

// A pace is the time of the longest run so far.
type pace struct {
	mu      sync.Mutex
	longest time.Duration
}

// note times a run that has worked by two files that the same node wrote.
func (p *pace) note(r *run) {
	started, err := os.Stat(r.Path(runner.StartedFile))
	if err != nil || !r.exited || r.code != 0 {
		return
	}
	if ended, err := os.Stat(r.Path(runner.ExitFile)); err == nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.longest = max(p.longest, ended.ModTime().Sub(started.ModTime()), time.Second)
	}
}

// perTask returns how many of so many runs one task gets.
func (r *Runner) perTask(runs int) int {
	spread := func(tasks int) int { return max((runs+tasks-1)/tasks, 1) }
	r.pace.mu.Lock()
	defer r.pace.mu.Unlock()
	switch {
	case r.PerTask > 0:
		return r.PerTask
	case !words.ByFuture(r.Journal.Study):
		return 1
	case r.pace.longest == 0 && r.timeLimit() > 0: // It may be only just enough for one.
		return 1
	case r.pace.longest == 0:
		return spread(mostUntimed)
	}
	work := worthATask
	if limit := r.timeLimit(); limit > 0 {
		work = min(work, limit/2)
	}
	return max(min(int(work/r.pace.longest), spread(cmp.Or(r.Throttle, fewestTasks))), 1)
}

// pack shares runs out among tasks, in their order. A second try has a task to itself, so that it
// has the whole time limit, and cannot take other runs down with it again.
func (r *Runner) pack(runs []*run) (tasks []*task) {
	size := r.perTask(len(runs))
	for i, next := range runs {
		if i == 0 || next.retry || runs[i-1].retry || len(tasks[len(tasks)-1].runs) == size {
			tasks = append(tasks, &task{scheduler: r.Scheduler})
		}
		last := tasks[len(tasks)-1]
		last.runs = append(last.runs, next)
	}
	return tasks
}
