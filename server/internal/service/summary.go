package service

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

const (
	summaryDigits = 6
	// mostNamed bounds the cells that the summary names beside the best.
	mostNamed = 3
)

// summarize says in plain words what a result says: the state, the answer, its certainty, and what
// was set aside. The warnings temper it but are not repeated, since clients show them beside it.
func summarize(study *pb.Study, result *pb.Result, answer core.Result, history core.History) string {
	w := wording{study: study, r: result, answer: answer, constrained: len(study.GetConstraints()) > 0}
	cells := map[cellKey]bool{}
	for _, o := range history.Observations {
		if offGrid(o) {
			w.offGrid++
		} else {
			cells[keyOf(o.Cell)] = true
		}
	}
	w.simulated = len(cells)
	sentences := []string{w.progress(), w.leader(), w.certainty(), w.indistinct(), w.setAside()}
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

func offGrid(core.Observation) bool { return false }

type wording struct {
	study *pb.Study
	// r and answer are one result, as clients and as core have it.
	r           *pb.Result
	answer      core.Result
	constrained bool
	// simulated counts the study's cells that have metrics, and offGrid the runs of other cells.
	simulated, offGrid int
}

func (w wording) progress() string {
	spent := number.Count(int(w.r.GetObservationCount())-w.offGrid, "simulation")
	if cells := w.r.GetCellCount(); cells > 0 {
		spent += " on a grid of " + number.Count(cells, "cell")
	}
	if w.offGrid > 0 {
		spent += ", and " + number.Count(w.offGrid, "run") + " off the grid"
	}
	switch w.r.GetState() {
	case pb.State_STATE_WAITING:
		return fmt.Sprintf("Waiting for %s, after %s.", number.Count(w.r.GetPendingCount(), "pending candidate"), spent)
	case pb.State_STATE_CONVERGED:
		return "Converged after " + spent + "."
	case pb.State_STATE_BUDGET_SPENT:
		return "The budget is spent after " + spent + "."
	case pb.State_STATE_INFEASIBLE:
		if w.simulated == 0 {
			return "Stopped without an answer."
		}
		return "Infeasible after " + spent + "."
	default:
		return "Searching, after " + spent + "."
	}
}

func (w wording) leader() string {
	best, nearest := w.answer.Best, w.answer.Nearest
	switch {
	case best != nil:
		subject := NameOfBest(*best, w.constrained)
		if w.r.GetState() != pb.State_STATE_CONVERGED {
			subject += " so far"
		}
		return fmt.Sprintf("%s is %s, with %s%s.", subject, w.cell(best.Cell), w.metrics(*best), w.safety(*best))
	case nearest != nil && w.noisy():
		return fmt.Sprintf("No simulated cell is likely to be safe. The nearest is %s%s%s.", w.cell(nearest.Cell), w.breaches(), w.safety(*nearest))
	case nearest != nil:
		return fmt.Sprintf("No simulated cell is safe. The nearest is %s%s.", w.cell(nearest.Cell), w.breaches())
	case w.simulated > 0:
		return "No simulated cell is safe."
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
		switch {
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
	case w.simulated == 0:
		return ""
	case w.simulated == int(w.r.GetCellCount()) && !w.noisy():
		return "Every cell has been simulated."
	}
	text := Certainty(w.answer, w.r.GetWarnings(), w.constrained)
	finished := w.r.GetState() == pb.State_STATE_CONVERGED || w.r.GetState() == pb.State_STATE_INFEASIBLE
	if n := w.r.GetPlausibleCount(); n > 0 && w.r.GetCellCount() > 0 {
		text += ", with " + number.Count(n, "cell") + " still plausible"
	}
	if w.r.GetFailedCount() > 0 {
		text += ", not counting failed cells"
	}
	if finished && w.r.GetChanceOfBetter() >= LongShots {
		text += "; no one cell is worth another run at the certainty that was asked for"
	}
	return strings.ToUpper(text[:1]) + text[1:] + "."
}

func (w wording) indistinct() string {
	objective := w.study.GetObjective().GetMetric()
	cells, gap := Indistinct(w.answer, objective)
	if len(cells) == 0 {
		return ""
	}
	var names []string
	for _, cell := range cells[:min(len(cells), mostNamed)] {
		names = append(names, "("+w.cell(cell)+")")
	}
	if len(cells) > mostNamed {
		names = append(names, number.Count(len(cells)-mostNamed, "more cell"))
	}
	return fmt.Sprintf("The noise is too large to tell the best from %s, within about %s of it in %s.",
		conjoin(names), withUnit(number.Unrounded(number.Rough(gap)), w.unit(objective)), objective)
}

func (w wording) setAside() string {
	if w.r.GetFailedCount() == 0 {
		return ""
	}
	first := w.r.GetFailedCells()[0]
	var cell core.Cell
	for _, p := range w.study.GetParameters() {
		cell = append(cell, first.GetParameters()[p.GetName()])
	}
	example := fmt.Sprintf("%s, with %s", w.cell(cell), quote(first.GetReason()))
	if w.r.GetFailedCount() == 1 {
		return "1 cell failed and was set aside, as neither safe nor unsafe: " + example + "."
	}
	return fmt.Sprintf("%d cells failed and were set aside, as neither safe nor unsafe; the first is %s.", w.r.GetFailedCount(), example)
}

func (w wording) cell(cell core.Cell) string {
	var parts []string
	for i, p := range w.study.GetParameters() {
		value := number.Unrounded(cell[i])
		if continuous := p.Min != nil && p.Step == nil; continuous {
			value = number.Rounded(cell[i], summaryDigits)
		}
		parts = append(parts, p.GetName()+" = "+withUnit(value, p.GetUnit()))
	}
	return strings.Join(parts, ", ")
}

// metrics gives the cell's objective, then each constrained metric once.
func (w wording) metrics(cell core.SimulatedCell) string {
	names := []string{w.study.GetObjective().GetMetric()}
	for _, c := range w.study.GetConstraints() {
		if !slices.Contains(names, c.GetMetric()) {
			names = append(names, c.GetMetric())
		}
	}
	for i, name := range names {
		names[i] += " " + w.value(name, cell.Estimates[name])
	}
	return conjoin(names)
}

// value gives a noisy metric's estimate and interval, never a run's own value: the leading cell's
// are likely to have been lucky. No number is rounded across a limit.
func (w wording) value(metric string, e core.Estimate) string {
	text := func(v float64) string {
		format := number.Significant(summaryDigits, v).Within(v, e.Lower, e.Upper).Until(func(f number.Format) bool {
			return !slices.ContainsFunc(w.study.GetConstraints(), func(c *pb.Constraint) bool {
				limit := core.Constraint{Min: c.Min, Max: c.Max}
				return c.GetMetric() == metric && limit.Holds(f.Round(v)) != limit.Holds(v)
			})
		})
		return number.Unrounded(format.Round(v))
	}
	value := withUnit(text(e.Median), w.unit(metric))
	if e.Lower < e.Upper {
		return fmt.Sprintf("about %s (95%% interval %s to %s)", value, text(e.Lower), text(e.Upper))
	}
	return value
}

func (w wording) unit(metric string) string {
	for _, m := range w.study.GetMetrics() {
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
