//go:build unix

package runner

import (
	"bufio"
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

const guardLine = "%d %q %t\n"

// expect names a command that is about to start, since this process may be killed before guard.
func (w *Watchdog) expect(cmd *exec.Cmd) { w.guard(group{mark: markOf(cmd)}) }

// guard puts a process group in the watchdog's care until the returned function is called. A
// watchdog that has died is no reason to stop a run.
func (w *Watchdog) guard(g group) func() {
	if w == nil {
		return func() {}
	}
	tell := func(running bool) { _, _ = fmt.Fprintf(w.pipe, guardLine, g.leader, g.mark, running) }
	tell(true)
	return func() { tell(false) }
}

// Watch follows which groups are guarded, and kills them when the input ends.
func Watch(input io.Reader) {
	guarded := map[string]group{}
	for lines := bufio.NewScanner(input); lines.Scan(); {
		var g group
		var running bool
		if _, err := fmt.Sscanf(lines.Text(), guardLine, &g.leader, &g.mark, &running); err == nil && running {
			guarded[g.mark] = g
		} else {
			delete(guarded, g.mark)
		}
	}
	for _, g := range guarded {
		g.kill()
	}
}
