//go:build unix

package runner

import (
	"fmt"
	"io"
	"os/exec"
)

// A Watchdog is a second process that ends the running commands if this one is killed. They would
// otherwise compute for hours, beside the runs that a new driver starts in their place.
type Watchdog struct {
	cmd  *exec.Cmd
	pipe io.WriteCloser
}

// StartWatchdog starts a program that passes its standard input to [Watch].
func StartWatchdog(program string, arguments ...string) (*Watchdog, error) {
	cmd := exec.Command(program, arguments...)
	cmd.SysProcAttr = ownGroup()
	pipe, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	return &Watchdog{cmd: cmd, pipe: pipe}, cmd.Start()
}

// Stop ends the watchdog.
func (w *Watchdog) Stop() {
	_ = w.pipe.Close()
	_ = w.cmd.Wait() // with no command running, its fate does not matter
}

// guard puts a process group in the watchdog's care until the returned function is called. A
// watchdog that has died is no reason to stop a run.
func (w *Watchdog) guard(g group) func() {
	if w == nil {
		return func() {}
	}
	_, _ = fmt.Fprintln(w.pipe, g, true)
	return func() { _, _ = fmt.Fprintln(w.pipe, g, false) }
}

// Watch follows which groups are guarded, and kills them when the input ends.
func Watch(input io.Reader) {
	guarded := map[int]bool{}
	for {
		var pid int
		var running bool
		if _, err := fmt.Fscanln(input, &pid, &running); err != nil {
			break
		}
		guarded[pid] = running
	}
	for pid, running := range guarded {
		if running && pid > 1 {
			group(pid).kill()
		}
	}
}
