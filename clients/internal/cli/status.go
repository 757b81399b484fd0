package cli

import "github.com/spf13/cobra"

func newStatusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status [STUDY]",
		Short: "Show a study's answer so far, and how sure it is",
		Args:  cobra.MaximumNArgs(1),
	}
	asJSON := cmd.Flags().Bool("json", false, "print the result as JSON")
	return studyCommand(cmd, reads, func(cmd *cobra.Command, s session, _ []string) error {
		result, err := s.result(cmd.Context())
		if err != nil {
			return err
		}
		return printStoredAnswer(cmd.OutOrStdout(), s.study, result, *asJSON)
	})
}
