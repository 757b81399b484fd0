package service

import (
	"fmt"
	"slices"
	"strings"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

const summaryDigits = 6

// summarize says in plain words what r says: the state, the answer, its certainty, and what was
// set aside.
func summarize(study *pb.Study, r *pb.Result) string {
	w := wording{study, r}
	sentences := []string{w.progress(), w.answer(), w.certainty(), w.setAside()}
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

type wording struct {
	study *pb.Study
	r     *pb.Result
}

func (w wording) progress() string {
	spent := number.Count(w.r.GetObservationCount(), "simulation")
	if cells := w.r.GetCellCount(); cells > 0 {
		spent += " on a grid of " + number.Count(cells, "cell")
	}
	switch w.r.GetState() {
	case pb.State_STATE_WAITING:
		return fmt.Sprintf("Waiting for %s, after %s.", number.Count(w.r.GetPendingCount(), "pending candidate"), spent)
	case pb.State_STATE_CONVERGED:
		return "Converged after " + spent + "."
	case pb.State_STATE_BUDGET_SPENT:
		return "The budget is spent after " + spent + "."
	case pb.State_STATE_INFEASIBLE:
		if w.r.GetObservationCount() == 0 {
			return "Stopped without an answer."
		}
		return "Infeasible after " + spent + "."
	default:
		return "Searching, after " + spent + "."
	}
}

func (w wording) answer() string {
	best, nearest := w.r.GetBest(), w.r.GetNearest()
	switch {
	case best != nil:
		subject := "The best cell"
		if len(w.study.GetConstraints()) > 0 {
			subject = "The best safe cell"
		}
		if w.r.GetState() != pb.State_STATE_CONVERGED {
			subject += " so far"
		}
		text := fmt.Sprintf("%s is %s, with %s", subject, w.cell(best.GetParameters()), w.metrics(best))
		if best.GetChanceOfSafe() < 1 {
			text += "; its chance of being safe is " + number.Chance(best.GetChanceOfSafe())
		}
		return text + "."
	case nearest != nil:
		return fmt.Sprintf("No simulated cell is safe. The nearest is %s%s.", w.cell(nearest.GetParameters()), w.breaches())
	case w.r.GetObservationCount() > 0:
		return "No simulated cell is safe."
	case w.r.GetFailedCount() > 0:
		return "Every simulation has failed."
	}
	return ""
}

// breaches names the constraints that the nearest cell breaks. Its values are exact, because a
// rounded one could seem to meet its limit.
func (w wording) breaches() string {
	var parts []string
	for _, c := range w.r.GetBrokenConstraints() {
		limit := c.GetMetric()
		switch {
		case c.Min != nil && c.Max != nil:
			limit = number.Unrounded(c.GetMin()) + " <= " + limit + " <= " + number.Unrounded(c.GetMax())
		case c.Min != nil:
			limit += " >= " + number.Unrounded(c.GetMin())
		default:
			limit += " <= " + number.Unrounded(c.GetMax())
		}
		value := number.Unrounded(w.r.GetNearest().GetMetrics()[c.GetMetric()])
		parts = append(parts, fmt.Sprintf("%s (%s is %s)", limit, c.GetMetric(), value))
	}
	if len(parts) == 0 {
		return ""
	}
	return ", which breaks " + conjoin(parts)
}

func (w wording) certainty() string {
	if w.r.GetObservationCount() == 0 {
		return ""
	}
	rival := "a better safe cell remains"
	if w.r.GetBest() == nil {
		rival = "some other cell is safe"
	} else if len(w.study.GetConstraints()) == 0 {
		rival = "a better cell remains"
	}
	text := fmt.Sprintf("The chance that %s is %s", rival, number.Chance(w.r.GetChanceOfBetter()))
	if n := w.r.GetPlausibleCount(); n > 0 && w.r.GetCellCount() > 0 {
		text += ", with " + number.Count(n, "cell") + " still plausible"
	}
	if w.r.GetFailedCount() > 0 {
		text += ", not counting failed cells"
	}
	return text + "."
}

func (w wording) setAside() string {
	if w.r.GetFailedCount() == 0 {
		return ""
	}
	first := w.r.GetFailedCells()[0]
	example := fmt.Sprintf("%s, with %s", w.cell(first.GetParameters()), quote(first.GetReason()))
	if w.r.GetFailedCount() == 1 {
		return "1 cell failed and was set aside, as neither safe nor unsafe: " + example + "."
	}
	return fmt.Sprintf("%d cells failed and were set aside, as neither safe nor unsafe; the first is %s.", w.r.GetFailedCount(), example)
}

func (w wording) cell(parameters map[string]float64) string {
	var parts []string
	for _, p := range w.study.GetParameters() {
		value := number.Unrounded(parameters[p.GetName()])
		if continuous := p.Min != nil && p.Step == nil; continuous {
			value = number.Rounded(parameters[p.GetName()], summaryDigits)
		}
		parts = append(parts, p.GetName()+" = "+withUnit(value, p.GetUnit()))
	}
	return strings.Join(parts, ", ")
}

// metricNames returns the objective, then each constrained metric once.
func (w wording) metricNames() []string {
	names := []string{w.study.GetObjective().GetMetric()}
	for _, c := range w.study.GetConstraints() {
		if !slices.Contains(names, c.GetMetric()) {
			names = append(names, c.GetMetric())
		}
	}
	return names
}

// metrics gives the cell's values; for a noisy metric, its estimate and interval.
func (w wording) metrics(cell *pb.SimulatedCell) string {
	var parts []string
	for _, name := range w.metricNames() {
		unit := ""
		if i := slices.IndexFunc(w.study.GetMetrics(), func(m *pb.Metric) bool { return m.GetName() == name }); i >= 0 {
			unit = w.study.GetMetrics()[i].GetUnit()
		}
		text := withUnit(number.Rounded(cell.GetMetrics()[name], summaryDigits), unit)
		if e := cell.GetEstimates()[name]; e.GetLower() < e.GetUpper() {
			const digits = 4
			text = fmt.Sprintf("about %s (95%% interval %s to %s)",
				withUnit(number.Rounded(e.GetMedian(), digits), unit), number.Rounded(e.GetLower(), digits), number.Rounded(e.GetUpper(), digits))
		}
		parts = append(parts, name+" "+text)
	}
	return conjoin(parts)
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
