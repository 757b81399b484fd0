package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/cluster"
	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/runner"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const (
	defaultBatchSize, defaultMaxFailures = 8, 8 // the service's
	watchdogCommand                      = "__watchdog"
)

type runFlags struct {
	target
	jobs, retries, maxFailures int
	timeout                    time.Duration
	async, json                bool
	forceControl, keepResults  bool
	readsIterations            bool
	cluster                    clusterFlags
	runsDir                    string
	strategy                   strategyFlags
}

func newRunCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run STUDY_FILE [flags] -- COMMAND [ARGUMENT]...",
		Short: "Run a study with a command as its simulator",
		Long: `Run a study with a command as its simulator, until the search is finished.

In the command, {name} stands for the value of a parameter, which is also in the variable
LEADLINE_PARAM_name. {seed}, or LEADLINE_SEED, is the seed for its random numbers: with it, every
cell meets the same futures. In a study with iterations, {iterations} or LEADLINE_ITERATIONS is how
many of them to run.

The command gives its metrics as a JSON object: either the last such line
of its standard output, or the file that LEADLINE_METRICS_FILE names.

In a study with statistics, a run is one block of futures: {iterations} of them, from
{first_iteration} to {last_iteration}, with a {seed} for each block. The command then gives a table
with the columns iter and year, and one for each series.

PowerShell does not pass braces on, so there write __name__ or "{name}".

Flags such as --acquisition and --budget override the file's strategy.

Stop it at any time. The same command resumes the study, and repeats no finished run. If the
command or a file that it names has changed, or results have been told, stored cells are run again as
controls, and the study goes on only if they agree.`,
		Example: `  leadline run study.yaml --jobs 8 -- Rscript mse.R {Ftarget} {Btrigger} {seed}
  leadline run study.yaml --scheduler pbs --timeout 4h -- Rscript mse.R {Ftarget} {Btrigger} {seed}
  leadline run study.yaml --submit 'qsub -V -t 1-{tasks} {script}' -- Rscript mse.R {Ftarget} {Btrigger} {seed}`,
		Args: f.check,
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], args[1:]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.IntVarP(&f.jobs, "jobs", "j", 0, "run up to `N` simulations at a time (default 1; on a cluster, the whole round)")
	flags.BoolVar(&f.async, "async", false, "start a new cell whenever a job is free, not round by round")
	flags.DurationVar(&f.timeout, "timeout", 0, "end a run that takes longer than this, such as 90m or 4h")
	flags.IntVar(&f.retries, "retries", 1, "run a cell up to `N` more times if its command fails")
	flags.IntVar(&f.maxFailures, "max-failures", defaultMaxFailures, "doubt the command once `N` cells have failed in a row")
	f.cluster.add(flags)
	flags.StringVar(&f.runsDir, "runs-dir", "leadline-runs", "keep each run's output in this `folder`")
	flags.BoolVar(&f.forceControl, "check", false, "run a control first, for a change to the simulator that its command and files do not show")
	flags.BoolVar(&f.keepResults, "keep-results", false, "go on with the stored results even if the control disagrees with them")
	flags.BoolVar(&f.readsIterations, "reads-iterations", false, "vouch that the simulator reads LEADLINE_ITERATIONS, though the command and its files do not show it")
	flags.BoolVar(&f.json, "json", false, "print the result as JSON")
	f.strategy.addName(cmd)
	f.strategy.add(cmd, everydayStrategy...)
	f.addFlags(cmd)
	return cmd
}

func (f *runFlags) check(cmd *cobra.Command, args []string) error {
	switch {
	case cmd.ArgsLenAtDash() != 1 || len(args) < 2:
		return errors.New("give one study file, then -- and the simulator's command")
	case f.jobs < 1 && cmd.Flags().Changed("jobs"):
		return fmt.Errorf("--jobs is %d; it must be at least 1", f.jobs)
	case f.retries < 0:
		return fmt.Errorf("--retries is %d; it must be at least 0", f.retries)
	case f.maxFailures < 1:
		return fmt.Errorf("--max-failures is %d; it must be at least 1", f.maxFailures)
	case f.timeout < 0:
		return fmt.Errorf("--timeout is %v; it must be above 0", f.timeout)
	}
	return f.cluster.check(cmd.Flags())
}

func (f *runFlags) run(cmd *cobra.Command, path string, command runner.Command) error {
	ctx, console := cmd.Context(), newConsole(cmd.ErrOrStderr())
	file, err := f.strategy.read(path)
	if err != nil {
		return err
	}
	if err := cmp.Or(command.Check(file.Study), f.findProgram(command)); err != nil {
		return err
	}
	if !f.readsIterations {
		if err := command.CheckIterations(file.Study); err != nil {
			return fmt.Errorf("%w\nIf it reads the variable in a file that the command does not name, say so with --reads-iterations", err)
		}
	}
	client, err := f.connect(ctx, creates, console.logger())
	if err != nil {
		return err
	}
	defer client.Close()
	study, err := createStudy(ctx, client, file, f.strategy.typed...)
	if err != nil {
		return err
	}
	journal, err := runner.OpenJournal(f.runsDir, study)
	if err != nil {
		return err
	}
	journal.Note = console.once()
	journal.Sources = runner.NewSources(command, journal)
	console.printf("study %s; the output of its runs is in %s", study.GetName(), journal.Dir)

	result, err := f.drive(ctx, session{client, study}, journal, command, console)
	console.setStatus("")
	if err != nil {
		return f.withJobsLeft(journal, f.explain(ctx, journal, err))
	}
	return printStoredAnswer(cmd.OutOrStdout(), study, result, f.json)
}

