package cli

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const predictPageSize = 10_000

func newPredictCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "predict [STUDY]",
		Short: "Write the emulators' beliefs about cells as CSV",
		Long: `Write the emulators' beliefs as CSV, for the whole grid or for some points: each metric's median
and 95% interval, and the chances of being safe and of being better than the best.`,
		Example: "  leadline predict cod > grid.csv\n  leadline predict cod --at Ftarget=0.385,Btrigger=175000",
		Args:    cobra.MaximumNArgs(1),
	}
	at := cmd.Flags().StringArray("at", nil, "predict at this point, given as `NAME=VALUE,...`; may be repeated")
	return studyCommand(cmd, reads, func(cmd *cobra.Command, s session, _ []string) error {
		request := &leadlinev1.PredictRequest{Study: s.study.GetName(), PageSize: predictPageSize}
		for _, text := range *at {
			point, err := parsePoint(s.study, "--at", text)
			if err != nil {
				return err
			}
			request.Points = append(request.Points, point)
		}
		failures := false // Only then is there a column for what they have left unexplored.
		if result, err := s.result(cmd.Context()); err == nil {
			failures = result.GetFailedCount() > 0
		}
		// A grid can have millions of cells, so each page is written as it comes.
		for {
			page, err := s.Predict(cmd.Context(), request)
			if err != nil {
				return err
			}
			if err := writePredictions(cmd.OutOrStdout(), s.study, page.GetPredictions(), failures, request.GetPageToken() == ""); err != nil {
				return err
			}
			if request.PageToken = page.GetNextPageToken(); request.GetPageToken() == "" {
				return nil
			}
		}
	})
}

// parsePoint reads a flag's NAME=VALUE,... A comma that no parameter's name follows is part of a label.
func parsePoint(study *leadlinev1.Study, flag, text string) (*leadlinev1.Point, error) {
	labelled := map[string]bool{}
	for _, parameter := range study.GetParameters() {
		labelled[parameter.GetName()] = len(parameter.GetLabels()) > 0
	}
	point := &leadlinev1.Point{Parameters: map[string]float64{}, Labels: map[string]string{}}
	last := ""
	for pair := range strings.SplitSeq(text, ",") {
		name, value, _ := strings.Cut(pair, "=")
		name = strings.TrimSpace(name)
		number, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
		switch isLabel, known := labelled[name]; {
		case !known && labelled[last]:
			point.Labels[last] += "," + pair
			continue
		case isLabel:
			point.Labels[name] = value
		case err != nil:
			return nil, fmt.Errorf("%s has %q, which is not NAME=NUMBER, or NAME=LABEL for a labelled parameter", flag, pair)
		default:
			point.Parameters[name] = number
		}
		last = name
	}
	return point, nil
}

func writePredictions(out io.Writer, study *leadlinev1.Study, predictions []*leadlinev1.Prediction, failures, withHeader bool) error {
	parameters, metrics := words.ParameterNames(study), words.NeededMetrics(study)
	header := slices.Clone(parameters)
	for _, name := range metrics {
		header = append(header, name+"_median", name+"_lower", name+"_upper")
	}
	header = append(header, "chance_of_safe", "chance_of_better", "plausible", "score", "simulated")
	if failures {
		header = append(header, "unexplored")
	}

	rows := make([][]any, len(predictions))
	for i, p := range predictions {
		row := cellFields(parameters, p)
		for _, name := range metrics {
			estimate := p.GetEstimates()[name]
			row = append(row, estimate.GetMedian(), estimate.GetLower(), estimate.GetUpper())
		}
		rows[i] = append(row, p.GetChanceOfSafe(), p.GetChanceOfBetter(), p.GetPlausible(), p.GetScore(), p.GetSimulated(), p.GetUnexplored())[:len(header)]
	}
	var text bytes.Buffer
	if err := table.Write(&text, header, rows); err != nil {
		return err
	}
	if !withHeader {
		_, _ = text.ReadBytes('\n') // names hold no line breaks
	}
	_, err := text.WriteTo(out)
	return err
}
