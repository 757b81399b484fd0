package runner

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"time"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/drive"
)

// stopGrace is how long a command has to end after it is asked to.
const stopGrace = 3 * time.Second

// Local runs a command on this machine, with no shell in between.
type Local struct {
	Command  Command
	Journal  Journal
	Timeout  time.Duration // of one run; 0 is none
	Watchdog *Watchdog     // optional
}

// Simulate runs the command for a candidate, unless the journal already has its result. When ctx
// is cancelled or time is up, it ends the command and all that the command started.
func (l Local) Simulate(ctx context.Context, candidate *leadlinev1.Candidate) drive.Outcome {
	if outcome, ok := l.Journal.Result(candidate); ok {
		return outcome
	}
	run, cmd, processes, err := l.start(candidate)
	if err != nil {
		return drive.Outcome{Candidate: candidate, Fault: drive.Fatal, Err: fmt.Errorf("the command cannot start: %w", err)}
	}
	defer l.Watchdog.guard(processes)()
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait() // ProcessState has all there is to know
		close(exited)
	}()
	var timeUp <-chan time.Time
	if l.Timeout > 0 {
		timeUp = time.After(l.Timeout)
	}

	// What a command prints after it was told to stop may be half a result, so it does not count.
	select {
	case <-exited:
	case <-timeUp:
		if processes.stop(exited) {
			return run.Failure(drive.Crashed, fmt.Sprintf("the command timed out after %v", l.Timeout))
		}
	case <-ctx.Done():
		if processes.stop(exited) {
			return run.Failure(drive.Interrupted, "the command was stopped")
		}
	}
	code := exitCode(cmd.ProcessState)
	// The file only matters if this process dies before it reports; the result stands without it.
	_ = os.WriteFile(run.Path(ExitFile), fmt.Appendln(nil, code), 0o666)
	return run.Outcome(code)
}

func (l Local) start(candidate *leadlinev1.Candidate) (run Run, cmd *exec.Cmd, processes group, err error) {
	run, err = l.Journal.NewRun(candidate)
	if err != nil {
		return Run{}, nil, processes, err
	}
	// The command writes straight to its logs, so no amount of output passes through this process.
	stdout, err := os.Create(run.Path(StdoutFile))
	if err != nil {
		return Run{}, nil, processes, err
	}
	defer stdout.Close()
	stderr, err := os.Create(run.Path(StderrFile))
	if err != nil {
		return Run{}, nil, processes, err
	}
	defer stderr.Close()
	cmd = l.Command.prepare(l.Command.For(run))
	cmd.Env = append(Environ(), run.Variables()...)
	cmd.Stdout, cmd.Stderr = stdout, stderr
	l.Watchdog.expect(cmd)
	processes, err = startGroup(cmd)
	return run, cmd, processes, err
}

// stop ends a group, and says whether its command was still running.
func (g group) stop(exited <-chan struct{}) bool {
	select {
	case <-exited:
		return false
	default:
	}
	kill := g.terminate()
	select {
	case <-exited:
	case <-time.After(stopGrace):
	}
	kill()
	<-exited
	return true
}
