package diagnose

import (
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
)

// sparse is the multiple of the cells with runs from which a grid has room for a peak between them.
const sparse = 2

// Assumptions returns what the answers' certainty takes for granted, a sentence each.
func Assumptions(fit *emulate.Fit) []string {
	if len(fit.Emulators) == 0 || fit.TooEarly || len(fit.Tried()) == fit.Space.Size() {
		return nil
	}
	var w notes
	objective := fit.Emulators[0]
	switch {
	case objective.Constant:
		w.addIf(true, "It is assumed that %s is the same in the cells that were not simulated.", objective.Name)
	case objective.Cap != nil:
		w.addIf(true, "Many cells tie on %s at %s, so that is assumed to be a cap which no cell passes.", objective.Name, fault.Number(*objective.Cap))
	default:
		w.addIf(fit.Space.Continuous() || fit.Space.Size() > sparse*len(fit.Seen()),
			"It is assumed that the metrics change smoothly between the simulated cells, so a narrow peak could be missed.")
	}
	w.addIf(len(fit.Outliers) > 0,
		"Some simulated cells (%d) are far worse than the others suggest, as with a collapse or a penalty, and the cells among them are assumed to be no better.", len(fit.Outliers))
	return w
}

// MeaningOfSafe says for which futures the limits hold, if some are judged by exact values.
func MeaningOfSafe(fit *emulate.Fit) []string {
	var w notes
	w.addIf(slices.ContainsFunc(fit.Emulators, func(e *emulate.Emulator) bool {
		return !e.Objective && !e.Noisy && e.Confidence == 0 && !e.Target && e.Focus.Lo != e.Focus.Hi
	}), "Safe means safe in the futures that were run. With other futures, a cell close to a limit may break it.")
	for _, e := range fit.Distinct() {
		w.addIf(e.Shared, "Repeated runs gave the very same %s, so all runs share its standard error, and more runs would not narrow its interval.", e.Name)
	}
	return w
}
