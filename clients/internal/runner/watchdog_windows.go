package runner

import (
	"io"
	"os/exec"
)

// A Watchdog needs no process on Windows: the system ends each command's job when the driver's
// handle of it closes, however the driver dies.
type Watchdog struct{}

// StartWatchdog starts nothing.
func StartWatchdog(string, ...string) (*Watchdog, error) { return &Watchdog{}, nil }

// Stop has nothing to end.
func (*Watchdog) Stop() {}

func (*Watchdog) expect(*exec.Cmd) {}

// guard returns the function after which a group no longer ends with this process.
func (*Watchdog) guard(g group) func() { return g.release }

// Watch has nothing to follow.
func Watch(io.Reader) {}
