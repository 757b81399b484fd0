package cli

import (
	"github.com/spf13/cobra"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func newUpdateCommand() *cobra.Command {
	var t target
	var strategy strategyFlags
	cmd := &cobra.Command{
		Use:   "update STUDY_FILE",
		Short: "Apply a changed study file, and keep every result",
		Long: `Apply a changed study file, and keep every result: move a limit, change the budget or the
strategy, or widen or refine the grid. A finished study reopens if cells become plausible again.

Flags such as --budget override the file's strategy, as they do for "leadline run".`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := strategy.read(args[0])
			if err != nil {
				return err
			}
			client, err := t.connect(cmd.Context(), writes, newConsole(cmd.ErrOrStderr()).logger())
			if err != nil {
				return err
			}
			defer client.Close()
			reply, err := client.UpdateStudy(cmd.Context(), &leadlinev1.UpdateStudyRequest{Study: file.Study.GetName(), Settings: file.Study})
			if err != nil {
				return locate(file, err)
			}
			result, err := session{client, reply.GetStudy()}.result(cmd.Context())
			if err != nil {
				return err
			}
			return printStoredAnswer(cmd.OutOrStdout(), reply.GetStudy(), result, false)
		},
	}
	strategy.addName(cmd)
	strategy.add(cmd, everydayStrategy...)
	t.addFlags(cmd)
	return cmd
}
