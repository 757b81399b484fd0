package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// answerNoun is what a study's answers are.
func answerNoun(study *leadlinev1.Study) string {
	if study.GetAcross() != nil {
		return "rule"
	}
	return "cell"
}

// questionName writes a variant and a limit as "rule=A, limit 0.1 on iav".
func questionName(study *leadlinev1.Study, variant words.Point, limit *float64) string {
	name := words.Cell(study, variant)
	if limit != nil && limitHeading(study) == "target" {
		name += ", target " + words.Short(*limit)
	} else if limit != nil {
		name += fmt.Sprintf(", limit %s on %s", words.Short(*limit), words.TradeOffMetric(study))
	}
	return strings.TrimPrefix(name, ", ")
}

// choices returns the parameters that an answer sets, but for some.
func choices(study *leadlinev1.Study, except ...string) []string {
	return slices.DeleteFunc(words.ParameterNames(study), func(name string) bool {
		return name == study.GetAcross().GetParameter() || slices.Contains(except, name)
	})
}

// valueTexts returns a point's value of each named parameter, or a dash.
func valueTexts(point words.Point, names []string) []string {
	texts := make([]string, len(names))
	for i, name := range names {
		text, _ := words.Value(point, name)
		texts[i] = words.Label(cmp.Or(text, "-"))
	}
	return texts
}

// metricTexts writes a cell's metrics, with enough digits to rank it among its rivals.
func metricTexts(study *leadlinev1.Study, cell *leadlinev1.SimulatedCell, rivals ...*leadlinev1.SimulatedCell) []string {
	var texts []string
	for _, name := range words.NeededMetrics(study) {
		texts = append(texts, metricText(study, cell, name, rivals...))
	}
	return append(texts, futuresTexts(study, cell)...)
}

// metricText gives a noisy or predicted metric as its estimate and 95% interval, and another as it
// was observed.
func metricText(study *leadlinev1.Study, cell *leadlinev1.SimulatedCell, name string, rivals ...*leadlinev1.SimulatedCell) string {
	var others []float64
	for _, rival := range rivals {
		if name == study.GetObjective().GetMetric() {
			others = append(others, rival.GetMetrics()[name])
		}
	}
	text := func(value float64) string { return words.Metric(study, name, value) }
	value, observed := cell.GetMetrics()[name]
	switch e := cell.GetEstimates()[name]; {
	case observed && cell.GetIntervals()[name] != nil:
		return withInterval(study, cell, name, others...)
	case e.GetLower() < e.GetUpper():
		return fmt.Sprintf("%s (%s to %s)", text(e.GetMedian()), text(e.GetLower()), text(e.GetUpper()))
	case observed:
		return words.Metric(study, name, value, others...)
	case e != nil:
		return text(e.GetMedian())
	}
	return "-"
}

// leadersTable has the best cell and those that come next, or nothing.
func leadersTable(study *leadlinev1.Study, result *leadlinev1.Result) [][]string {
	parameters := choices(study)
	rows := [][]string{slices.Concat([]string{""}, parameters, words.NeededMetrics(study), futuresHeader(study))}
	runnersUp := result.GetRunnersUp()[:min(len(result.GetRunnersUp()), cellsShown)]
	rivals := append(slices.Clip(runnersUp), result.GetBest())
	add := func(label string, cell *leadlinev1.SimulatedCell) {
		if cell != nil {
			rows = append(rows, slices.Concat([]string{label}, valueTexts(cell, parameters), metricTexts(study, cell, rivals...)))
			rows = append(rows, freshRow(study, cell, 1+len(parameters))...)
		}
	}
	if len(result.GetAnswers()) > 0 {
		title := "best of all"
		if result.GetPlausibleCount() > 0 || result.GetState() == leadlinev1.State_STATE_NOT_KNOWN {
			title += ", not settled"
		}
		add(title, result.GetBest())
		return rows
	}
	add("best", result.GetBest())
	add("nearest to safe", result.GetNearest())
	for _, cell := range runnersUp {
		add("runner-up", cell)
	}
	return rows
}

// answersTable has a row for each variant and limit.
func answersTable(study *leadlinev1.Study, result *leadlinev1.Result) [][]string {
	parameters := choices(study, study.GetForEach()...)
	header := slices.Clone(study.GetForEach())
	if study.GetTradeOff() != nil {
		header = append(header, "limit on "+words.TradeOffMetric(study))
	}
	before := len(header) + len(parameters)
	header = slices.Concat(header, parameters, words.NeededMetrics(study), futuresHeader(study))
	if study.GetAcross() != nil {
		header = append(header, "binding "+study.GetAcross().GetParameter())
	}
	rows := [][]string{append(header, "chance of better")}
	for _, answer := range result.GetAnswers() {
		row, best := valueTexts(answer, study.GetForEach()), answer.GetBest()
		if study.GetTradeOff() != nil {
			row = append(row, words.Decimal(answer.GetLimit()))
		}
		row = slices.Concat(row, valueTexts(best, parameters), metricTexts(study, best))
		if study.GetAcross() != nil {
			row = append(row, words.Label(cmp.Or(best.GetBindingModel(), "-")))
		}
		rows = append(rows, append(row, sureness(study, answer)))
		rows = append(rows, freshRow(study, best, before)...)
	}
	return rows
}

