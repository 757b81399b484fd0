package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func newDiagnosticsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diagnostics [STUDY]",
		Short: "Show how far the emulators can be trusted",
		Args:  cobra.MaximumNArgs(1),
	}
	asJSON := cmd.Flags().Bool("json", false, "print them as JSON, with every leave-one-out prediction")
	return studyCommand(cmd, reads, func(cmd *cobra.Command, s session, _ []string) error {
		reply, err := s.GetDiagnostics(cmd.Context(), &leadlinev1.GetDiagnosticsRequest{Study: s.study.GetName()})
		if err != nil {
			return err
		}
		diagnostics := reply.GetDiagnostics()
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), diagnostics)
		}

		strategy := diagnostics.GetStrategy()
		rows := [][]string{
			{"preset", words.Enum(strategy.GetPreset())},
			{"acquisition", words.Enum(strategy.GetAcquisition())},
			{"seed", fmt.Sprint(strategy.GetSeed())},
		}
		for _, e := range diagnostics.GetEmulators() {
			rows = append(rows, nil,
				[]string{"metric", e.GetMetric()},
				[]string{"kernel", words.Enum(e.GetKernel())},
				[]string{"trend", words.Enum(e.GetTrend())},
				[]string{"transform", words.Enum(e.GetTransform())},
				[]string{"lengths", words.Cell(s.study, &leadlinev1.Point{Parameters: e.GetLengths()})},
				[]string{"noise", words.Short(e.GetNoiseSd())},
				[]string{"leave-one-out", fmt.Sprintf("RMS error %s; %.0f%% of %s within their 95%% interval",
					words.Short(e.GetRmsError()), 100*e.GetCoverage(), words.Count(len(e.GetLeaveOneOut()), "cell"))},
			)
		}
		for _, warning := range diagnostics.GetWarnings() {
			rows = append(rows, nil, []string{"warning: " + warning})
		}
		return printColumns(cmd.OutOrStdout(), rows)
	})
}
