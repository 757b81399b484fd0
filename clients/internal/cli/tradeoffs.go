package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func newTradeOffsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "trade-offs [STUDY]",
		Short: "Show the best cell under other limits of a constraint",
		Long: `Show the best simulated cell under other limits of a constraint. Where plausible cells remain,
more runs would be needed to be sure of it.`,
		Args: cobra.MaximumNArgs(1),
	}
	request := &leadlinev1.GetTradeOffsRequest{}
	cmd.Flags().StringVar(&request.Metric, "metric", "", "move the limit of this `metric` (default: the first constraint's)")
	cmd.Flags().Func("limits", "the `numbers` to try, such as 0.01,0.05 or 1%,5%; without it, some around the study's own", func(list string) error {
		for text := range strings.SplitSeq(list, ",") {
			limit, err := table.ParseLimit(strings.TrimSpace(text))
			if err != nil {
				return fmt.Errorf("it %w", err)
			}
			request.Limits = append(request.Limits, limit)
		}
		return nil
	})
	asJSON := cmd.Flags().Bool("json", false, "print them as JSON")
	return studyCommand(cmd, reads, func(cmd *cobra.Command, s session, _ []string) error {
		request.Study = s.study.GetName()
		reply, err := s.GetTradeOffs(cmd.Context(), request)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), reply)
		}
		objective := s.study.GetObjective().GetMetric()
		rows := [][]string{{"limit on " + reply.GetMetric(), objective, "best cell", "plausible cells"}}
		for _, t := range reply.GetTradeOffs() {
			value, cell := "-", "none is safe"
			if best := t.GetBest(); best != nil {
				value, cell = metricText(best, objective), words.Cell(s.study, best.GetParameters())
			}
			rows = append(rows, []string{words.Short(t.GetLimit()), value, cell, fmt.Sprint(t.GetPlausibleCount())})
		}
		return printColumns(cmd.OutOrStdout(), rows)
	})
}
