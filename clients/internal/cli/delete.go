package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/pages"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func newDeleteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delete STUDY",
		Short: "Delete a study and its results, for good",
		Args:  cobra.ExactArgs(1),
	}
	force := cmd.Flags().Bool("force", false, "delete it even though it has observations")
	return studyCommand(cmd, writes, func(cmd *cobra.Command, s session, _ []string) error {
		observations, err := pages.Observations(cmd.Context(), s, s.study.GetName())
		if err != nil {
			return err
		}
		if len(observations) > 0 && !*force {
			return fmt.Errorf("the study %q has %s; save them with \"leadline export\" if you need them, then add --force",
				s.study.GetName(), words.Count(len(observations), "observation"))
		}
		if _, err := s.DeleteStudy(cmd.Context(), &leadlinev1.DeleteStudyRequest{Study: s.study.GetName()}); err != nil {
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "deleted %s\n", s.study.GetName())
		return err
	})
}
