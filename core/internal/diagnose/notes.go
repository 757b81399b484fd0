package diagnose

import (
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/warp"
)

type notes []string

func (n *notes) addIf(condition bool, format string, args ...any) {
	if condition {
		*n = append(*n, fmt.Sprintf(format, args...))
	}
}

// StudyNotes returns what a user should know of the fit as a whole, beyond the Warnings.
func StudyNotes(fit *emulate.Fit) []string {
	var w notes
	n := len(fit.Evidence)
	w.addIf(n > 0 && fit.TooEarly && len(fit.Tried()) != fit.Space.Size(),
		"Too few cells have results (%d), or they cover too little of the space, to rule any other out. Predictions are rough.", n)
	w.addIf(n > emulate.MaxEmulated,
		"The emulators use %d of the %d simulated cells: the best ones, and a spread of the rest. All of them count for the best cell.", emulate.MaxEmulated, n)
	return w
}

// EmulatorNotes returns what a user should know of one emulator, beyond the Warnings.
func EmulatorNotes(fit *emulate.Fit, e *emulate.Emulator) []string {
	var w notes
	name, n, likeliest := e.Name, len(e.Records), e.Posterior.Members[0]
	floored := len(list.Filter(fit.Evidence, func(r *emulate.Record) bool { return r.Means[name] < e.Warp.Floor }))
	w.addIf(e.Unmeasured,
		"The noise of %s is only a guess, since few runs have repeated a cell. Its intervals may be too narrow.", name)
	if e.Flat {
		w.addIf(e.Constant, "%s is the same in all %d simulated cells, and is taken to be constant.", name, n)
		w.addIf(n > 1 && !e.Constant && !e.Objective, "%s is the same in all %d simulated cells, so nothing is known yet of how it varies.", name, n)
		return w
	}
	w.addIf(floored > 0 && e.Warp.Kind == warp.Log,
		"%s is 0, or next to it, in %d of %d simulated cells. Its emulator works on logarithms, so such zeros are floored at %.3g there.", name, floored, len(fit.Evidence), e.Warp.Floor)
	w.addIf(e.Transform == warp.Log && e.Warp.Kind != warp.Log,
		"%s has a negative value or a limit of 0 or less, so it is emulated as it is, not as a logarithm.", name)
	w.addIf(e.Trend != likeliest.Trend && !fit.TooEarly,
		"The simulated cells are too few or too alike for the trend of %s, so a simpler one is used.", name)
	jitter := slices.Max(list.Map(e.Posterior.Members, func(m *gp.Model) float64 { return m.Jitter }))
	w.addIf(jitter > 0,
		"Some cells are so close together that a jitter of %.0e of the variance was added to fit %s.", jitter, name)
	for j, most := range e.MaxLengths {
		length, parameter := likeliest.Lengths[j], fit.Space.Axes[fit.Space.Varying[j]].Name
		w.addIf(length > 0.999*most,
			"%s changes very smoothly with %s (the correlation length is at its upper bound). That is usually harmless.", name, parameter)
		w.addIf(length < 1.001*gp.MinLength,
			"%s jumps about with %s (the correlation length is at its lower bound), so neighbouring cells say little about each other.", name, parameter)
	}
	return w
}
