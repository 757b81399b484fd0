package runner

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/words"
)

// A process that a signal ends has the code signalBase plus the signal's number, as in a shell.
const signalBase = 128

// stopSignals come from outside the simulator: a user, a scheduler, a machine short of memory.
var stopSignals = map[int]string{1: "SIGHUP", 2: "SIGINT", 9: "SIGKILL", 15: "SIGTERM"}

// How much of a log an error quotes.
const (
	quotedBytes = 600
	quotedLines = 5
)

// Outcome returns what came of a run that ended with an exit code.
func (r Run) Outcome(code int) drive.Outcome {
	if signal, ok := stopSignals[code-signalBase]; ok {
		return r.Failure(drive.Interrupted, "the command was ended by "+signal)
	}
	if code != 0 {
		return r.Failure(drive.Crashed, fmt.Sprintf("the command exited with code %d", code))
	}
	read := r.metrics
	if words.ByFuture(r.study) {
		read = r.series
	}
	outcome, err := read()
	if err != nil {
		return r.Failure(drive.Failed, err.Error())
	}
	outcome.Candidate = r.Candidate
	if outcome = outcome.Checked(r.study); outcome.Err != nil {
		return r.Failure(drive.Failed, outcome.Err.Error())
	}
	return outcome
}

func (r Run) metrics() (drive.Outcome, error) {
	reader := metricsReader{needed: words.NeededMetrics(r.study)}
	found, err := reader.find(r)
	if err != nil {
		return drive.Outcome{}, err
	}
	if reader.passedOver && r.note != nil {
		r.note(progressNote)
	}
	return parseMetrics(found, reader.needed), nil
}

// Failure returns the outcome of a run without metrics, with the end of its output.
func (r Run) Failure(fault drive.Fault, reason string) drive.Outcome {
	if fault == drive.Failed || fault == drive.Crashed {
		if err := r.checkRoom(); err != nil {
			return drive.Outcome{Candidate: r.Candidate, Fault: drive.Fatal, Err: err}
		}
	}
	dir := r.Dir
	if here, err := os.Getwd(); err == nil {
		dir = strings.TrimPrefix(dir, here+string(filepath.Separator))
	}
	quote := lastLines(r.Path(StderrFile))
	if quote == "" {
		quote = lastLines(r.Path(StdoutFile))
	}
	return drive.Outcome{Candidate: r.Candidate, Fault: fault, Err: fmt.Errorf("%s%s\n    (logs in %s)", reason, quote, dir)}
}

// lastLines quotes the end of a log, each line after a newline, without what would steer a terminal.
func lastLines(path string) string {
	lines := strings.FieldsFunc(string(bytes.TrimSpace(Tail(path, quotedBytes))), func(r rune) bool { return r == '\n' || r == '\r' })
	var quote strings.Builder
	for _, line := range lines[max(0, len(lines)-quotedLines):] {
		quote.WriteString("\n    | " + strings.Map(func(r rune) rune {
			if unicode.IsControl(r) {
				return ' '
			}
			return r
		}, line))
	}
	return quote.String()
}

// Tail returns up to n bytes from the end of a file, or nothing if it cannot be read.
func Tail(path string, n int64) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil
	}
	end := make([]byte, min(n, size))
	read, _ := file.ReadAt(end, size-int64(len(end)))
	return end[:read]
}
