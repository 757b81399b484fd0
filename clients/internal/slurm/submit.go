package slurm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/runner"
)

// JobName returns the name of a study's jobs, unless the user gives sbatch another.
func JobName(journal runner.Journal) string { return "leadline-" + filepath.Base(journal.Dir) }

// submit sends candidates to Slurm as one array.
func (r *Runner) submit(ctx context.Context, batch []*leadlinev1.Candidate) ([]*task, error) {
	dir := filepath.Join(r.Journal.Dir, "slurm")
	script := filepath.Join(dir, uuid.NewString()+".sh")
	tasks := make([]*task, len(batch))
	for i, candidate := range batch {
		run, err := r.Journal.NewRun(candidate)
		if err == nil {
			err = run.MarkSubmitted()
		}
		if err != nil {
			return nil, err
		}
		tasks[i] = &task{Run: run, taskID: taskID{script: filepath.Base(script), index: strconv.Itoa(i)}}
	}
	err := errors.Join(os.MkdirAll(dir, 0o777), os.WriteFile(script, []byte(r.script(tasks)), 0o666), saveAll(tasks))
	var reply string
	if err == nil {
		// Cancelling sbatch halfway would leave it open whether there is a job.
		reply, err = call(context.WithoutCancel(ctx), "sbatch", r.arguments(script, len(tasks))...)
	}
	switch {
	case err == nil:
	case ctx.Err() != nil || strings.Contains(err.Error(), "Socket timed out"): // Ctrl-C reaches sbatch too
		r.Logger.WarnContext(ctx, "Slurm did not confirm the job; it will be looked for in the queue", "error", err)
		return tasks, nil
	default:
		for _, t := range tasks {
			t.close()
		}
		return nil, err
	}

	job, cluster, _ := strings.Cut(reply[strings.LastIndex(reply, "\n")+1:], ";")
	r.Logger.InfoContext(ctx, "submitted an array to Slurm", "job", job, "tasks", len(tasks))
	if cluster != "" {
		for _, t := range tasks {
			t.cluster = cluster
		}
		if err := saveAll(tasks); err != nil {
			r.Logger.WarnContext(ctx, "a restarted driver will not find this job", "error", err)
		}
	}
	return tasks, nil
}

func saveAll(tasks []*task) error {
	for _, t := range tasks {
		if err := t.save(); err != nil {
			return err
		}
	}
	return nil
}

// arguments puts the user's options after the defaults, since in sbatch the last one wins.
func (r *Runner) arguments(script string, tasks int) []string {
	defaults := []string{
		"--job-name=" + JobName(r.Journal),
		"--output=" + filepath.Join(strings.ReplaceAll(filepath.Dir(script), "%", "%%"), "%A_%a.log"),
	}
	if r.Timeout > 0 {
		defaults = append(defaults, fmt.Sprintf("--time=%.0f", math.Ceil(r.Timeout.Minutes())))
	}
	array := fmt.Sprintf("--array=0-%d", tasks-1)
	if r.Throttle > 0 {
		array += "%" + strconv.Itoa(r.Throttle)
	}
	return slices.Concat(defaults, r.Options, []string{"--parsable", array, script})
}

// scriptEnd runs the chosen command. A task that Slurm stops writes no exit code, even if the
// command takes the signal well, and one that Slurm requeues starts clean.
const scriptEnd = `*) exit 1 ;;
esac
trap 'exit 143' TERM
rm -f "$LEADLINE_METRICS_FILE" "$LEADLINE_RUN_DIR/` + runner.ExitFile + `"
: >"$LEADLINE_RUN_DIR/` + runner.StartedFile + `"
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
