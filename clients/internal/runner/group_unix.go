//go:build unix

package runner

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
)

// A group is a command and all that it starts.
type group struct {
	leader int    // the command's process id, which is also that of its process group; 0 if unknown
	mark   string // an entry of the environment that only this run's processes have
}

// ownGroup makes a process lead a session, and so a group, of its own. It can then be ended with
// its children, and Ctrl-C reaches only the driver, which knows the difference from a failure.
func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }

// StartDetached starts a program that neither Ctrl-C nor the end of this process stops.
func StartDetached(cmd *exec.Cmd) error {
	cmd.SysProcAttr = ownGroup()
	return cmd.Start()
}

func (Command) prepare(filled []string) *exec.Cmd { return exec.Command(filled[0], filled[1:]...) }

func startGroup(cmd *exec.Cmd) (group, error) {
	if err := StartDetached(cmd); err != nil {
		return group{}, err
	}
	return group{cmd.Process.Pid, markOf(cmd)}, nil
}

func markOf(cmd *exec.Cmd) (mark string) {
	for _, entry := range cmd.Env { // The last one counts.
		if strings.HasPrefix(entry, "LEADLINE_RUN_DIR=") {
			mark = entry
		}
	}
	return mark
}

// processGroups returns the known process groups, and those of the run's processes that have left
// them, as with setsid. Such a process is known by its parent or, once that has ended, by the mark.
func (g group) processGroups(known ...int) []int {
	all, ours := processes(), map[int]bool{}
	for found := true; found; {
		found = false
		for _, p := range all {
			if !ours[p.id] && p.group > 1 && (ours[p.parent] || slices.Contains(known, p.group) || g.mark != "" && p.has(g.mark)) {
				ours[p.id], found, known = true, true, append(known, p.group)
			}
		}
	}
	slices.Sort(known)
	return slices.Compact(known)
}

func signalAll(groups []int, signal syscall.Signal) {
	for _, id := range groups {
		if id > 1 { // Less would mean this process's own group, or every process.
			_ = syscall.Kill(-id, signal) // It fails only if the group is gone already.
		}
	}
}

// terminate asks the processes to end, and returns the function that then kills them.
func (g group) terminate() (kill func()) {
	groups := g.processGroups(g.leader)
	signalAll(groups, syscall.SIGTERM)
	return func() { signalAll(g.processGroups(groups...), syscall.SIGKILL) }
}

func (g group) kill() { signalAll(g.processGroups(g.leader), syscall.SIGKILL) }

func exitCode(state *os.ProcessState) int {
	if status, ok := state.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return signalBase + int(status.Signal())
	}
	return state.ExitCode()
}
