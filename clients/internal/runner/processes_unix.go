//go:build unix

package runner

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

type process struct{ id, parent, group int }

// processes lists the machine's processes: from /proc on Linux, where ps may be missing, and
// elsewhere from ps.
func processes() (all []process) {
	files, _ := filepath.Glob("/proc/[0-9]*/stat") // The pattern is valid.
	for _, file := range files {
		// The program's name stands in brackets, and may hold anything.
		text, _ := os.ReadFile(file)
		var p process
		var state string
		_, noID := fmt.Sscan(string(text), &p.id)
		if _, err := fmt.Sscan(string(text[bytes.LastIndexByte(text, ')')+1:]), &state, &p.parent, &p.group); err == nil && noID == nil {
			all = append(all, p)
		}
	}
	if len(all) > 0 {
		return all
	}
	table, _ := exec.Command("ps", "-A", "-o", "pid=", "-o", "ppid=", "-o", "pgid=").Output()
	for line := range strings.Lines(string(table)) {
		var p process
		if _, err := fmt.Sscan(line, &p.id, &p.parent, &p.group); err == nil {
			all = append(all, p)
		}
	}
	return all
}

// has reports whether the process started with an entry in its environment. Only Linux tells.
func (p process) has(entry string) bool {
	environment, _ := os.ReadFile(fmt.Sprintf("/proc/%d/environ", p.id))
	return strings.Contains("\x00"+string(environment), "\x00"+entry+"\x00")
}
