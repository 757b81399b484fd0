package cli

import (
	"cmp"
	"maps"
	"slices"

	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// mostTunedMetrics bounds the columns of metrics that the search does not need.
const mostTunedMetrics = 8

// isTuning reports whether a study's answers are told as procedures that are tuned to a target. One that
// has only a min equal to its max, and an objective, is told like any search while it meets that value.
func isTuning(study *leadlinev1.Study, result *leadlinev1.Result) bool {
	return result.GetOtherSide() != nil || study.GetObjective().GetMetric() == "" ||
		slices.ContainsFunc(study.GetConstraints(), func(c *leadlinev1.Constraint) bool { return c.Equals != nil })
}

// tuningTable has a row for each procedure and target, with the tuned values and every metric.
func tuningTable(study *leadlinev1.Study, result *leadlinev1.Result) [][]string {
	answers := result.GetAnswers()
	if len(answers) == 0 {
		answers = []*leadlinev1.Answer{{State: result.GetState(), Best: result.GetBest(), Nearest: result.GetNearest(), OtherSide: result.GetOtherSide()}}
	}
	parameters, metrics := choices(study, study.GetForEach()...), tunedMetrics(study, answers)
	question := slices.Clone(study.GetForEach())
	if study.GetTradeOff() != nil {
		question = append(question, limitHeading(study))
	}
	rows := [][]string{slices.Concat(question, parameters, metrics, []string{""})}
	add := func(question []string, cell *leadlinev1.SimulatedCell, remark string) {
		row := slices.Concat(question, valueTexts(cell, parameters))
		for _, name := range metrics {
			row = append(row, metricText(study, cell, name))
		}
		rows = append(rows, append(row, remark))
	}
	for _, a := range answers {
		asked, cell, blank := valueTexts(a, study.GetForEach()), cmp.Or(a.GetBest(), a.GetNearest()), make([]string, len(question))
		if study.GetTradeOff() != nil {
			asked = append(asked, words.Decimal(a.GetLimit()))
		}
		if cell != nil || len(question) > 0 {
			add(asked, cell, tuningRemark(a))
		}
		if fresh := cell.GetFreshMetrics(); len(fresh) > 0 {
			add(blank, &leadlinev1.SimulatedCell{Parameters: cell.GetParameters(), Labels: cell.GetLabels(), Metrics: fresh}, "on fresh futures")
		}
		if a.GetOtherSide() != nil {
			add(blank, a.GetOtherSide(), "on the other side")
		}
	}
	for _, cell := range result.GetRunnersUp()[:min(len(result.GetRunnersUp()), cellsShown)] {
		if len(question) == 0 && result.GetOtherSide() == nil {
			add(nil, cell, "also on the target")
		}
	}
	return rows
}

// limitHeading heads the limits of a trade-off, which may be targets.
func limitHeading(study *leadlinev1.Study) string {
	metric := words.TradeOffMetric(study)
	if slices.ContainsFunc(study.GetConstraints(), func(c *leadlinev1.Constraint) bool { return c.GetMetric() == metric && c.Equals != nil }) {
		return "target"
	}
	return "limit on " + metric
}

// tunedMetrics returns the needed metrics, and then the others that the answers have.
func tunedMetrics(study *leadlinev1.Study, answers []*leadlinev1.Answer) []string {
	needed, others := words.NeededMetrics(study), map[string]float64{}
	for _, a := range answers {
		maps.Copy(others, cmp.Or(a.GetBest(), a.GetNearest()).GetMetrics())
	}
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(others)), func(name string) bool { return slices.Contains(needed, name) })
	return append(needed, names[:min(len(names), mostTunedMetrics)]...)
}

func tuningRemark(a *leadlinev1.Answer) string {
	settled := a.GetState() == leadlinev1.State_STATE_CONVERGED || a.GetState() == leadlinev1.State_STATE_INFEASIBLE
	switch {
	case a.GetNotKnown() != "":
		return "not known: " + a.GetNotKnown()
	case a.GetBest() == nil && a.GetState() == leadlinev1.State_STATE_NOT_KNOWN:
		return "not known; this is the nearest that worked"
	case a.GetBest() == nil && settled:
		return "no answer; this is the nearest"
	case a.GetBest() == nil:
		return "not tuned yet"
	case a.GetOtherSide() != nil:
		return "nearest to the target"
	case !settled:
		return "tuned, not settled"
	}
	return "tuned"
}
