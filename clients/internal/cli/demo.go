package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	leadline "github.com/leadline-opt/leadline/clients/go"
	"github.com/leadline-opt/leadline/clients/internal/fishery"
	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
)

type demoFlags struct {
	seed             int64
	json, fullRuns   bool
	report, grid     string
	models, variants []string
}

func newDemoCommand() *cobra.Command {
	f, models, variants := &demoFlags{}, namesOf(fishery.Models(), modelName), namesOf(fishery.Variants(), variantName)
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Find the best safe harvest control rule for a built-in fishery",
		Long: `Find the best safe harvest control rule for a built-in fishery, and write the report.

Each rule is simulated live: an age-structured stock with random recruitment is assessed with
error every year, and fished at Ftarget, or less when it seems to be below Btrigger. The best
rule has the highest median long-term catch among those with a risk of at most 5% of being below
Blim in any one year of the long term.

The simulator gives the biomass and the catch of each future and year. The search tries many rules
in a few futures, and only the best in all of them. Given several models, it finds the rule that is
safe under them all. Given several variants, it answers for each.`,
		Example: `  leadline demo
  leadline demo --models all --variants all`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	cmd.Flags().Int64Var(&f.seed, "seed", 0, "the search's random `number`; the fishery stays the same")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the result as JSON")
	cmd.Flags().StringVar(&f.report, "report", "leadline-demo.html", "write the report to this `file`; \"\" writes none")
	cmd.Flags().StringVar(&f.grid, "grid", "", "afterwards simulate every rule, and write them to this CSV `file` for \"leadline replay\"")
	cmd.Flags().StringSliceVar(&f.models, "models", models[:1], "the operating models' `names`: "+strings.Join(models, ", ")+", or all")
	cmd.Flags().StringSliceVar(&f.variants, "variants", variants[:1], "the `names` of the rule's variants: "+strings.Join(variants, ", ")+", or all")
	cmd.Flags().BoolVar(&f.fullRuns, "full-runs", false, "run every future each time, to see what blocks of futures save")
	cmd.AddCommand(newDemoSimulateCommand())
	return cmd
}

func (f *demoFlags) run(cmd *cobra.Command) error {
	simulator, err := newDemoFishery(f.models, f.variants)
	if err != nil {
		return err
	}
	client, err := leadline.Embed(cmd.Context(), server.Options{})
	if err != nil {
		return err
	}
	defer client.Close()

	study := simulator.study(f.seed, !f.fullRuns)
	progress := &runProgress{console: newConsole(cmd.ErrOrStderr()), study: study}
	where := ""
	if n := len(simulator.models); n > 1 {
		where = fmt.Sprintf(" under each of %d models", n)
	}
	progress.printf("Which harvest control rule gives the most catch with a risk of at most %g%s?\n"+
		"A full run tries one rule in %d simulated futures of a fish stock.\n", demoRiskLimit, where, demoFutures)
	result, err := client.Optimize(cmd.Context(), study, simulator.simulate, leadline.OptimizeOptions{
		Jobs: runtime.GOMAXPROCS(0), Progress: progress.roundEnded,
	})
	if err != nil {
		return err
	}
	progress.printf("")

	if err := printAnswer(cmd.OutOrStdout(), study, result, f.json); err != nil {
		return err
	}
	if !f.json {
		printSavings(cmd.OutOrStdout(), result)
	}
	if f.report != "" {
		if err := (session{client, study}).savePage(cmd, f.report); err != nil {
			return err
		}
	}
	if f.grid == "" {
		return nil
	}
	return f.saveGrid(cmd, study, simulator)
}

// roundEnded prints one line for a round, and no status, since nothing runs for long.
func (p *runProgress) roundEnded(result *leadlinev1.Result) {
	p.result = result
	p.printf("round %d: %s", result.GetRoundCount(), result.GetProgress())
}

func printSavings(out io.Writer, result *leadlinev1.Result) {
	all := result.GetCellCount()
	fmt.Fprintf(out, "\nSimulating the whole grid takes %d full runs. The search saved %.0f%% of that.\n", all, 100-100*result.GetCost()/float64(all))
}

// saveGrid writes a full run of every cell.
func (f *demoFlags) saveGrid(cmd *cobra.Command, study *leadlinev1.Study, simulator demoFishery) error {
	rows := [][]any{nil}
	for _, p := range study.GetParameters() {
		var longer [][]any
		for _, row := range rows {
			for _, label := range p.GetLabels() {
				longer = append(longer, append(slices.Clip(row), label))
			}
			for _, value := range p.GetValues() {
				longer = append(longer, append(slices.Clip(row), value))
			}
		}
		rows = longer
	}
	names := words.ParameterNames(study)
	for i, row := range rows {
		if err := cmd.Context().Err(); err != nil {
			return err
		}
		labels, values := map[string]string{}, map[string]float64{}
		for j, name := range names {
			labels[name], _ = row[j].(string)
			values[name], _ = row[j].(float64)
		}
		futures, rule := simulator.setUp(labels, values)
		outcome := futures.Simulate(rule)
		rows[i] = append(row, outcome.Catch, outcome.Risk)
	}
	var csv bytes.Buffer
	if err := table.Write(&csv, append(names, "catch", "risk"), rows); err != nil {
		return err
	}
	if err := os.WriteFile(f.grid, csv.Bytes(), 0o666); err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "wrote", f.grid)
	return nil
}
