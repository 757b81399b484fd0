package verdict

import (
	"fmt"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// progressLine is what every client shows after a round.
func (w wording) progressLine() string {
	all, short := w.r.GetObservationCount(), w.r.GetShortCount()
	spent := number.Count(all, "simulation")
	if w.ByFuture() {
		spent = fmt.Sprintf("%s (%s full runs' worth)", number.Count(all, "block"), number.Rounded(w.r.GetCost(), 3))
	} else if w.Study.GetIterations() != nil {
		spent = fmt.Sprintf("%d short and %s (%s full runs' worth)", short, number.Count(all-short, "full run"), number.Rounded(w.r.GetCost(), 3))
	}
	if all == 0 {
		return spent + ", no answer yet"
	}
	if w.answer.Tuned && len(w.answer.Answers) > 0 && w.Study.GetObjective().GetMetric() == "" {
		return spent + ", " + w.workLeft()
	}
	return spent + ", " + w.workLeft() + ", " + w.bestSoFar()
}

// workLeft says how far the search is from its end. With several questions it goes by those that are
// open, since the best of all may be settled long before them, or never be asked for.
func (w wording) workLeft() string {
	plausible, chance, settled := w.r.GetPlausibleCount(), w.r.GetChanceOfBetter(), ""
	if answers := w.r.GetAnswers(); len(answers) > 0 {
		plausible, chance = 0, 0
		count := 0
		for _, a := range answers {
			plausible, chance = plausible+a.GetPlausibleCount(), max(chance, a.GetChanceOfBetter())
			if a.GetState() == pb.State_STATE_CONVERGED || a.GetState() == pb.State_STATE_INFEASIBLE {
				count++
			}
		}
		settled = fmt.Sprintf("%d of %s settled, ", count, number.Count(len(answers), "answer"))
	}
	switch {
	case w.answer.Tuned && w.finished():
		return settled + "nothing left to tune"
	case w.answer.Tuned:
		return settled + "still tuning"
	case w.r.GetCellCount() == 0: // A continuous space has no cells to count.
		return settled + "chance of better " + number.Chance(chance)
	case plausible == 0 && w.r.GetState() < pb.State_STATE_CONVERGED:
		return settled + "only confirming runs left"
	}
	return settled + number.Count(plausible, "plausible cell") + " left"
}

func (w wording) bestSoFar() string {
	best, objective := w.answer.Best, w.Study.GetObjective().GetMetric()
	switch {
	case best == nil && w.ByFuture():
		return "no answer yet"
	case best == nil && w.r.GetShortCount() == w.r.GetObservationCount():
		return "no full run yet"
	case best == nil && w.answer.Tuned && w.answer.Nearest != nil:
		return "nearest at " + w.briefCell(w.answer.Nearest.Cell)
	case best == nil:
		return "nothing safe yet"
	}
	at := w.briefCell(best.Cell)
	if objective == "" {
		return "tuned at " + at
	}
	// The estimate, since the mean of a noisy leader's runs is more luck than that.
	return fmt.Sprintf("best %s=%s at %s", objective, number.Rounded(best.Estimates[objective].Median, 4), at)
}

// briefCell writes a cell as the lines of single runs do: "rule=A F=0.38".
func (w wording) briefCell(cell core.Cell) string {
	var pairs []string
	numbers, labels := w.Named(cell)
	for _, name := range w.Names {
		if value, ok := numbers[name]; ok {
			pairs = append(pairs, name+"="+number.Rounded(value, summaryDigits))
		} else if label, ok := labels[name]; ok {
			pairs = append(pairs, name+"="+label)
		}
	}
	return strings.Join(pairs, " ")
}
