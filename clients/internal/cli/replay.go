package cli

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	leadline "github.com/leadline-opt/leadline/clients/go"
	"github.com/leadline-opt/leadline/clients/internal/replay"
	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
	"github.com/leadline-opt/leadline/server/spec"
)

const maxRepeat = 1_000_000

type replayFlags struct {
	parameters, constraints, logScale []string
	questions                         questionFlags
	statistics                        statisticFlags
	maximize, minimize                string
	strategy                          strategyFlags
	table                             table.Options
	repeat, workers                   int
	json                              bool
	report                            string
}

func newReplayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay TABLE --parameters A,B --maximize METRIC",
		Short: "Search a finished table, to see how few simulations would have done",
		Long: `Play a finished table of results as the simulator, and compare the search's answer with the
table's best row. The table is CSV, TSV or xlsx; - is standard input. Nothing is stored.

With --statistic the table has a row for each cell, future and year, and the search runs blocks of
its futures. The best cell is then the best by the statistics of all futures.`,
		Example: "  leadline replay grid.csv --parameters Ftarget,Btrigger --maximize catch --constraint 'risk<=0.05'\n" +
			"  leadline replay runs.xlsx --where OM=Baseline --parameters F --minimize iav --repeat 200\n" +
			"  leadline replay grid.csv --parameters rule,model,F --for-each rule --across model --maximize catch --trade-off risk=1%,5%",
	}
	f, flags := &replayFlags{table: table.Options{TextIsLabels: true}}, cmd.Flags()
	flags.SortFlags = false
	flags.StringSliceVar(&f.parameters, "parameters", nil, "the `columns` that make a cell, separated by commas; one of text gives labels")
	flags.StringSliceVar(&f.table.Labels, "labels", nil, "take these `columns` as labels, though they hold numbers")
	flags.StringSliceVar(&f.logScale, "log-scale", nil, "search these `columns` on the scale of their logarithm")
	flags.StringVar(&f.maximize, "maximize", "", "the `column` to maximize")
	flags.StringVar(&f.minimize, "minimize", "", "the `column` to minimize")
	flags.StringArrayVar(&f.constraints, "constraint", nil, "a `limit` that a safe cell meets, such as 'risk<=0.05', or a target such as 'risk==0.05'; may be repeated")
	f.statistics.add(flags)
	f.questions.add(flags)
	flags.IntVar(&f.repeat, "repeat", 0, "search with this `number` of seeds from --seed on, and say how often the answer is right")
	flags.IntVar(&f.workers, "workers", 0, "in place of rounds, let this `number` of workers each ask for a cell when free")
	flags.BoolVar(&f.json, "json", false, "print the result, or the summary of --repeat, as JSON")
	flags.StringVar(&f.report, "report", "", "write the report to this HTML `file`")
	f.table.AddFlags(flags)
	f.strategy.add(cmd)
	cmd.MarkFlagsMutuallyExclusive("maximize", "minimize")
	cmd.MarkFlagsMutuallyExclusive("repeat", "report")
	cmd.MarkFlagsMutuallyExclusive("workers", "batch-size")

	var study *leadlinev1.Study
	cmd.Args = cobra.MatchAll(cobra.ExactArgs(1), func(cmd *cobra.Command, args []string) (err error) {
		if cmd.Flags().Changed("repeat") && (f.repeat < 1 || f.repeat > maxRepeat) {
			return fmt.Errorf("--repeat is %d; it must be from 1 to %d", f.repeat, maxRepeat)
		}
		if cmd.Flags().Changed("workers") && f.workers < 1 {
			return fmt.Errorf("--workers is %d; it must be at least 1", f.workers)
		}
		study, err = f.study(replayName(args[0]))
		return err
	})
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], study) }
	return cmd
}

// replayName heads the answer and the report with the table's name, as far as a study may have it.
func replayName(path string) string {
	file := strings.TrimSuffix(strings.TrimSuffix(filepath.Base(path), ".gz"), ".bz2")
	name := []rune(strings.TrimSuffix(file, filepath.Ext(file)))
	name = slices.DeleteFunc(name, unicode.IsControl)
	if path == "-" || len(name) == 0 {
		return "replay"
	}
	return string(name[:min(len(name), words.MaxNameLength)])
}

// study returns what the flags say of the study. The table supplies its cells.
func (f *replayFlags) study(name string) (*leadlinev1.Study, error) {
	study := &leadlinev1.Study{
		Name:      name,
		Objective: &leadlinev1.Objective{Metric: cmp.Or(f.maximize, f.minimize), Goal: leadlinev1.Goal_GOAL_MAXIMIZE},
		Strategy:  f.strategy.values,
	}
	if f.minimize != "" {
		study.Objective.Goal = leadlinev1.Goal_GOAL_MINIMIZE
	}
	if len(f.parameters) == 0 {
		return nil, errors.New("say which columns make a cell, as in --parameters Ftarget,Btrigger")
	}
	for _, name := range f.parameters {
		study.Parameters = append(study.Parameters, &leadlinev1.Parameter{Name: strings.TrimSpace(name)})
	}
	for _, text := range f.constraints {
		constraint, err := spec.ParseConstraint(text)
		if err != nil {
			return nil, err
		}
		study.Constraints = append(study.Constraints, constraint)
	}
	if f.maximize+f.minimize == "" {
		if study.Objective = nil; len(words.Targets(study)) == 0 {
			return nil, errors.New("say what to look for: --maximize or --minimize a column, or give a target such as --constraint 'risk==0.05'")
		}
	}
	if err := cmp.Or(f.questions.apply(study), f.statistics.apply(study)); err != nil {
		return nil, err
	}
	// A column that another flag gives a part in the cell need not be named twice.
	for _, name := range slices.Concat(study.GetForEach(), []string{study.GetAcross().GetParameter()}, f.table.Labels, f.logScale) {
		if name != "" && !slices.Contains(words.ParameterNames(study), name) {
			study.Parameters = append(study.Parameters, &leadlinev1.Parameter{Name: name})
		}
	}
	for _, parameter := range study.GetParameters() {
		if slices.Contains(f.logScale, parameter.GetName()) {
			parameter.Scale = leadlinev1.Scale_SCALE_LOG
		}
	}
	return study, nil
}

func (f *replayFlags) run(cmd *cobra.Command, path string, study *leadlinev1.Study) error {
	finished, err := readFinished(cmd, path, study, f.table)
	if err != nil {
		return err
	}
	study = finished.Study()
	client, err := leadline.Embed(cmd.Context(), server.Options{})
	if err != nil {
		return err
	}
	defer client.Close()

	if f.repeat > 0 {
		summary, err := finished.Repeat(cmd.Context(), client, f.repeat, f.workers)
		if err != nil {
			return err
		}
		return printSummary(cmd.OutOrStdout(), finished, summary, f.json)
	}

	progress := &runProgress{console: newConsole(cmd.ErrOrStderr()), study: study}
	run, err := finished.Play(cmd.Context(), client, replay.Options{Workers: f.workers, Progress: progress.roundEnded})
	if err != nil {
		return err
	}
	if err := printAnswer(cmd.OutOrStdout(), study, run.Result, f.json); err != nil {
		return err
	}
	if !f.json {
		printVerdicts(cmd.OutOrStdout(), study, run)
	}
	if f.report == "" {
		return nil
	}
	return session{client, study}.savePage(cmd, f.report)
}
