package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/clients/internal/table"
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
		Example: "  leadline tell study.yaml batch.csv\n  leadline tell study.yaml earlier.xlsx --where OM=Baseline --off-grid",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) < 2 {
				return errors.New("give the study's name or file, and then a table (- is standard input)")
			}
			return nil
		},
	}
	f := tellFlags{table: table.Options{Candidates: true, Ignore: []string{seedColumn, roundColumn, observationColumn}}}
	f.table.AddFlags(cmd.Flags())
	cmd.Flags().BoolVar(&f.table.Replicates, "replicates", false, "accept a different result for a cell as another run of it")
	cmd.Flags().BoolVar(&f.offGrid, "off-grid", false, "keep runs outside the ranges or between the steps; they inform the search, but are never its answer")
	return studyCommand(cmd, creates, func(cmd *cobra.Command, s session, paths []string) error {
		if err := s.checkJudgesTables(cmd.Context()); err != nil {
			return err
		}
		for _, path := range paths {
			if err := f.tell(cmd, s, path); err != nil {
				return err
			}
		}
		return nil
	})
}

// checkJudgesTables refuses a server that knows no validate_only, and so would store a trial. Only
// such a server answers a trial of an empty observation with an error.
func (s session) checkJudgesTables(ctx context.Context) error {
	_, err := s.ReportObservations(ctx, &leadlinev1.ReportObservationsRequest{
		Study: s.study.GetName(), ValidateOnly: true, Observations: []*leadlinev1.Observation{{}},
	})
	if status.Code(err) == codes.InvalidArgument {
		return errors.New("the server is older than this program, and cannot check a table; upgrade it")
	}
	return err
}

type tellFlags struct {
	table   table.Options
	offGrid bool
}

// tell stores one table. The server judges its rows first, so that their faults are named together
// with those of the rows that could not be read.
func (f tellFlags) tell(cmd *cobra.Command, s session, path string) error {
	ctx, name := cmd.Context(), tableName(path)
	rows, unreadable := readTable(cmd, path, s.study, f.table)
	if len(rows) == 0 {
		return unreadable
	}
	if err := s.addLabels(ctx, rows); err != nil {
		return err
	}
	trial, err := s.ReportObservations(ctx, f.request(s.study, rows, true))
	if err != nil {
		return errors.Join(unreadable, fmt.Errorf("%s: %w", name, err))
	}
	if faults := errors.Join(unreadable, newRemarks(name, rows, trial).faults(f.table.Replicates)); faults != nil {
		return fmt.Errorf("%w\nNothing of this table was stored", faults)
	}
	reply, err := s.ReportObservations(ctx, f.request(s.study, rows, false))
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), newRemarks(name, rows, reply).receipt())
	return err
}

func (f tellFlags) request(study *leadlinev1.Study, rows []table.Row, trial bool) *leadlinev1.ReportObservationsRequest {
	request := &leadlinev1.ReportObservationsRequest{Study: study.GetName(), FromTable: true, Replicates: f.table.Replicates, ValidateOnly: trial}
	for _, row := range rows {
		row.Observation.OffGrid = f.offGrid
		request.Observations = append(request.Observations, row.Observation)
	}
	return request
}

// addLabels gives a row its candidate's labels if it has only the id, or has them as a spreadsheet
// rewrote them.
func (s session) addLabels(ctx context.Context, rows []table.Row) error {
	candidates, err := s.candidates(ctx, leadlinev1.CandidateState_CANDIDATE_STATE_UNSPECIFIED)
	labels := map[string]map[string]string{}
	for _, candidate := range candidates {
		labels[candidate.GetId()] = candidate.GetLabels()
	}
	for _, row := range rows {
		o := row.Observation
		if own := labels[o.GetCandidateId()]; len(o.GetLabels()) == 0 || maps.EqualFunc(o.GetLabels(), own, table.SameLabel) {
			o.Labels = own
		}
	}
	return err
}
