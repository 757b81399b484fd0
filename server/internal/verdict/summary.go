package verdict

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/study"
)

const (
	summaryDigits = 6
	// mostNamed bounds the cells that the summary names beside the best.
	mostNamed = 3
)

// describe says in plain words what a result says: the state, the answer, its certainty, and what
// was set aside. The warnings temper it but are not repeated, since clients show them beside it.
func describe(s *study.Settings, result *pb.Result, answer core.Result, observed []study.Run) {
	w := wording{Settings: s, r: result, answer: answer, constrained: len(s.Study.GetConstraints()) > 0}
	cells := map[study.CellKey]bool{}
	for _, r := range observed {
		switch {
		case r.OffGrid:
			w.offGrid++
		case r.Iterations > 0:
			w.shortRuns++
		default:
			cells[study.KeyOf(r.Cell)] = true
		}
	}
	if w.simulated = len(cells); s.ByFuture() {
		complete, begun := completeCells(s, observed)
		w.simulated, w.shortRuns = complete, begun-complete
	}
	sentences := []string{
		w.progress(), w.leader(), w.targets(), w.underModels(), w.monteCarlo(), w.ties(), w.certainty(), w.gain(), w.assumptions(), w.indistinct(), w.closeSecond(),
		w.againstReference(), w.answers(), w.setAside(),
	}
	result.Summary, result.Progress = paragraph(sentences...), w.progressLine()
	// This stands under a table of the leading cells, and beside the cost and the assumptions.
	result.Certainty = paragraph(w.standing(), w.targets(), w.ties(), w.certainty(), w.gain(), w.indistinct(), w.closeSecond(), w.answers())
}

