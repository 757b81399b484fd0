package cli

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/pages"
	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func newTellCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tell STUDY TABLE...",
		Short: "Store results from tables",
		Long: `Store results from CSV, TSV or xlsx tables; - is standard input. A table is one from
"leadline ask" with its metrics filled in, or any with a column for each parameter and metric.

A table is stored whole or not at all. Rows that the study already has are left out, so telling
a table twice does no harm.`,
		Example: "  leadline tell study.yaml batch.csv\n  leadline tell study.yaml earlier.xlsx --where OM=Baseline",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) < 2 {
				return errors.New("give the study's name or file, and then a table (- is standard input)")
			}
			return nil
		},
	}
	options := table.Options{Candidates: true, Ignore: []string{seedColumn, roundColumn, observationColumn}}
	options.AddFlags(cmd.Flags())
	cmd.Flags().BoolVar(&options.Replicates, "replicates", false, "accept a different result for a cell as another run of it")
	return studyCommand(cmd, creates, func(cmd *cobra.Command, s session, paths []string) error {
		for _, path := range paths {
			rows, err := readTable(cmd, path, s.study, options)
			if err != nil {
				return err
			}
			stored, err := s.tell(cmd.Context(), rows, options.Replicates)
			if err != nil {
				return fmt.Errorf("%s: %w\nNothing of this table was stored", tableName(path), err)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s: stored %s", tableName(path), words.Count(stored, "result"))
			if known := len(rows) - stored; known > 0 {
				fmt.Fprintf(cmd.OutOrStdout(), "; the study already had %d", known)
			}
			fmt.Fprintln(cmd.OutOrStdout())
		}
		return nil
	})
}

var observationIndex = regexp.MustCompile(`observations\[(\d+)\]\.?`)

// tell stores the rows that are new to the study, and returns how many those were.
func (s session) tell(ctx context.Context, rows []table.Row, replicates bool) (int, error) {
	candidates, err := s.candidates(ctx, leadlinev1.CandidateState_CANDIDATE_STATE_UNSPECIFIED)
	if err != nil {
		return 0, err
	}
	observations, err := pages.Observations(ctx, s, s.study.GetName())
	if err != nil {
		return 0, err
	}
	if rows, err = newRows(s.study, candidates, observations, rows, replicates); err != nil || len(rows) == 0 {
		return 0, err
	}
	request := &leadlinev1.ReportObservationsRequest{Study: s.study.GetName()}
	for _, row := range rows {
		request.Observations = append(request.Observations, row.Observation)
	}
	if _, err := s.ReportObservations(ctx, request); err != nil {
		return 0, errors.New(observationIndex.ReplaceAllStringFunc(errorText(err), func(field string) string {
			if i, err := strconv.Atoi(observationIndex.FindStringSubmatch(field)[1]); err == nil && i < len(rows) {
				return rows[i].Place + ": "
			}
			return field
		}))
	}
	return len(rows), nil
}
