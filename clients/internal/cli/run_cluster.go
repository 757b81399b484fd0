package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/leadline-opt/leadline/clients/internal/cluster"
	"github.com/leadline-opt/leadline/clients/internal/runner"
)

// clusterFlags say how "leadline run" submits its rounds.
type clusterFlags struct {
	name, submit    string
	slurm           bool
	options, sbatch []string
	perTask         int
	lostAfter       time.Duration

	scheduler *cluster.Scheduler // nil for local runs
}

func (c *clusterFlags) add(flags *pflag.FlagSet) {
	flags.Var((*filled)(&c.name), "scheduler", "submit each round as a job array to the scheduler of this `name`: slurm, pbs, lsf or sge")
	flags.StringArrayVar(&c.options, "scheduler-options", nil, "pass these `options` to sbatch, qsub or bsub; may be repeated")
	flags.Var((*filled)(&c.submit), "submit", "submit each round with this shell `command`, in which {script} is the job's script and {tasks} the number of its tasks")
	flags.IntVar(&c.perTask, "runs-per-task", 0, "do `N` runs in each task of a cluster (default 1, or more if they are short blocks of futures)")
	flags.DurationVar(&c.lostAfter, "lost-after", cluster.DefaultLostAfter, "run a task again if it gives no sign of life for this long")
	flags.BoolVar(&c.slurm, "slurm", false, "the same as --scheduler slurm")
	flags.StringArrayVar(&c.sbatch, "sbatch", nil, "the same as --scheduler-options, for Slurm's `options`")
}

func (c *clusterFlags) check(flags *pflag.FlagSet) (err error) {
	const shortestSilence = 3 * time.Second
	isSlurm := strings.EqualFold(c.name, "slurm") || c.slurm && c.name == ""
	switch {
	case c.slurm && !isSlurm:
		return fmt.Errorf("--slurm contradicts --scheduler %s", c.name)
	case len(c.sbatch) > 0 && !isSlurm:
		return errors.New("--sbatch needs --slurm")
	case len(c.sbatch)+len(c.options) > 0 && c.submit != "":
		return errors.New("with --submit, write the scheduler's options in that command")
	case c.perTask < 1 && flags.Changed("runs-per-task"):
		return fmt.Errorf("--runs-per-task is %d; it must be at least 1", c.perTask)
	case c.lostAfter < shortestSilence:
		return fmt.Errorf("--lost-after is %v; it must be at least %v", c.lostAfter, shortestSilence)
	case isSlurm:
		c.name = "slurm"
	case c.name == "" && c.submit == "":
		for _, name := range []string{"scheduler-options", "runs-per-task", "lost-after"} {
			if flags.Changed(name) {
				return fmt.Errorf("--%s is for a cluster, and needs --scheduler", name)
			}
		}
		return nil
	}
	if c.scheduler, err = cluster.Choose(c.name, c.submit != ""); err != nil {
		return err
	}
	if c.submit != "" {
		return cluster.CheckLine(c.submit)
	}
	c.options, err = c.scheduler.ParseOptions(slices.Concat(c.sbatch, c.options))
	return err
}

func (c *clusterFlags) used() bool { return c.scheduler != nil }

// program is what this machine must have to submit a job.
func (c *clusterFlags) program() string {
	if c.submit != "" {
		return "sh"
	}
	return c.scheduler.Program
}

func (f *runFlags) clusterRunner(command runner.Command, journal runner.Journal, console *console) *cluster.Runner {
	c := f.cluster
	directives, notes := c.scheduler.Directives(command)
	for _, note := range notes {
		console.printf("%s", note)
	}
	return &cluster.Runner{
		Scheduler: c.scheduler, Submit: c.submit, Options: c.options, Directives: directives, Command: command, Journal: journal,
		Throttle: f.jobs, Timeout: f.timeout, PerTask: c.perTask, LostAfter: c.lostAfter, Logger: console.logger(),
	}
}
