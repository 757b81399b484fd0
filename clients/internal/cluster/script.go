package cluster

import (
	_ "embed"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"time"
)

//go:embed task.sh
var taskFunctions string

const (
	// unnumberedSuffix follows a script's path in that of the file with which a task says that it
	// has no number.
	unnumberedSuffix = ".unnumbered"
	timedOut         = 124 // the exit code of timeout(1)
)

// script returns an array's script. Every word is quoted, so the command gets the same arguments
// as it would with no shell.
func (r *Runner) script(path string, tasks []*task) string {
	var script strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&script, format+"\n", args...) }
	line("#!/bin/sh")
	for _, directive := range r.Directives {
		line("%s", directive)
	}
	if r.Submit != "" { // Without these, Grid Engine and PBS may read the script with another shell.
		line("#$ -S /bin/sh\n#PBS -S /bin/sh")
	}
	line("ll_task_file=%s", r.Scheduler.name+taskSuffix)
	if r.Scheduler.listed {
		// Slurm starts a task in the driver's folder or in that of --chdir, and says whether it lives.
		line("ll_folder='' ll_beat=0 ll_number=$((SLURM_ARRAY_TASK_ID + 1))")
	} else {
		folder, _ := os.Getwd() // Without it, the task stays where it starts.
		line("ll_folder=%s ll_beat=%.0f ll_number=1", quote(folder), r.beat().Seconds())
		if len(tasks) > 1 {
			// Outside an array, Grid Engine's variable holds "undefined", and LSF's holds 0.
			line(`for ll_number in "${%s-}" ''; do`, strings.Join(taskVariables, `-}" "${`))
			line("  case $ll_number in [1-9]*) break ;; esac\ndone")
			line(`[ -n "$ll_number" ] || { true >%s; exit 1; }`, quote(path+unnumberedSuffix))
		}
	}
	line("%s\nexport LEADLINE_TASK=\"$ll_number\"\ncase $ll_number in", taskFunctions)
	for i, t := range tasks {
		line("%d)", i+1)
		for _, next := range t.runs {
			line("  export %s\n  ll_run %s", quote(next.Variables()...), quote(slices.Concat(r.timer(), r.Command.For(next.Run))...))
		}
		line("  ;;")
	}
	line("esac")
	// Other schedulers act on some codes: Grid Engine holds a job for good after 100.
	if r.Scheduler.listed {
		line(`exit "$ll_status"`)
	}
	return script.String()
}

// ownTimeout is the time limit that the script has to keep itself, since the user's line passes none on.
func (r *Runner) ownTimeout() time.Duration {
	if r.Submit == "" {
		return 0
	}
	return r.Timeout
}

func (r *Runner) timer() []string {
	return when(r.ownTimeout() > 0, "timeout", "-k", "3", fmt.Sprintf("%.0f", math.Ceil(r.ownTimeout().Seconds())))
}

// quoter also lets no line begin inside a word, where a scheduler might take it for a directive.
var quoter = strings.NewReplacer("'", `'\''`, "\n", "\n''")

func quote(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = "'" + quoter.Replace(word) + "'"
	}
	return strings.Join(quoted, " ")
}
