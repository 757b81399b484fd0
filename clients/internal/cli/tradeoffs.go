package cli

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/spec"
)

func newTradeOffsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "trade-offs [STUDY]",
		Short: "Show the best cell under other limits of a constraint",
		Long: `Show the best simulated cell under other limits of a constraint. Where plausible cells remain,
more runs would be needed to be sure of it: a trade_off in the study file makes the search confirm
an answer for each limit.`,
		Args: cobra.MaximumNArgs(1),
	}
	request := &leadlinev1.GetTradeOffsRequest{}
	cmd.Flags().StringVar(&request.Metric, "metric", "", "move the limit of this `metric` (default: the first constraint's)")
	cmd.Flags().Func("limits", "the `numbers` to try, such as 0.01,0.05 or 1%,5%; without it, some around the study's own", func(list string) error {
		limits, err := parseLimits(list)
		if err != nil {
			return fmt.Errorf("it %w", err)
		}
		request.Limits = append(request.Limits, limits...)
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
		objective := words.NeededMetrics(s.study)[0]
		rows := [][]string{{"limit on " + reply.GetMetric(), objective, "best cell", "plausible cells"}}
		for _, t := range reply.GetTradeOffs() {
			value, cell := "-", "none is safe"
			if best := t.GetBest(); best != nil {
				value, cell = metricText(s.study, best, objective), words.Cell(s.study, best)
			}
			rows = append(rows, []string{words.Short(t.GetLimit()), value, cell, fmt.Sprint(t.GetPlausibleCount())})
		}
		if err := printColumns(cmd.OutOrStdout(), rows); err != nil {
			return err
		}
		_, err = fmt.Fprint(cmd.OutOrStdout(), howToConfirm(s.study, reply))
		return err
	})
}

// parseLimits reads limits that are separated by commas. Its error is a predicate.
func parseLimits(list string) ([]float64, error) {
	var limits []float64
	for text := range strings.SplitSeq(list, ",") {
		if text = strings.TrimSpace(text); len(text) > 1 && text[0] == '0' && text[1] >= '0' && text[1] <= '9' {
			return nil, fmt.Errorf("has the limit %q; write numbers with a decimal point, since commas separate them", text)
		}
		limit, err := spec.ParseLimit(text)
		if err != nil {
			return nil, err
		}
		limits = append(limits, limit)
	}
	return limits, nil
}

// howToConfirm gives the line of a study file that has the search confirm some trade-offs.
func howToConfirm(study *leadlinev1.Study, reply *leadlinev1.GetTradeOffsResponse) string {
	var limits []string
	asked := words.TradeOffMetric(study) == reply.GetMetric()
	for _, t := range reply.GetTradeOffs() {
		limits = append(limits, words.Decimal(t.GetLimit()))
		asked = asked && slices.Contains(study.GetTradeOff().GetLimits(), t.GetLimit())
	}
	if asked {
		return "\nThe study's trade_off asks for each of these; \"leadline status\" says how sure the answers are.\n"
	}
	metric := reply.GetMetric()
	if !plainName.MatchString(metric) {
		metric = strconv.Quote(metric)
	}
	return fmt.Sprintf("\nThese rest on the runs so far. To confirm each by further runs, put this line in the study file,\n"+
		"apply it with \"leadline update FILE\", and run the study again. Every run is kept.\n\n"+
		"trade_off: {metric: %s, limits: [%s]}\n", metric, strings.Join(limits, ", "))
}

var plainName = regexp.MustCompile(`^\pL[\pL\d_.]*$`)
