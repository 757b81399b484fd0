package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/pages"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func newWithdrawCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "withdraw STUDY [OBSERVATION_ID]...",
		Short: "Take wrong results or failures out of the search",
		Long: `Take wrong results or failures out of the search, which may then choose their cells again.
They stay on record. "leadline export" shows each observation's id.

With --where, every result that matches is taken out, as when the code of one variant or one model
was wrong. Together with ids or --failed, it chooses among those.`,
		Example: "  leadline withdraw cod --where rule=capped --reason 'the cap was applied twice'\n" +
			"  leadline withdraw cod --failed --where 'Ftarget>0.4'",
	}
	failed := cmd.Flags().Bool("failed", false, "withdraw every failure")
	where := cmd.Flags().StringArray("where", nil, "withdraw the results whose parameters pass this `filter`, such as rule=A or 'F>0.4'; may be repeated")
	reason := cmd.Flags().String("reason", "", "say why, for the record")
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) < 2 && !*failed && len(*where) == 0 {
			return errors.New("give the study, and the ids of observations, --where or --failed")
		}
		return nil
	}
	return studyCommand(cmd, writes, func(cmd *cobra.Command, s session, ids []string) error {
		if *failed {
			observations, err := pages.Observations(cmd.Context(), s, s.study.GetName())
			if err != nil {
				return err
			}
			for _, observation := range observations {
				if observation.GetFailure() != "" {
					ids = append(ids, observation.GetId())
				}
			}
		}
		var reply *leadlinev1.WithdrawObservationsResponse
		if len(ids) > 0 || !*failed {
			request := &leadlinev1.WithdrawObservationsRequest{Study: s.study.GetName(), ObservationIds: ids, Reason: *reason, Where: *where}
			var err error
			if reply, err = s.WithdrawObservations(cmd.Context(), request); err != nil {
				return err
			}
		}
		fmt.Fprintf(cmd.OutOrStdout(), "withdrew %s\n", words.Count(len(reply.GetObservations()), "observation"))
		if !*failed {
			return nil
		}
		// A cell whose leases all ran out has no observation to withdraw.
		left, err := s.candidates(cmd.Context(), leadlinev1.CandidateState_CANDIDATE_STATE_FAILED)
		if len(left) > 0 {
			fmt.Fprintf(cmd.ErrOrStderr(), "%s used every attempt; to try again, raise max_attempts with \"leadline update\"\n", words.Count(len(left), "other cell"))
		}
		return err
	})
}
