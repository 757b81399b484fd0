//go:build unix

package runner

import (
	"os"
	"os/exec"
	"syscall"
)

// A group is a command and all that it starts. Its value is the id of their process group.
type group int

// ownGroup makes a process lead a session, and so a group, of its own. It can then be ended with
// its children, and Ctrl-C reaches only the driver, which knows the difference from a failure.
func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }

func startGroup(cmd *exec.Cmd) (group, error) {
	cmd.SysProcAttr = ownGroup()
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	return group(cmd.Process.Pid), nil
}

// Signalling a group fails only if it is gone already.

func (g group) terminate() { _ = syscall.Kill(-int(g), syscall.SIGTERM) }

func (g group) kill() { _ = syscall.Kill(-int(g), syscall.SIGKILL) }

func exitCode(state *os.ProcessState) int {
	if status, ok := state.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return signalBase + int(status.Signal())
	}
	return state.ExitCode()
}
