package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/replay"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// wrongSeedsShown is how many seeds a summary in words names.
const wrongSeedsShown = 10

// printVerdicts compares a run's answers with the whole table.
func printVerdicts(out io.Writer, study *leadlinev1.Study, run replay.Run) {
	fmt.Fprintln(out)
	if len(run.Answers) == 0 {
		fmt.Fprintln(out, verdict(study, run.Best))
		return
	}
	right := 0
	for _, v := range run.Answers {
		if v.Right {
			right++
		} else {
			fmt.Fprintf(out, "%s: %s\n", questionName(study, v.Variant, v.Limit), verdict(study, v))
		}
	}
	if !run.Best.Right && run.Result.GetPlausibleCount() == 0 { // Otherwise it was not claimed to be the best.
		fmt.Fprintln(out, "The best of all:", verdict(study, run.Best))
	}
	fmt.Fprintf(out, "Right answers, by the whole table: %d of %d.\n", right, len(run.Answers))
}

func verdict(study *leadlinev1.Study, v replay.Verdict) string {
	noun := answerNoun(study)
	switch {
	case v.Right && v.Best == nil:
		return fmt.Sprintf("That is right: no %s of the whole table is safe.", noun)
	case v.Right && study.GetObjective() == nil:
		return fmt.Sprintf("That is right: by the whole table, the %s meets the target or is the nearest to it.", noun)
	case v.Right:
		return fmt.Sprintf("That is right: no safe %s of the whole table is better.", noun)
	case v.Unsafe:
		return fmt.Sprintf("The table does not show that %s to be safe. Its best safe one: %s.", noun, ruleText(study, v.Best))
	case !v.Answered:
		return fmt.Sprintf("The search missed the table's best safe %s, %s.", noun, ruleText(study, v.Best))
	}
	return fmt.Sprintf("That is %.2g%% short of the table's best safe %s, %s.", v.Miss, noun, ruleText(study, v.Best))
}

func ruleText(study *leadlinev1.Study, rule *replay.Rule) string {
	if rule == nil {
		return "none is safe"
	}
	metrics := words.Metrics(study, rule.Metrics)
	if study.GetAcross() != nil {
		metrics = "on average " + metrics
	}
	return fmt.Sprintf("%s (%s)", words.Cell(study, rule), metrics)
}

func printSummary(out io.Writer, finished *replay.Table, s replay.Summary, asJSON bool) error {
	if asJSON {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(s)
	}
	share := func(part, all int) string {
		return fmt.Sprintf("%d of %d (%.1f%%)", part, all, 100*float64(part)/float64(all))
	}
	rows := [][]string{
		{fmt.Sprintf("best of %s", words.Count(s.Cells, "cell")), ruleText(finished.Study(), finished.Best())},
		{"right answers", share(s.RightAnswers, s.Answers)},
	}
	if s.Answers > s.Runs {
		rows = append(rows, []string{"searches with all right", share(s.Right, s.Runs)}, []string{"best of all right", share(s.RightBests, s.Runs)})
	}
	if s.UnsafeAnswers > 0 {
		rows = append(rows, []string{"unsafe answers", share(s.UnsafeAnswers, s.Answers)})
	}
	spent := []string{"mean simulations", fmt.Sprintf("%.2f (at most %d)", s.MeanSimulations, s.MostSimulations)}
	if words.ByFuture(finished.Study()) {
		spent = []string{"mean cost", fmt.Sprintf("%.2f full runs' worth (at most %.2f)", s.MeanCost, s.MostCost)}
	}
	rows = append(rows, spent,
		[]string{"mean rounds", fmt.Sprintf("%.2f (at most %d)", s.MeanRounds, s.MostRounds)},
		[]string{"worst miss", fmt.Sprintf("%.3g%%", s.WorstMiss)},
	)
	if wrong := s.WrongSeeds; len(wrong) > 0 {
		seeds := strings.Trim(fmt.Sprint(wrong[:min(len(wrong), wrongSeedsShown)]), "[]")
		if len(wrong) > wrongSeedsShown {
			seeds += " ..."
		}
		rows = append(rows, []string{"wrong seeds", seeds})
	}
	return printColumns(out, rows)
}
