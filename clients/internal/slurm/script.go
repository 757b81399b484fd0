package slurm

import (
	"fmt"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/runner"
)

// scriptEnd runs the chosen command. A task that Slurm stops writes no exit code, even if the
// command takes the signal well, and one that Slurm requeues starts clean. One that the driver has
// given up does nothing, since its cell may have gone to another.
const scriptEnd = `*) exit 1 ;;
esac
trap 'exit 143' TERM
: >"$LEADLINE_RUN_DIR/` + runner.StartedFile + `"
[ -e "$LEADLINE_RUN_DIR/` + taskFile + `" ] || exit 1
rm -f "$LEADLINE_METRICS_FILE" "$LEADLINE_RUN_DIR/` + runner.ExitFile + `"
(exec "$@") </dev/null >"$LEADLINE_RUN_DIR/` + runner.StdoutFile + `" 2>"$LEADLINE_RUN_DIR/` + runner.StderrFile + `"
code=$?
echo "$code" >"$LEADLINE_RUN_DIR/` + runner.ExitFile + `"
exit "$code"
`

// script returns an array's batch script. Every word is quoted, so the command gets the same
// arguments as it would with no shell.
func (r *Runner) script(tasks []*task) string {
	var script strings.Builder
	script.WriteString("#!/bin/sh\ncase \"$SLURM_ARRAY_TASK_ID\" in\n")
	for _, t := range tasks {
		fmt.Fprintf(&script, "%s)\n  export %s\n  set -- %s\n  ;;\n",
			t.index, quote(t.Variables()), quote(r.Command.For(t.Run)))
	}
	return script.String() + scriptEnd
}

func quote(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return strings.Join(quoted, " ")
}
