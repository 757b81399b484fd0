package slurm

import (
	"fmt"
	"os"
	"time"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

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
	runner.Run // without a folder until it is first submitted
	taskID
	job         string    // the array's id, once it is known
	cluster     string    // empty unless the user or sbatch named one, or several
	inherited   bool      // from an earlier driver
	unconfirmed bool      // nothing shows yet that Slurm got it
	since       time.Time // when this driver submitted it, or took it up
	sighting
}

func newTask(candidate *leadlinev1.Candidate) *task {
	return &task{Run: runner.Run{Candidate: candidate}}
}

func (t *task) save() error {
	// A driver that is killed here must not leave the file empty.
	fresh := t.Path(taskFile + ".new")
	if err := os.WriteFile(fresh, fmt.Appendf(nil, "%q %q %q\n%q\n", t.script, t.index, t.cluster, t.job), 0o666); err != nil {
		return err
	}
	return os.Rename(fresh, t.Path(taskFile))
}

// close forgets the task. If that fails, a later try finds it ended once more.
func (t *task) close() {
	if t.Dir != "" {
		_ = os.Remove(t.Path(taskFile))
	}
}

func (t *task) started() bool {
	_, err := os.Stat(t.Path(runner.StartedFile))
	return err == nil
}

// openTask returns the task of a candidate's last run, if it may still be in the queue.
func openTask(runs []runner.Run) (*task, bool) {
	if len(runs) == 0 {
		return nil, false
	}
	t := &task{Run: runs[len(runs)-1], inherited: true, since: time.Now()}
	if _, exited := t.ExitCode(); exited {
		return nil, false
	}
	text, _ := os.ReadFile(t.Path(taskFile))
	fields, _ := fmt.Sscanf(string(text), "%q %q %q\n%q\n", &t.script, &t.index, &t.cluster, &t.job)
	return t, fields >= 3 // Older drivers wrote no job id.
}