func paragraph(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

// standing says what a table of the leading cells does not show.
func (w wording) standing() string {
	var sentences []string
	if w.r.GetState() == pb.State_STATE_WAITING {
		sentences = append(sentences, "The search is waiting for "+number.Count(w.r.GetPendingCount(), "pending candidate")+".")
	}
	switch best := w.answer.Best; {
	case best == nil && w.answer.Tuned && w.answer.Nearest != nil:
		sentences = append(sentences, w.leader())
	case best == nil:
		sentences = append(sentences, cmp.Or(w.leader(), "No run has given a result yet."))
	case w.safety(*best) != "" && (!w.answer.Tuned || len(w.Study.GetConstraints()) > 1):
		sentences = append(sentences, "The chance that the best is safe is "+number.Chance(best.ChanceOfSafe)+".")
	}
	return paragraph(sentences...)
}

type wording struct {
	*study.Settings
	// r and answer are one result, as clients and as core have it.
	r           *pb.Result
	answer      core.Result
	constrained bool
	// simulated counts the study's cells that have had a full run, shortRuns their other runs, and
	// offGrid the runs of other cells.
	simulated, shortRuns, offGrid int
}

func (w wording) finished() bool {
	return w.r.GetState() == pb.State_STATE_CONVERGED || w.r.GetState() == pb.State_STATE_INFEASIBLE
}

// gaveUp reports whether the search ended for its failures, and not for what it had learnt.
func (w wording) gaveUp() bool {
	return (w.finished() || w.r.GetState() == pb.State_STATE_NOT_KNOWN) && HasWarning(w.r.GetWarnings(), "mostly_failed")
}

func (w wording) progress() string {
	spent := number.Count(int(w.r.GetObservationCount())-w.offGrid, "simulation")
	if w.ByFuture() {
		spent = w.spentOnBlocks()
	} else if w.shortRuns > 0 {
		spent += fmt.Sprintf(" (%d short; %s full runs' worth)", w.shortRuns, number.Rounded(w.r.GetCost(), 3))
	}
	if cells := w.r.GetCellCount(); cells > 0 {
		spent += " on a grid of " + number.Count(cells, "cell")
	}
	if w.offGrid > 0 {
		spent += ", and " + number.Count(w.offGrid, "run") + " off the grid"
	}
	if w.gaveUp() {
		return "Gave up after " + spent + "."
	}
	switch w.r.GetState() {
	case pb.State_STATE_WAITING:
		return fmt.Sprintf("Waiting for %s, after %s.", number.Count(w.r.GetPendingCount(), "pending candidate"), spent)
	case pb.State_STATE_CONVERGED:
		return "Converged after " + spent + "."
	case pb.State_STATE_BUDGET_SPENT:
		return "The budget is spent after " + spent + "."
	case pb.State_STATE_NOT_KNOWN:
		return "Not known after " + spent + ", because of failed runs."
	case pb.State_STATE_INFEASIBLE:
		if w.Study.GetTradeOff() != nil {
			return "Infeasible under every " + w.limitNoun() + " of the trade-off, after " + spent + "."
		}
		return "Infeasible after " + spent + "."
	default:
		return "Searching, after " + spent + "."
	}
}

func (w wording) leader() string {
	if text, ok := w.tunedLeader(); ok {
		return text
	}
	best, nearest := w.answer.Best, w.answer.Nearest
	switch {
	case best != nil:
		subject := NameOfBest(*best, w.constrained)
		if w.r.GetState() != pb.State_STATE_CONVERGED || w.r.GetPlausibleCount() > 0 {
			subject += " so far"
		}
		return fmt.Sprintf("%s is %s, with %s%s.", subject, w.cell(best.Cell), w.metrics(*best), w.safety(*best))
	case len(w.answer.NeverWorked) > 0:
		return "It is not known whether any " + w.noun() + " is safe."
	case nearest != nil && len(nearest.Models) > 0:
		return fmt.Sprintf("No rule has been shown to be safe across the models. The nearest is %s%s.", w.cell(nearest.Cell), w.breaches())
	case nearest != nil && w.noisy():
		return fmt.Sprintf("No simulated cell is likely to be safe. The nearest is %s%s%s.", w.cell(nearest.Cell), w.breaches(), w.safety(*nearest))
	case nearest != nil:
		return fmt.Sprintf("No simulated cell is safe. The nearest is %s%s.", w.cell(nearest.Cell), w.breaches())
	case w.simulated > 0 && w.Models() >= 0:
		return "No rule has been shown to be safe across the models."
	case w.simulated > 0:
		return "No simulated cell is safe."
	case w.shortRuns > 0:
		return "No cell has had a full run, on which an answer must rest."
	case w.r.GetFailedCount() > 0:
		return "Every simulation has failed."
	case w.offGrid > 0:
		return "A run off the grid is never the answer."
	}
	return ""
}

func (w wording) noisy() bool {
	for _, e := range cmp.Or(w.answer.Best, w.answer.Nearest, &core.SimulatedCell{}).Estimates {
		if e.Lower < e.Upper {
			return true
		}
	}
	return false
}

func (w wording) safety(c core.SimulatedCell) string {
	if !w.constrained || !w.noisy() {
		return ""
	}
	return "; its chance of being safe is " + number.Chance(c.ChanceOfSafe)
}

// breaches names the constraints that the nearest cell breaks.
func (w wording) breaches() string {
	var parts []string
	for _, c := range w.answer.BrokenConstraints {
		limit := c.Metric
		switch target, isTarget := c.Target(); {
		case isTarget:
			limit += " == " + number.Unrounded(target)
		case c.Min != nil && c.Max != nil:
			limit = number.Unrounded(*c.Min) + " <= " + limit + " <= " + number.Unrounded(*c.Max)
		case c.Min != nil:
			limit += " >= " + number.Unrounded(*c.Min)
		default:
			limit += " <= " + number.Unrounded(*c.Max)
		}
		parts = append(parts, fmt.Sprintf("%s (%s is %s)", limit, c.Metric, w.value(c.Metric, w.answer.Nearest.Estimates[c.Metric])))
	}
	switch {
	case len(parts) == 0:
		return ""
	case w.noisy():
		return ", which probably breaks " + conjoin(parts)
	}
	return ", which breaks " + conjoin(parts)
}

func (w wording) certainty() string {
	switch {
	case w.simulated == 0, w.answer.Tuned, w.answer.Best == nil && len(w.answer.NeverWorked) > 0:
		return ""
	case w.simulated == int(w.r.GetCellCount()) && !w.noisy():
		return "Every cell has been simulated."
	}
	text := Certainty(w.answer, w.r.GetWarnings(), w.constrained)
	finished := w.finished() && !w.gaveUp()
	if n := w.r.GetPlausibleCount(); n > 0 && w.r.GetCellCount() > 0 {
		text += ", with " + number.Count(n, "cell") + " still plausible"
	}
	if finished && w.r.GetPlausibleCount() > 0 {
		return strings.ToUpper(text[:1]) + text[1:] + ", since only the limits of the trade-off were searched."
	}
	if w.r.GetFailedCount() > 0 && !w.gaveUp() && !hidden(w.answer) && !HasWarning(w.r.GetWarnings(), "failing_region") {
		text += ", not counting failed cells"
	}
	if doubt := finished && w.r.GetChanceOfBetter() >= LongShots; doubt && w.noisy() {
		text += "; the search has stopped because the noise would hide what another run could show"
	} else if doubt {
		text += "; no one cell is worth another run at the certainty that was asked for"
	}
	return strings.ToUpper(text[:1]) + text[1:] + "."
}

func (w wording) gain() string {
	objective := w.Study.GetObjective().GetMetric()
	return Gain(w.answer, w.r.GetWarnings(), objective, w.unit(objective))
}

func (w wording) ties() string {
	if w.answer.Ties == 0 {
		return ""
	}
	text := fmt.Sprintf("It ties on %s with %s", w.Study.GetObjective().GetMetric(), number.Count(w.answer.Ties, "other simulated cell"))
	if w.constrained {
		text += ", and has the most room to its limits"
	}
	return text + "."
}

func (w wording) assumptions() string {
	if !w.finished() || w.gaveUp() {
		return ""
	}
	return strings.Join(w.answer.Assumptions, " ")
}

func (w wording) indistinct() string {
	objective := w.Study.GetObjective().GetMetric()
	cells, gap := Indistinct(w.answer, objective)
	if len(cells) == 0 {
		return ""
	}
	var names []string
	for _, cell := range cells {
		names = append(names, "("+w.cell(cell)+")")
	}
	return fmt.Sprintf("The noise is too large to tell the best from %s, within about %s of it in %s.",
		conjoin(abridge(names, "cell")), withUnit(number.Unrounded(number.Rough(gap)), w.unit(objective)), objective)
}

func (w wording) setAside() string {
	if w.r.GetFailedCount() == 0 {
		return ""
	}
	first := w.r.GetFailedCells()[0]
	example := fmt.Sprintf("%s, with %s", w.pointText(first), refusal.Quote(first.GetReason()))
	if w.r.GetFailedCount() == 1 {
		return "1 cell failed and was set aside, as neither safe nor unsafe: " + example + "."
	}
	return fmt.Sprintf("%d cells failed and were set aside, as neither safe nor unsafe; the first is %s.", w.r.GetFailedCount(), example)
}

func (w wording) cell(cell core.Cell) string { return w.pointText(w.Point(cell)) }

// pointText is cellText with units, and without the last digits of a continuous parameter.
func (w wording) pointText(cell study.Point) string {
	var parts []string
	for i, p := range w.Study.GetParameters() {
		text, given := cell.GetLabels()[p.GetName()]
		if value, isNumber := cell.GetParameters()[p.GetName()]; isNumber && w.Search.Levels(i) == nil {
			text = number.Rounded(value, summaryDigits)
		} else if isNumber {
			text = number.Unrounded(value)
		} else if !given {
			continue
		}
		parts = append(parts, p.GetName()+" = "+withUnit(text, p.GetUnit()))
	}
	return strings.Join(parts, ", ")
}

// metrics gives the cell's objective, then each metric that has a limit.
func (w wording) metrics(cell core.SimulatedCell) string {
	names := w.SearchedMetrics()
	for i, name := range names {
		names[i] += " " + w.value(name, cell.Estimates[name])
	}
	return conjoin(names)
}

// digits returns how to write the numbers of an estimate. None is rounded across a limit.
func (w wording) digits(metric string, e core.Estimate) func(float64) string {
	limits := slices.Concat(w.answer.Limits, w.answer.BrokenConstraints)
	return func(v float64) string {
		format := number.Significant(summaryDigits, v).Within(v, e.Lower, e.Upper).Until(func(f number.Format) bool {
			return study.BreaksAlike(limits, metric, f.Round(v), v)
		})
		return number.Unrounded(format.Round(v))
	}
}

// value gives a noisy metric's estimate and interval, never a run's own value: the leading cell's
// are likely to have been lucky.
func (w wording) value(metric string, e core.Estimate) string {
	text := w.digits(metric, e)
	value := withUnit(text(e.Median), w.unit(metric))
	if e.Lower < e.Upper {
		return fmt.Sprintf("about %s (95%% interval %s to %s)", value, text(e.Lower), text(e.Upper))
	}
	return value
}

func (w wording) unit(metric string) string {
	for _, m := range w.Study.GetMetrics() {
		if m.GetName() == metric {
			return m.GetUnit()
		}
	}
	return ""
}

func withUnit(value, unit string) string { return strings.TrimSpace(value + " " + unit) }

// conjoin joins one or more parts as "a, b and c".
func conjoin(parts []string) string {
	last := len(parts) - 1
	if last == 0 {
		return parts[0]
	}
	return strings.Join(parts[:last], ", ") + " and " + parts[last]
}
