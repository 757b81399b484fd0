package cli

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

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

For a study with statistics, a table has a row for each future and year: the parameters, iter, year,
and a column for each series. Tables from FLR and SSMSE are read as they are, and so is gzip.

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
	cmd.Flags().StringVar(&f.cell, "cell", "", "the parameters for which a table of futures has no column, as `NAME=VALUE,...`")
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
	cell    string
}

// tell stores one table.
func (f tellFlags) tell(cmd *cobra.Command, s session, path string) error {
	if words.ByFuture(s.study) {
		return f.tellFutures(cmd, s, path)
	} else if f.cell != "" {
		return errors.New("--cell is for a study with statistics; give this table a column for each parameter")
	}
	rows, unreadable := readTable(cmd, path, s.study, f.table)
	if len(rows) == 0 {
		return unreadable
	}
	candidates, err := s.candidates(cmd.Context(), leadlinev1.CandidateState_CANDIDATE_STATE_UNSPECIFIED)
	if err != nil {
		return err
	}
	return f.store(cmd, s, tableName(path), func(yield func([]table.Row, error) bool) { yield(rows, unreadable) }, candidates)
}

// store sends the parts of a table twice. The server judges all rows first, so that their faults are
// named together with those of the rows that could not be read.
func (f tellFlags) store(cmd *cobra.Command, s session, name string, parts iter.Seq2[[]table.Row, error], candidates []*leadlinev1.Candidate) error {
	send := func(trial bool) (said remarks, unreadable, err error) {
		said = remarks{table: name, byCode: map[string][]*leadlinev1.Remark{}}
		for rows, faults := range parts {
			if unreadable = errors.Join(unreadable, faults); len(rows) == 0 {
				continue
			}
			addLabels(rows, candidates)
			reply, err := s.ReportObservations(cmd.Context(), f.request(s.study, rows, trial))
			if err != nil {
				return said, unreadable, fmt.Errorf("%s: %w", name, err)
			}
			said.add(rows, reply)
		}
		return said, unreadable, nil
	}
	trial, unreadable, err := send(true)
	if err != nil {
		return errors.Join(unreadable, err)
	}
	if faults := errors.Join(unreadable, trial.faults(f.table.Replicates)); faults != nil {
		return fmt.Errorf("%w\nNothing of this table was stored", faults)
	}
	stored, unreadable, err := send(false)
	if err = errors.Join(unreadable, err); err != nil && len(stored.places) > 0 {
		return fmt.Errorf("%w\nA part of this table was stored; tell it again to store the rest", err)
	} else if err != nil {
		return err
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), stored.receipt())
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
func addLabels(rows []table.Row, candidates []*leadlinev1.Candidate) {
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
}
