package cli

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"runtime"

	"github.com/spf13/cobra"

	leadline "github.com/leadline-opt/leadline/clients/go"
	"github.com/leadline-opt/leadline/clients/internal/fishery"
	"github.com/leadline-opt/leadline/clients/internal/table"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
)

const (
	demoRiskLimit = 0.05
	demoFutures   = 1000
	// demoFuturesSeed draws the fishery's futures. The search has a seed of its own.
	demoFuturesSeed = 1
)

type demoFlags struct {
	seed         int64
	json         bool
	report, grid string
}

func newDemoCommand() *cobra.Command {
	f := &demoFlags{}
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Find the best safe harvest control rule for a built-in fishery",
		Long: `Find the best safe harvest control rule for a built-in fishery, and write the report.

Each rule is simulated live: an age-structured stock with random recruitment is assessed with
error every year, and fished at Ftarget, or less when it seems to be below Btrigger. The best
rule has the highest median long-term catch among those with a risk of at most 5% of being below
Blim in any one year of the long term.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	cmd.Flags().Int64Var(&f.seed, "seed", 0, "the search's random `number`; the fishery stays the same")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the result as JSON")
	cmd.Flags().StringVar(&f.report, "report", "leadline-demo.html", "write the report to this `file`; \"\" writes none")
	cmd.Flags().StringVar(&f.grid, "grid", "", "afterwards simulate every rule, and write them to this CSV `file` for \"leadline replay\"")
	return cmd
}

func demoStudy(seed int64) *leadlinev1.Study {
	var ftargets, btriggers []float64
	for hundredths := 10.0; hundredths <= 50; hundredths++ {
		ftargets = append(ftargets, hundredths/100)
	}
	for tonnes := 120_000.0; tonnes <= 220_000; tonnes += 10_000 {
		btriggers = append(btriggers, tonnes)
	}
	return &leadlinev1.Study{
		Name: "demo",
		Description: fmt.Sprintf("A simulated stock much like cod, in %d futures. Catch is the median of the long term, "+
			"and risk is the share of futures below Blim in its worst year.", demoFutures),
		Parameters: []*leadlinev1.Parameter{
			{Name: "Ftarget", Values: ftargets, Unit: "per year"},
			{Name: "Btrigger", Values: btriggers, Unit: "t"},
		},
		Objective:   &leadlinev1.Objective{Metric: "catch"},
		Constraints: []*leadlinev1.Constraint{{Metric: "risk", Max: new(demoRiskLimit)}},
		Metrics:     []*leadlinev1.Metric{{Name: "catch", Unit: "t"}},
		Strategy:    &leadlinev1.Strategy{Seed: seed},
	}
}

func (f *demoFlags) run(cmd *cobra.Command) error {
	client, err := leadline.Embed(cmd.Context(), server.Options{})
	if err != nil {
		return err
	}
	defer client.Close()

	study, evaluation := demoStudy(f.seed), fishery.Draw(fishery.Gadoid(), demoFuturesSeed, demoFutures)
	simulate := func(_ context.Context, cell map[string]float64) (leadline.Outcome, error) {
		outcome := evaluation.Simulate(fishery.Rule{Ftarget: cell["Ftarget"], Btrigger: cell["Btrigger"]})
		return leadline.Outcome{Metrics: map[string]float64{"catch": outcome.Catch, "risk": outcome.Risk}}, nil
	}
	progress := &runProgress{console: newConsole(cmd.ErrOrStderr()), study: study}
	progress.printf("Which harvest control rule gives the most catch with a risk of at most %g?\n"+
		"Each rule is tried in %d simulated futures of a fish stock.\n", demoRiskLimit, demoFutures)
	result, err := client.Optimize(cmd.Context(), study, simulate, leadline.OptimizeOptions{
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
	return f.saveGrid(cmd, study, evaluation)
}

// roundEnded prints one line for a round, and no status, since nothing runs for long.
func (p *runProgress) roundEnded(result *leadlinev1.Result) {
	p.result = result
	p.printf("round %d: %s, %s", result.GetRoundCount(), spent(p.study, result), p.outlook())
}

func printSavings(out io.Writer, result *leadlinev1.Result) {
	all, saved := result.GetCellCount(), result.GetCellCount()-result.GetObservationCount()
	fmt.Fprintf(out, "\nSimulating every rule takes %d simulations. The search saved %d of them (%.0f%%).\n",
		all, saved, 100*float64(saved)/float64(all))
}

func (f *demoFlags) saveGrid(cmd *cobra.Command, study *leadlinev1.Study, evaluation *fishery.Evaluation) error {
	var rows [][]any
	for _, ftarget := range study.GetParameters()[0].GetValues() {
		if err := cmd.Context().Err(); err != nil {
			return err
		}
		for _, btrigger := range study.GetParameters()[1].GetValues() {
			outcome := evaluation.Simulate(fishery.Rule{Ftarget: ftarget, Btrigger: btrigger})
			rows = append(rows, []any{ftarget, btrigger, outcome.Catch, outcome.Risk})
		}
	}
	var csv bytes.Buffer
	if err := table.Write(&csv, []string{"Ftarget", "Btrigger", "catch", "risk"}, rows); err != nil {
		return err
	}
	if err := os.WriteFile(f.grid, csv.Bytes(), 0o666); err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "wrote", f.grid)
	return nil
}
