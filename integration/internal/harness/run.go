package harness

import (
	"context"
	"errors"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// An Outcome is what a finished program printed, and its exit code (-1 after a signal).
type Outcome struct {
	Stdout, Stderr string
	Code           int
}

// Command prepares a program to run in a new empty folder, with [Environ]. The caller may change
// Dir, Env and Stdin. The program is killed after [Patience], or when the test ends.
func Command(t testing.TB, program string, args ...string) *exec.Cmd {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), Patience)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Env, cmd.WaitDelay = t.TempDir(), Environ(), 10*time.Second
	return cmd
}

// Leadline is [Command] for the built binary.
func Leadline(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	return Command(t, Binary(t), args...)
}

// Run runs cmd to its end, whatever its exit code.
func Run(t testing.TB, cmd *exec.Cmd) Outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	var exit *exec.ExitError
	if err := cmd.Run(); err != nil && !errors.As(err, &exit) {
		t.Fatalf("%s: %v\n%s%s", cmd, err, &stdout, &stderr)
	}
	return Outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// MustRun is [Run], but fails the test unless the exit code is 0.
func MustRun(t testing.TB, cmd *exec.Cmd) Outcome {
	t.Helper()
	out := Run(t, cmd)
	if out.Code != 0 {
		t.Fatalf("%s: exit code %d\n%s%s", cmd, out.Code, out.Stdout, out.Stderr)
	}
	return out
}
