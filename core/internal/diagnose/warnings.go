package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
)

// A Warning is something that could change a decision. Its code keeps its meaning for good, and is
// listed in result.proto.
type Warning struct{ Code, Message string }

// BestUnconfirmed is for a study that has ended with its own question open.
var BestUnconfirmed = Warning{
	"best_unconfirmed",
	"The answers under the trade-off's limits are confirmed, but the best cell without such a limit is only the best that was met on the way. To confirm it too, add a limit that every cell meets.",
}

// wideRatio is the three decades beyond which a linear scale crowds most of them into a corner.
const wideRatio = 1000

type warnings []Warning

func (w *warnings) addIf(condition bool, code, format string, args ...any) {
	if condition {
		*w = append(*w, Warning{code, fmt.Sprintf(format, args...)})
	}
}

// Warnings returns what a reader must know before trusting the answers, the study's own first.
func Warnings(fit *emulate.Fit, answers []*match.Answer) []Warning {
	var w warnings
	for d, axis := range fit.Space.Axes {
		w.addIf(!axis.Log && axis.Labels == nil && axis.Min > 0 && axis.Max > wideRatio*axis.Min && (axis.Levels == nil || len(axis.Levels) > 2), "wide_range",
			"%s runs from %s to %s on a linear scale, so the search hardly looks at its small values. If its order of magnitude is what matters, give it scale: SCALE_LOG.",
			axis.Name, fault.Number(axis.Min), fault.Number(axis.Max))
		w.edge(d, answers)
	}
	w.repeats(fit)
	for _, e := range fit.Distinct() {
		w.emulator(fit, e)
	}
	w.failingRegions(fit, answers)
	w.addIf(fit.Futile, "mostly_failed",
		"The search gave up, because nearly every run gave no metrics (%d cells). Mend the simulator, or narrow the ranges to where it works.", len(fit.Failed)+len(fit.Abandoned))
	w.addIf(fit.LengthIgnored(), "iterations_ignored",
		"Short and long runs of the same cells gave the very same metrics, so the simulator seems to ignore the number of iterations. Short runs then save nothing, and the cost is understated. Only full runs follow.")
	return w
}

// edge warns once for an axis, of the first answer that lies at one of its ends. An answer at the
// objective's cap could be no better in a wider range.
func (w *warnings) edge(d int, answers []*match.Answer) {
	i := slices.IndexFunc(answers, func(a *match.Answer) bool {
		axis, capped := a.Rules.Axes[d], len(a.Safe()) > 0 && (a.Goal().Tied || a.Metrics()[0].Flat)
		return len(a.Safe()) > 0 && !a.Incidental && a.Seeks() && !capped && axis.Labels == nil && (axis.Levels == nil || len(axis.Levels) > 2) &&
			a.Rules.Has(a.Best().Cell, d) && (a.Best().Cell[d] == axis.Min || a.Best().Cell[d] == axis.Max)
	})
	if i < 0 {
		return
	}
	a, subject := answers[i], "The best cell"
	if i > 0 {
		subject = "The best cell of one of the answers"
	}
	w.addIf(true, "edge_of_range", "%s is at the edge of the range of %s (%s), so a wider range might hold a better one.",
		subject, a.Rules.Axes[d].Name, fault.Number(a.Best().Cell[d]))
}

// repeats warns once for all the metrics in which runs of one cell disagree.
func (w *warnings) repeats(fit *emulate.Fit) {
	var averaged, noisy []string
	for _, e := range fit.Distinct() {
		if e.Unrepeatable {
			noisy = append(noisy, e.Name)
		} else if !e.Noisy && cellsThatDisagree(fit, e.Name) > 0 {
			averaged = append(averaged, e.Name)
		}
	}
	w.addIf(averaged != nil, "not_repeatable",
		"Runs of the same cell gave different values of %s (cells affected: %d), and their mean is taken as exact. Declare a metric noisy if it is.",
		strings.Join(averaged, " and "), cellsThatDisagree(fit, averaged...))
	w.addIf(noisy != nil, "not_repeatable",
		"The simulator is not repeatable: runs of the same cell gave different values of %s (cells affected: %d), so it is treated as noisy. A fixed seed would be cheaper: give the simulator the candidate's seed.",
		strings.Join(noisy, " and "), cellsThatDisagree(fit, noisy...))
}

func cellsThatDisagree(fit *emulate.Fit, metrics ...string) int {
	return len(list.Filter(fit.Evidence, func(r *emulate.Record) bool { return slices.ContainsFunc(metrics, r.Disagrees) }))
}

func (w *warnings) emulator(fit *emulate.Fit, e *emulate.Emulator) {
	if e.Flat {
		w.addIf(e.Objective && len(fit.Evidence) >= fewestChecked, "constant_objective",
			"%s is the same in all %d simulated cells. The simulator may ignore its arguments.", e.Name, len(fit.Evidence))
		return
	}
	v := Validate(e)
	w.addIf(v.poor(), "poor_coverage",
		"Coverage is poor for %s: %.0f%% of the cells are inside their leave-one-out 95%% interval. The emulator is too sure of itself, so ask for more certainty.", e.Name, 100*v.Coverage)
}