// findProgram spares a study that could not run anyway. On a cluster's nodes, the command may exist
// although it does not here.
func (f *runFlags) findProgram(command runner.Command) error {
	program := command[0]
	if f.cluster.used() {
		program = f.cluster.program()
	}
	_, err := exec.LookPath(program)
	_, notHere := os.Stat(program)
	switch {
	case err == nil || strings.Contains(program, "{"):
		return nil
	case notHere == nil:
		return fmt.Errorf("the command cannot start: %w; name the script's interpreter first, or make it executable and give its path, as in ./script", err)
	case strings.Contains(program, " "):
		return fmt.Errorf("the command cannot start: %w; there is no shell, so give each word as an argument of its own", err)
	default:
		return fmt.Errorf("the command cannot start: %w", err)
	}
}

func (f *runFlags) drive(ctx context.Context, s session, journal runner.Journal, command runner.Command, console *console) (result *leadlinev1.Result, err error) {
	worker := journal.NewWorker()
	defer func() { worker.Close(err != nil) }()
	recovery := recovery{session: s, journal: journal, worker: worker, alone: f.file() != ""}
	if f.cluster.used() {
		recovery.cluster = f.clusterRunner(command, journal, console)
	}
	if err := recovery.takeOver(ctx, console); err != nil {
		return nil, err
	}
	progress := &runProgress{console: console, study: s.study, blocks: blockProgress{asynchronous: f.async}}
	if result, err = s.result(ctx); err != nil {
		return nil, err
	}
	if result.GetObservationCount() > 0 {
		progress.answered(result)
	}

	options := f.driveOptions(s.study, console)
	options.Worker, options.Fingerprint, options.Command = worker.Name, journal.Sources.Parts, command.Typed()
	options.Hooks = drive.Hooks{
		Progress: progress.answered, Started: progress.started, Ended: progress.ended,
		Checking: progress.checking, Allowed: journal.Sources.Allow,
		Waiting: func(ctx context.Context) error {
			progress.waits()
			return recovery.endWait(ctx)
		},
	}
	if f.cluster.used() {
		recovery.cluster.Queued = progress.queued
		return drive.Run(ctx, s, s.study, journal.Sources.Watching(recovery.cluster.Run), options)
	}
	local := runner.Local{Command: command, Journal: journal, Timeout: f.timeout}
	if local.Watchdog, err = startWatchdog(); err != nil {
		return nil, err
	}
	defer local.Watchdog.Stop()
	return drive.Run(ctx, s, s.study, journal.Sources.Watching(drive.Each(local.Simulate)), options)
}

func (f *runFlags) driveOptions(study *leadlinev1.Study, console *console) drive.Options {
	options := drive.Options{
		Jobs: max(f.jobs, 1), Asynchronous: f.async, Retries: f.retries, MaxFailures: f.maxFailures,
		ForceControl: f.forceControl, KeepResults: f.keepResults,
	}
	batchSize := int(study.GetStrategy().GetBatchSize())
	switch {
	case f.async, len(study.GetStatistics()) > 0: // The server sizes a round of blocks.
	case batchSize == 0 && f.jobs > defaultBatchSize:
		options.BatchSize = f.jobs
	case batchSize > 0 && f.jobs > batchSize:
		console.printf("the study's batch_size of %d will leave some of the %d jobs idle; raise it, or add --async", batchSize, f.jobs)
	}
	switch {
	case f.cluster.used() && !f.async:
		options.Jobs = drive.Unlimited // The cluster's runner keeps to --jobs.
	case f.cluster.used() && f.jobs == 0:
		options.Jobs = cmp.Or(batchSize, defaultBatchSize)
	}
	return options
}

// explain says what became of the work when a run stops early.
func (f *runFlags) explain(ctx context.Context, journal runner.Journal, err error) error {
	if journal.MarkRefused(err) {
		return fmt.Errorf("%w\nMend the simulator, or mend the study file and apply it with \"leadline update\". Then run the same command again", err)
	}
	if _, ok := errors.AsType[*drive.UnreportedError](err); ok {
		return fmt.Errorf("%w\nThey are kept in %s, and the same command will report them", err, journal.Dir)
	}
	if broken, ok := errors.AsType[*drive.BrokenError](err); ok {
		// The simulator's own error has been shown.
		return errors.New(strings.Replace(err.Error(), broken.Error(), broken.Reason+"; mend the error above, and run the same command again", 1))
	}
	switch {
	case errors.Is(err, drive.ErrChanged):
		name := runner.Command{journal.Study.GetName() + "-2"}.Typed()
		if !strings.HasPrefix(name, "'") { // Every shell takes a plain word in double quotes.
			name = `"` + name + `"`
		}
		return fmt.Errorf("%w\nThe study has taken no result of the changed simulator. Either\n"+
			"  start a new study for it: add --name %s\n"+
			"  or keep the old results on purpose: add --keep-results", err, name)
	case ctx.Err() == nil:
		return err
	}
	return fmt.Errorf("%w; the same command resumes the study", ctx.Err())
}

// withJobsLeft names the jobs that outlive a run, whatever has stopped it.
func (f *runFlags) withJobsLeft(journal runner.Journal, err error) error {
	if left := cluster.JobsLeft(journal, f.cluster.options); left != "" {
		return fmt.Errorf("%w\n%s", err, left)
	}
	return err
}

func startWatchdog() (*runner.Watchdog, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	return runner.StartWatchdog(self, watchdogCommand)
}

func newWatchdogCommand() *cobra.Command {
	return &cobra.Command{
		Use:    watchdogCommand,
		Hidden: true,
		Run:    func(cmd *cobra.Command, _ []string) { runner.Watch(cmd.InOrStdin()) },
	}
}
