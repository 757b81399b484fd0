package cli

import (
	"fmt"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/clients/internal/pages"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func newListCommand() *cobra.Command {
	var t target
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List the studies",
		Args:  cobra.NoArgs,
	}
	t.addFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print the studies' settings as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		client, err := t.connect(cmd.Context(), reads, newConsole(cmd.ErrOrStderr()).logger())
		if err != nil {
			return err
		}
		defer client.Close()
		studies, err := pages.Studies(cmd.Context(), client)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), &leadlinev1.ListStudiesResponse{Studies: studies})
		}

		rows := [][]string{{"study", "state", "simulations", "pending", "best"}}
		for _, study := range studies {
			result, err := session{client, study}.result(cmd.Context())
			if status.Code(err) == codes.NotFound { // deleted meanwhile
				continue
			} else if err != nil {
				return err
			}
			best := "-"
			if result.GetBest() != nil {
				best = words.Cell(study, result.GetBest())
			}
			rows = append(rows, []string{
				study.GetName(), stateText(result), fmt.Sprint(result.GetObservationCount()), fmt.Sprint(result.GetPendingCount()), best,
			})
		}
		return printColumns(cmd.OutOrStdout(), rows)
	}
	return cmd
}
