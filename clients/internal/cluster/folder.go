package cluster

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/runner"
)

// How a task shows through the folder that it lives. No time that a node writes or a file bears is
// used, since clocks differ: the driver only measures, by its own, how long nothing has changed.

// The files that a task adds to a run's folder.
const (
	aliveFile   = "alive"   // a count that rises while the command runs
	stoppedFile = "stopped" // the signal with which the task was told to stop
)

// beatsUntilLost is how many signs of life a task must miss.
const beatsUntilLost = 12

// beat is the time between a task's signs of life. Not every sleep(1) takes fractions.
func (r *Runner) beat() time.Duration {
	return min(max(r.LostAfter/beatsUntilLost, time.Second), slowestFilePoll).Round(time.Second)
}

// traces are what a run's folder shows.
type traces struct {
	state
	quiet time.Duration // for how long the state has been seen not to change
}

type state struct {
	started, exited, arrived bool
	code                     int
	alive, stopped           string
}

// signs are what the folders of all a task's runs show.
type signs struct {
	begun, stopped bool
	quiet          time.Duration
	inQueue        presence
	doubted        time.Duration // for how long it may have been in no queue, without having begun
}

// look reads the run's folder, and says whether anything has changed.
func (r *run) look(watched time.Duration) bool {
	files, err := os.ReadDir(r.Dir) // also makes an NFS client forget that a file was absent
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false // The file server's silence is not the task's.
	}
	has := func(name string) bool {
		return slices.ContainsFunc(files, func(file fs.DirEntry) bool { return file.Name() == name })
	}
	read := func(name string) string {
		if !has(name) {
			return ""
		}
		text, _ := os.ReadFile(r.Path(name))
		return strings.Trim(string(text), "\n\x00")
	}
	now := state{alive: read(aliveFile), stopped: read(stoppedFile)}
	if has(runner.ExitFile) {
		now.code, now.exited = r.ExitCode()
		now.arrived = now.exited && (r.arrived || r.Arrived())
	}
	// Files may show in any order.
	now.started = r.started || has(runner.StartedFile) || has(aliveFile) || has(stoppedFile) || now.exited
	if r.quiet += watched; now == r.state {
		return false
	}
	r.traces = traces{state: now}
	return true
}

func (t *task) look(watched time.Duration) {
	t.quiet += watched
	for _, r := range t.runs {
		if r.look(watched) {
			t.quiet = 0
		}
		t.begun, t.stopped = t.begun || r.started, t.stopped || r.stopped != ""
	}
}

// byFolder judges the runs of a task that the scheduler does not list.
func (t *task) byFolder(watched, lostAfter time.Duration) func(*run) verdict {
	// Somebody may have cancelled the job while no driver was there.
	unsure := t.inQueue == unheard && (t.inherited() || t.unconfirmed)
	if t.doubted += watched; !unsure && t.inQueue != absent {
		t.doubted = 0
	}
	return func(r *run) verdict {
		switch {
		case r.exited:
			return t.byExit(r, lostAfter)
		case r.stopped != "":
			return ending(r.Failure(drive.Interrupted, fmt.Sprintf("the task was stopped by SIG%s, as at a time limit or by a cancel", r.stopped)))
		case r.started && r.quiet >= lostAfter:
			return ending(r.Failure(drive.Interrupted, fmt.Sprintf("the task has given no sign of life for %v", lostAfter)))
		case r.started:
		case t.begun && (t.stopped || t.quiet >= lostAfter), !t.begun && t.inQueue == absent && t.inherited():
			return verdict{action: startsAnew}
		case t.begun:
		case t.submission.unnumbered():
			return ending(drive.Outcome{Candidate: r.Candidate, Fault: drive.Fatal, Err: errUnnumbered})
		case t.doubted < lostAfter:
		case unsure:
			return verdict{action: joinsAnother}
		default:
			return ending(r.Failure(drive.Interrupted,
				fmt.Sprintf("job %s left the queue, and the task never began; was it cancelled, or do the nodes not share this folder?", t.job)))
		}
		return verdict{}
	}
}

var errUnnumbered = errors.New("a task started without its number; --submit must give each one a number from 1 to {tasks}, " +
	"in one of the variables " + strings.Join(taskVariables, ", "))
