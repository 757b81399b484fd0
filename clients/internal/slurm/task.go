package slurm

import (
	"fmt"
	"os"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/runner"
)

// taskFile, in a run's folder, names the task for as long as a driver has yet to see it end.
const taskFile = "slurm-task"

// A taskID knows a task by its array's script. Unlike a job id, that can be written down before
// sbatch runs, so there is no moment at which a killed driver loses sight of a job.
type taskID struct {
	script string // the file's name, which is unique
	index  string
}

type task struct {
	runner.Run
	taskID
	cluster   string    // empty unless sbatch named one
	inherited bool      // from an earlier driver
	overSince time.Time // when Slurm was first seen to be done with it
}

func (t *task) save() error {
	return os.WriteFile(t.Path(taskFile), fmt.Appendf(nil, "%q %q %q\n", t.script, t.index, t.cluster), 0o666)
}

// close forgets the task. If that fails, a later try finds it ended once more.
func (t *task) close() { _ = os.Remove(t.Path(taskFile)) }

// openTask returns the task of a candidate's last run, if it may still be in the queue.
func openTask(runs []runner.Run) (*task, bool) {
	if len(runs) == 0 {
		return nil, false
	}
	t := &task{Run: runs[len(runs)-1], inherited: true}
	if _, exited := t.ExitCode(); exited {
		return nil, false
	}
	text, _ := os.ReadFile(t.Path(taskFile))
	_, err := fmt.Sscanf(string(text), "%q %q %q\n", &t.script, &t.index, &t.cluster)
	return t, err == nil
}