// sureness says how far an answer is settled.
func sureness(study *leadlinev1.Study, answer *leadlinev1.Answer) string {
	text := fmt.Sprintf("%.1f%%", 100*answer.GetChanceOfBetter())
	switch {
	case answer.GetState() == leadlinev1.State_STATE_NOT_KNOWN:
		return "not known: " + answer.GetNotKnown()
	case answer.GetBest() == nil && answer.GetState() == leadlinev1.State_STATE_INFEASIBLE:
		text = "nothing is safe"
	case answer.GetBest() == nil:
		text = "nothing safe yet"
	case answer.GetChanceOfBetter() < 0.001:
		text = "under 0.1%"
	case answer.GetChanceOfBetter() > 0.999:
		text = "over 99.9%"
	}
	if answer.GetBest() == nil && answer.GetNearest() != nil {
		return fmt.Sprintf("%s; the nearest is %s", text, words.Cell(study, answer.GetNearest()))
	}
	if answer.GetBest() != nil && answer.GetState() != leadlinev1.State_STATE_CONVERGED {
		return text + ", not settled"
	}
	return text
}

// modelsTable shows the best rule, or else the nearest to safe, under each model.
func modelsTable(study *leadlinev1.Study, result *leadlinev1.Result) [][]string {
	model, rule, title := study.GetAcross().GetParameter(), result.GetBest(), "best under "
	if rule == nil {
		rule, title = result.GetNearest(), "nearest under "
	}
	rows := [][]string{slices.Concat([]string{title + model}, words.NeededMetrics(study), futuresHeader(study), []string{""})}
	for _, under := range rule.GetModels() {
		name, _ := words.Value(under, model)
		remark := "safe"
		if !under.GetSafe() {
			remark = "unsafe"
		}
		if onlyTargets := !slices.ContainsFunc(study.GetConstraints(), func(c *leadlinev1.Constraint) bool { return c.Equals == nil }); onlyTargets && isTuning(study, result) {
			remark = ""
		} else if under.GetObservationCount() == 0 {
			remark = "not run; predicted " + remark
		}
		if name == rule.GetBindingModel() {
			remark += "; binds"
		}
		rows = append(rows, slices.Concat([]string{words.Label(name)}, metricTexts(study, under), []string{remark}))
	}
	return rows
}

// modelsText says how a rule's figures come from its models, and which stand in the way of a safe rule.
func modelsText(study *leadlinev1.Study, result *leadlinev1.Result) string {
	models := len(cmp.Or(result.GetBest(), result.GetNearest()).GetModels())
	if models < 2 {
		return ""
	}
	objective := study.GetObjective().GetMetric()
	means := []string{objective}
	for _, c := range study.GetConstraints() {
		if c.Equals != nil {
			means = append(means, c.GetMetric())
		}
	}
	limited := slices.DeleteFunc(words.NeededMetrics(study), func(name string) bool { return slices.Contains(means, name) })
	means = slices.DeleteFunc(slices.Compact(means), func(name string) bool { return name == "" })
	text := fmt.Sprintf("A rule's figures are its means over the %d models.", models)
	if len(limited) > 0 && len(means) > 0 && study.GetAcross().GetSafe() != leadlinev1.Safe_SAFE_ON_AVERAGE {
		text = fmt.Sprintf("A rule has its mean over the %d models for %s, and its worst value for %s.", models, words.List(means, len(means)), words.List(limited, len(limited)))
	}
	if blocking := result.GetBlockingModels(); len(blocking) > 0 {
		text += fmt.Sprintf(" In the way of a safe rule: %s.", words.Quoted(blocking))
	}
	return text
}

// costDigits is how precisely the summary gives a cost, too.
const costDigits = 3

// spent says what a search has cost so far: "23 simulations", or with iterations
// "40 short and 6 full runs, 8.5 full runs' worth (1.9% of the grid's 451)".
func spent(study *leadlinev1.Study, result *leadlinev1.Result) string {
	if study.GetIterations() == nil {
		return words.Count(result.GetObservationCount(), "simulation")
	}
	text := fmt.Sprintf("%d short and %s, %s full runs' worth", result.GetShortCount(),
		words.Count(result.GetObservationCount()-result.GetShortCount(), "full run"), words.Rounded(result.GetCost(), costDigits))
	if words.ByFuture(study) {
		text = fmt.Sprintf("%s of futures, %s full runs' worth", words.Count(result.GetObservationCount(), "block"), words.Rounded(result.GetCost(), costDigits))
	}
	if cells := result.GetCellCount(); cells > 0 {
		text += fmt.Sprintf(" (%s%% of the grid's %d)", words.Rounded(100*result.GetCost()/float64(cells), 2), cells)
	}
	return text
}

// costText says what a search has cost, and how long it took.
func costText(study *leadlinev1.Study, result *leadlinev1.Result) string {
	if result.GetObservationCount() == 0 {
		return ""
	}
	text := spent(study, result)
	if rounds := result.GetRoundCount(); rounds > 0 {
		text += " in " + words.Count(rounds, "round")
	}
	switch {
	case study.GetIterations() != nil && result.GetElapsed() > 0:
		text += fmt.Sprintf(". With a processor for each run, that takes as long as %s full runs", words.Rounded(result.GetElapsed(), costDigits))
	case study.GetIterations() == nil && result.GetCellCount() > 0:
		text += ", on a grid of " + words.Count(result.GetCellCount(), "cell")
	}
	return text + "."
}
