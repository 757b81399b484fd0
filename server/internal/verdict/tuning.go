package verdict

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/spec"
)

func (w wording) noun() string {
	if w.Models() >= 0 {
		return "rule"
	}
	return "cell"
}

// tunedLeader names the answer of a study that is tuned to a target. It reports false where the answer is
// better told as that of any search: if there is none, or another limit stands in its way.
func (w wording) tunedLeader() (text string, ok bool) {
	best, nearest := w.answer.Best, w.answer.Nearest
	with := func(c *core.SimulatedCell) string { return w.cell(c.Cell) + ", with " + w.metrics(*c) }
	noTarget := func(c core.Constraint) bool { _, isTarget := c.Target(); return !isTarget }
	switch {
	case !w.answer.Tuned, len(w.answer.NeverWorked) > 0:
		return "", false
	case len(w.answer.Answers) > 0 && w.Study.GetObjective().GetMetric() == "":
		return "", best != nil || nearest != nil // No answer is better than another.
	case w.answer.OtherSide != nil:
		return fmt.Sprintf("No %s meets the target. The nearest is %s. On the other side is %s.", w.noun(), with(best), with(w.answer.OtherSide)), true
	case best != nil && len(w.answer.Answers)+len(w.answer.RunnersUp) > 0 && w.Study.GetObjective().GetMetric() != "":
		return fmt.Sprintf("The best tuned %s is %s.", w.noun(), with(best)), true
	case best != nil:
		return fmt.Sprintf("The tuned %s is %s.", w.noun(), with(best)), true
	case nearest == nil || slices.ContainsFunc(w.answer.BrokenConstraints, noTarget):
		return "", false
	}
	return fmt.Sprintf("No simulated %s meets the target. The nearest is %s.", w.noun(), with(nearest)), true
}

// targets gives the tolerance within which each target counts as met.
func (w wording) targets() string {
	var sentences []string
	for _, c := range w.Study.GetConstraints() {
		target, isTarget := spec.Target(c)
		i := slices.IndexFunc(w.answer.Limits, func(limit core.Constraint) bool { return limit.Metric == c.GetMetric() })
		if !isTarget || i < 0 {
			continue
		}
		subject, tolerance := "The target of "+number.Unrounded(target), c.GetTolerance()
		if limit := w.answer.Limits[i]; w.answer.OtherSide == nil && (c.Tolerance == nil || w.answer.Noisy) {
			tolerance = number.Rough(*limit.Max/2 - *limit.Min/2)
		} else if w.Study.GetTradeOff() != nil {
			subject = "A target"
		}
		if tolerance > 0 {
			sentences = append(sentences, fmt.Sprintf("%s for %s counts as met within %s.", subject, c.GetMetric(), withUnit(number.Unrounded(tolerance), w.unit(c.GetMetric()))))
		}
	}
	return strings.Join(slices.Compact(sentences), " ")
}

// limitNoun is what the limits of the study's trade-off are.
func (w wording) limitNoun() string {
	metric := w.Study.GetTradeOff().GetMetric()
	for i, c := range w.Study.GetConstraints() {
		if c.Equals != nil && (c.GetMetric() == metric || metric == "" && i == 0) {
			return "target"
		}
	}
	return "limit"
}
