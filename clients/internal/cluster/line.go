package cluster

import (
	"errors"
	"strconv"
	"strings"
)

// The placeholders of the user's own line.
const (
	scriptPlaceholder = "{script}"
	tasksPlaceholder  = "{tasks}"
)

// CheckLine refuses a line that could submit nothing.
func CheckLine(line string) error {
	if !strings.Contains(line, scriptPlaceholder) {
		return errors.New("--submit needs {script}, which stands for the job's script, as in --submit 'qsub -t 1-{tasks} {script}'")
	}
	return nil
}

// fillLine fills in a line for the shell. The path stays one word, in quotes or outside them.
func fillLine(line, script string, tasks int) string {
	var filled strings.Builder
	var open byte // the quote that is open
	for rest := strings.ReplaceAll(line, tasksPlaceholder, strconv.Itoa(tasks)); rest != ""; {
		size := 1
		switch c := rest[0]; {
		case strings.HasPrefix(rest, scriptPlaceholder):
			rest = rest[len(scriptPlaceholder):]
			if ends := strings.Trim(string(open), "\x00"); plainPath.MatchString(script) {
				filled.WriteString(script)
			} else {
				filled.WriteString(ends + quote(script) + ends)
			}
			continue
		case c == '\\' && open != '\'':
			size = min(2, len(rest))
		case c == open:
			open = 0
		case open == 0 && (c == '\'' || c == '"'):
			open = c
		}
		filled.WriteString(rest[:size])
		rest = rest[size:]
	}
	return filled.String()
}
