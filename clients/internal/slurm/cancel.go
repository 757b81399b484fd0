package slurm

import (
	"cmp"
	"context"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/runner"
)

// jobsByCluster returns the ids of the tasks' arrays. One that is not known is empty, and first.
func jobsByCluster(tasks []*task) map[string][]string {
	jobs := map[string][]string{}
	for _, t := range tasks {
		for cluster := range strings.SplitSeq(t.cluster, ",") {
			if i, found := slices.BinarySearch(jobs[cluster], t.job); !found {
				jobs[cluster] = slices.Insert(jobs[cluster], i, t.job)
			}
		}
	}
	return jobs
}

// cancel takes tasks that can never start out of the queue. If one stays, it will do nothing.
func (r *Runner) cancel(ctx context.Context, stuck []*task) {
	for cluster, jobs := range jobsByCluster(stuck) {
		if _, err := call(ctx, "scancel", append(onCluster(cluster, "--state=PENDING"), jobs...)...); err != nil {
			r.Logger.WarnContext(ctx, "a job that can never start is still in the queue", "error", err)
		}
	}
}

// CancelCommand returns a line for the shell that ends the study's jobs, or "" if there are none.
// It names them by id, since a name that the user chose may be shared with other work.
func CancelCommand(journal runner.Journal, options []string) string {
	var tasks []*task
	files, _ := fs.Glob(os.DirFS(journal.Dir), "*/*/"+taskFile) // The pattern is valid.
	for _, file := range files {
		if t, open := openTask([]runner.Run{{Dir: filepath.Join(journal.Dir, filepath.Dir(file))}}); open {
			tasks = append(tasks, t)
		}
	}
	var commands []string
	byCluster := jobsByCluster(tasks)
	for _, cluster := range slices.Sorted(maps.Keys(byCluster)) {
		scancel, jobs := strings.Join(append([]string{"scancel"}, onCluster(cluster)...), " "), byCluster[cluster]
		if jobs[0] == "" {
			name := cmp.Or(lastValue(options, jobNameOption), defaultJobName(journal))
			commands, jobs = append(commands, scancel+` --user="$(id -un)" --name=`+quote([]string{name})), jobs[1:]
		}
		if len(jobs) > 0 {
			commands = append(commands, scancel+" "+strings.Join(jobs, " "))
		}
	}
	return strings.Join(commands, "; ")
}
