package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/words"
)

func newReleaseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "release [STUDY]",
		Short: "Give back the cells that were asked for and will not be simulated",
		Args:  cobra.MaximumNArgs(1),
	}
	all := cmd.Flags().Bool("all", false, "take back the cells of every worker, not only those of ask")
	return studyCommand(cmd, writes, func(cmd *cobra.Command, s session, _ []string) error {
		released, err := drive.Release(cmd.Context(), s, s.study.GetName(), "released by hand",
			func(worker string) bool { return *all || worker == askWorker })
		if err != nil {
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "released %s\n", words.Count(released, "candidate"))
		return err
	})
}
