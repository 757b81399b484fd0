package cli

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const (
	askWorker  = "ask"
	seedColumn = "seed"
	// A person renews no lease, and may be away for long: this is the service's limit of a year.
	askLeaseSeconds = 365 * 24 * 60 * 60
)

func newAskCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ask [STUDY]",
		Short: "Write the next cells to simulate as CSV",
		Long: `Write the next cells to simulate as CSV, with a blank column for each metric and the seed to
simulate with, and in a study with iterations how many to run. Fill in the metrics and give the file
to "leadline tell". Once the search is finished there is only the header.

In a study with statistics, each row is a block of futures. Tell a table with a row for each future
and year, and with the block's candidate_id or its parameters.`,
		Example: "  leadline ask study.yaml > batch.csv",
		Args:    cobra.MaximumNArgs(1),
	}
	count := cmd.Flags().Int32P("count", "n", 0, "ask for up to `N` cells or blocks (default: the study's batch size)")
	again := cmd.Flags().Bool("again", false, "write the cells that were asked for before and have no result yet")
	cmd.MarkFlagsMutuallyExclusive("count", "again")
	return studyCommand(cmd, creates, func(cmd *cobra.Command, s session, _ []string) error {
		if *again {
			candidates, err := s.asked(cmd.Context())
			if err != nil {
				return err
			}
			return writeCandidates(cmd.OutOrStdout(), s.study, candidates)
		}
		reply, err := s.SuggestCandidates(cmd.Context(), &leadlinev1.SuggestCandidatesRequest{
			Study: s.study.GetName(), Count: *count, Worker: askWorker, LeaseSeconds: askLeaseSeconds,
		})
		if err != nil {
			return err
		}
		switch reply.GetState() {
		case leadlinev1.State_STATE_SEARCHING:
		case leadlinev1.State_STATE_WAITING:
			fmt.Fprintln(cmd.ErrOrStderr(), `the search is waiting for the results of earlier cells; "leadline ask --again" lists those asked for`)
		default:
			fmt.Fprintf(cmd.ErrOrStderr(), "the search is finished (%s); \"leadline status\" gives the answer\n", words.Enum(reply.GetState()))
		}
		return writeCandidates(cmd.OutOrStdout(), s.study, reply.GetCandidates())
	})
}

// asked returns the candidates that went out through ask and have not come back.
func (s session) asked(ctx context.Context) ([]*leadlinev1.Candidate, error) {
	leased, err := s.candidates(ctx, leadlinev1.CandidateState_CANDIDATE_STATE_LEASED)
	return slices.DeleteFunc(leased, func(c *leadlinev1.Candidate) bool { return c.GetWorker() != askWorker }), err
}

func writeCandidates(out io.Writer, study *leadlinev1.Study, candidates []*leadlinev1.Candidate) error {
	parameters, metrics := words.ParameterNames(study), words.NeededMetrics(study)
	if words.ByFuture(study) {
		metrics = nil
	}
	header := slices.Concat([]string{table.CandidateColumn}, parameters, metrics)
	// The seed and the length come last, so that a script may count on the places of the other columns.
	withSeed := !slices.ContainsFunc(header, func(name string) bool { return strings.EqualFold(name, seedColumn) })
	if withSeed {
		header = append(header, seedColumn)
	}
	if study.GetIterations() != nil {
		header = append(header, table.IterationsColumn(study))
	}
	if words.ByFuture(study) {
		header = append(header, table.OwnColumn(study, table.FirstFutureColumn), table.OwnColumn(study, table.LastFutureColumn))
	}
	rows := make([][]any, len(candidates))
	for i, candidate := range candidates {
		rows[i] = slices.Concat([]any{candidate.GetId()}, cellFields(parameters, candidate), fields(metrics, nil))
		if withSeed {
			rows[i] = append(rows[i], float64(candidate.GetSeed()))
		}
		if study.GetIterations() != nil {
			rows[i] = append(rows[i], candidate.GetIterations())
		}
		if first := candidate.GetFirstIteration(); words.ByFuture(study) {
			rows[i] = append(rows[i], first, first+candidate.GetIterations()-1)
		}
	}
	return table.Write(out, header, rows)
}

// cellFields returns the named parameters' numbers and labels as part of a row.
func cellFields(names []string, cell words.Point) []any {
	row := fields(names, cell.GetParameters())
	for i, name := range names {
		if label, ok := cell.GetLabels()[name]; ok {
			row[i] = label
		}
	}
	return row
}

// fields returns the named values as part of a row, with a blank for each that is absent.
func fields(names []string, values map[string]float64) []any {
	row := make([]any, len(names))
	for i, name := range names {
		if value, ok := values[name]; ok {
			row[i] = value
		}
	}
	return row
}
