package diagnose

import (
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
	w.addIf(len(fit.Fallen) > 0,
		"Some simulated cells (%d) are far worse than the others suggest, as with a collapse or a penalty, and the cells among them are assumed to be no better.", len(fit.Fallen))
	return w
}
