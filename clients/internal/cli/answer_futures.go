package cli

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// futuresHeader heads the columns that a study with statistics adds after the metrics.
func futuresHeader(study *leadlinev1.Study) []string {
	if !words.ByFuture(study) {
		return nil
	}
	return []string{"futures", "confidence"}
}

// futuresTexts fills those columns for a cell.
func futuresTexts(study *leadlinev1.Study, cell *leadlinev1.SimulatedCell) []string {
	switch {
	case !words.ByFuture(study):
		return nil
	case cell.GetIterations() == 0:
		return []string{"-", "-"}
	case cell.Confidence == nil:
		return []string{fmt.Sprint(cell.GetIterations()), "-"}
	}
	return []string{fmt.Sprint(cell.GetIterations()), confidenceText(cell.GetConfidence())}
}

// confidenceText rounds down, so that a cell never seems to reach a confidence that it misses.
func confidenceText(confidence float64) string {
	if confidence > 0.99 {
		return "over 99%"
	}
	return fmt.Sprintf("%.0f%%", math.Floor(100*confidence+1e-9))
}

// withInterval writes a statistic with its Monte Carlo interval.
func withInterval(study *leadlinev1.Study, cell *leadlinev1.SimulatedCell, name string, rivals ...float64) string {
	text := words.Metric(study, name, cell.GetMetrics()[name], rivals...)
	if interval := cell.GetIntervals()[name]; interval != nil {
		text += fmt.Sprintf(" (%s to %s)", words.Metric(study, name, interval.GetLower()), words.Metric(study, name, interval.GetUpper()))
	}
	return text
}

// freshRow is the row below an answer that has run fresh futures. It has so many columns before the metrics.
func freshRow(study *leadlinev1.Study, cell *leadlinev1.SimulatedCell, before int) [][]string {
	if len(cell.GetFreshMetrics()) == 0 {
		return nil
	}
	row := append([]string{"  fresh futures"}, make([]string, max(before-1, 0))...)
	for _, name := range words.NeededMetrics(study) {
		row = append(row, words.Metric(study, name, cell.GetFreshMetrics()[name]))
	}
	return [][]string{append(row, fmt.Sprint(study.GetIterations().GetFresh()), "")}
}

// otherStatistics gives the best cell's statistics that play no part in the search.
func otherStatistics(study *leadlinev1.Study, result *leadlinev1.Result) string {
	var texts []string
	for _, name := range slices.Sorted(maps.Keys(study.GetStatistics())) {
		if _, known := result.GetBest().GetMetrics()[name]; known && !slices.Contains(words.NeededMetrics(study), name) {
			texts = append(texts, name+"="+withInterval(study, result.GetBest(), name))
		}
	}
	return strings.Join(texts, ", ")
}

// monteCarloText says what the brackets and the confidence mean.
func monteCarloText(study *leadlinev1.Study, result *leadlinev1.Result) string {
	if len(result.GetBest().GetIntervals())+len(result.GetNearest().GetIntervals()) == 0 {
		return ""
	}
	if isTuning(study, result) {
		return "In brackets are 95% intervals for the value over endless futures. A target is met in the futures that were run."
	}
	return fmt.Sprintf("In brackets are 95%% intervals for the value over endless futures. Confidence is the probability that the %s is safe there.",
		answerNoun(study))
}
