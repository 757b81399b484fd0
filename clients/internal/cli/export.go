package cli

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/pages"
	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// Columns of an export that tell does not take for metrics.
const (
	roundColumn       = "round"
	observationColumn = "observation_id"
)

func newExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export [STUDY]",
		Short: "Write a study's observations as CSV",
		Long: `Write a study's observations as CSV, failures included. "leadline tell" reads it back, into any study with the same names.

For a study with statistics, --series writes the results themselves: a row for each cell, future and
year. That is the table to tell.`,
		Args: cobra.MaximumNArgs(1),
	}
	asJSON := cmd.Flags().Bool("json", false, "print the observations as JSON")
	series := cmd.Flags().Bool("series", false, "write a row for each cell, future and year, with a column for each series")
	cmd.MarkFlagsMutuallyExclusive("json", "series")
	return studyCommand(cmd, reads, func(cmd *cobra.Command, s session, _ []string) error {
		if *series {
			return s.writeSeries(cmd.Context(), cmd.OutOrStdout())
		}
		if words.ByFuture(s.study) {
			fmt.Fprintln(cmd.ErrOrStderr(), "this lists the blocks of futures that were run; --series writes their results")
		}
		observations, err := pages.Observations(cmd.Context(), s, s.study.GetName())
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), &leadlinev1.ListObservationsResponse{Observations: observations})
		}
		return writeObservations(cmd.OutOrStdout(), s.study, withoutSuperseded(s.study, observations))
	})
}

// withoutSuperseded leaves out the failures of cells that have metrics after all, which a table
// could only show as a contradiction.
func withoutSuperseded(study *leadlinev1.Study, observations []*leadlinev1.Observation) []*leadlinev1.Observation {
	simulated := map[string]bool{}
	for _, o := range observations {
		if o.GetFailure() == "" {
			simulated[fmt.Sprint(cellKey(study, o), o.GetFirstIteration())] = true
		}
	}
	return slices.DeleteFunc(observations, func(o *leadlinev1.Observation) bool {
		return o.GetFailure() != "" && simulated[fmt.Sprint(cellKey(study, o), o.GetFirstIteration())]
	})
}

func cellKey(study *leadlinev1.Study, cell words.Point) string {
	return fmt.Sprintf("%q", valueTexts(cell, words.ParameterNames(study)))
}

func writeObservations(out io.Writer, study *leadlinev1.Study, observations []*leadlinev1.Observation) error {
	parameters, needed := words.ParameterNames(study), words.NeededMetrics(study)
	if words.ByFuture(study) {
		needed = nil
	}
	further := slices.DeleteFunc(keysOf(observations, (*leadlinev1.Observation).GetMetrics),
		func(name string) bool { return slices.Contains(needed, name) })
	withErrors := keysOf(observations, (*leadlinev1.Observation).GetStandardErrors)

	header := slices.Concat(parameters, needed)
	for _, name := range withErrors {
		header = append(header, name+table.StandardErrorSuffix)
	}
	last := []string{table.FailureColumn, roundColumn, table.CandidateColumn, observationColumn}
	if study.GetIterations() != nil {
		last = append(last, table.IterationsColumn(study))
	}
	if words.ByFuture(study) {
		last = append(last, table.FirstFutureColumn)
	}
	// A simulator often prints its parameters among its metrics.
	for _, name := range further {
		for slices.ContainsFunc(slices.Concat(header, last), func(taken string) bool { return strings.EqualFold(taken, name) }) {
			name = "metric_" + name
		}
		header = append(header, name)
	}
	for _, name := range last {
		for slices.Contains(header, name) { // the study's own names come first
			name = "leadline_" + name
		}
		header = append(header, name)
	}

	rows := make([][]any, len(observations))
	for i, o := range observations {
		rows[i] = slices.Concat(
			cellFields(parameters, o), fields(needed, o.GetMetrics()), fields(withErrors, o.GetStandardErrors()),
			fields(further, o.GetMetrics()), []any{o.GetFailure(), o.GetRound(), o.GetCandidateId(), o.GetId()},
		)
		if full := study.GetIterations().GetFull(); full > 0 {
			rows[i] = append(rows[i], cmp.Or(o.GetIterations(), full))
		}
		if words.ByFuture(study) {
			rows[i] = append(rows[i], o.GetFirstIteration())
		}
	}
	return table.Write(out, header, rows)
}

// keysOf returns the sorted keys that one map of any observation has.
func keysOf(observations []*leadlinev1.Observation, values func(*leadlinev1.Observation) map[string]float64) []string {
	all := map[string]float64{}
	for _, observation := range observations {
		maps.Copy(all, values(observation))
	}
	return slices.Sorted(maps.Keys(all))
}
