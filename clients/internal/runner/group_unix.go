//go:build unix

package runner

import (
	"os"
	"syscall"
)

// ownGroup makes a process lead a session, and so a group, of its own. It can then be ended with
// its children, and Ctrl-C reaches only the driver, which knows the difference from a failure.
func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }

// Signalling a group fails only if it is gone already.

func terminateGroup(pid int) { _ = syscall.Kill(-pid, syscall.SIGTERM) }

func killGroup(pid int) { _ = syscall.Kill(-pid, syscall.SIGKILL) }

func exitCode(state *os.ProcessState) int {
	if status, ok := state.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return signalBase + int(status.Signal())
	}
	return state.ExitCode()
}
