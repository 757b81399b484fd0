package cluster

import (
	"cmp"
	"context"
	"fmt"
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

// cancel takes tasks that can never start out of Slurm's queue. If one stays, it will do nothing.
func (r *Runner) cancel(ctx context.Context, stuck []*task) {
	byCluster := map[string][]string{}
	for _, t := range stuck {
		byCluster[t.cluster] = append(byCluster[t.cluster], t.job+"_"+t.index)
	}
	for cluster, tasks := range byCluster {
		if _, err := call(ctx, slurm.cancel, onCluster(cluster, tasks...)...); err != nil {
			r.Logger.WarnContext(ctx, "a job that can never start is still in the queue", "error", err)
		}
	}
}

// JobsLeft says which of the study's jobs may go on without a driver, and how to end them. It is
// empty if there are none.
func JobsLeft(journal runner.Journal, options []string) string {
	tasks := map[*Scheduler][]*task{}
	files, _ := fs.Glob(os.DirFS(journal.Dir), "*/*/*"+taskSuffix) // The pattern is valid.
	for _, file := range files {
		if t, open := openTask(runner.Run{Dir: filepath.Join(journal.Dir, filepath.Dir(file))}); open && !t.runs[0].endedAway {
			tasks[t.scheduler] = append(tasks[t.scheduler], t)
		}
	}
	var lines []string
	for _, s := range schedulers {
		if len(tasks[s]) == 0 {
			continue
		}
		lines = append(lines, fmt.Sprintf("The %s go on, and the next run takes them up", strings.TrimPrefix(s.title+" jobs", anyScheduler.title+" ")))
		if command := s.cancelCommand(tasks[s], cmp.Or(lastValue(options, jobNameOption), defaultJobName(journal))); command != "" {
			lines = append(lines, "To end them: "+command)
		}
	}
	return strings.Join(lines, "\n")
}

// cancelCommand returns a line for the shell. It names jobs by id where it can, since a name that
// the user chose may be shared with other work.
func (s *Scheduler) cancelCommand(tasks []*task, name string) string {
	var commands []string
	byCluster := jobsByCluster(tasks)
	for _, cluster := range slices.Sorted(maps.Keys(byCluster)) {
		program, jobs := strings.Join(append([]string{s.cancel}, onCluster(cluster)...), " "), byCluster[cluster]
		if jobs[0] == "" {
			commands, jobs = append(commands, when(s.listed, program+` --user="$(id -un)" --name=`+quote(name))...), jobs[1:]
		}
		for i, job := range jobs {
			if !plainPath.MatchString(job) { // as that of an array in PBS, 12[].server
				jobs[i] = quote(job)
			}
		}
		commands = append(commands, when(len(jobs) > 0, program+" "+strings.Join(jobs, " "))...)
	}
	return strings.Join(commands, "; ")
}
