package core

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/warp"
)

type warnings []string

func (w *warnings) addIf(condition bool, format string, args ...any) {
	if condition {
		*w = append(*w, fmt.Sprintf(format, args...))
	}
}

func (b *Belief) studyWarnings() (w warnings) {
	s, n := b.search, len(b.records)
	w.addIf(n > 0 && b.young && len(b.tried) != s.space.Size(),
		"Too few cells have results (%d), or they cover too little of the space, to rule any other out. Predictions are rough.", n)
	w.addIf(n > maxEmulated,
		"The emulators use %d of the %d simulated cells: the best ones, and a spread of the rest. All of them count for the best cell.", maxEmulated, n)
	if len(b.safe) == 0 {
		return w
	}
	for d, axis := range s.space.Axes {
		v := b.safe[0].cell[d]
		w.addIf((v == axis.Min || v == axis.Max) && (axis.Levels == nil || len(axis.Levels) > 2),
			"The best cell is at the edge of the range of %s (%s), so a wider range might hold a better one.", s.parameters[d].Name, number(v))
	}
	return w
}

func (b *Belief) emulatorWarnings(e *emulator, d Emulator) (w warnings) {
	name, n := e.Name, len(e.points)
	floored, disagreeing := 0, 0
	for _, r := range b.records {
		if r.means[name] < e.warp.Floor {
			floored++
		}
		if slices.ContainsFunc(r.runs, func(run Observation) bool { return run.Metrics[name] != r.means[name] }) {
			disagreeing++
		}
	}
	w.addIf(disagreeing > 0 && !e.noisy,
		"Runs of the same cell gave different values of %s (cells affected: %d), and their mean is taken as exact. Declare the metric noisy if it is.", name, disagreeing)
	w.addIf(e.unmeasured,
		"The noise of %s is only a guess, since few runs have repeated a cell. Its intervals may be too narrow.", name)
	if e.flat {
		w.addIf(e.constant, "%s is the same in all %d simulated cells, and is taken to be constant.", name, n)
		w.addIf(n > 1 && !e.constant, "%s is the same in all %d simulated cells, so nothing is known yet of how it varies.", name, n)
		return w
	}
	w.addIf(floored > 0 && e.warp.Kind == warp.Log,
		"%s is 0, or next to it, in %d of %d simulated cells. Its emulator works on logarithms, so such zeros are floored at %.3g there.", name, floored, len(b.records), e.warp.Floor)
	w.addIf(e.Transform == TransformLog && d.Transform != TransformLog,
		"%s has a negative value or a limit of 0 or less, so it is emulated as it is, not as a logarithm.", name)
	w.addIf(e.Trend != d.Trend && !b.young,
		"The simulated cells are too few or too alike for the trend of %s, so a simpler one is used.", name)
	jitter := slices.Max(each(e.mixture.Members, func(m *gp.Model) float64 { return m.Jitter }))
	w.addIf(jitter > 0,
		"Some cells are so close together that a jitter of %.0e of the variance was added to fit %s.", jitter, name)
	for j, most := range e.maxLengths {
		length, parameter := e.mixture.Members[0].Lengths[j], b.search.parameters[b.search.space.Varying[j]].Name
		w.addIf(length > 0.999*most,
			"%s changes very smoothly with %s (the correlation length is at its upper bound). That is usually harmless.", name, parameter)
		w.addIf(length < 1.001*gp.MinLength,
			"%s jumps about with %s (the correlation length is at its lower bound), so neighbouring cells say little about each other.", name, parameter)
	}
	// Coverage is poor if a sound emulator would do so badly less than once in 100 times.
	checked := float64(len(d.LeaveOneOut))
	w.addIf(checked > 0 && d.Coverage < 0.9 && distuv.Binomial{N: checked, P: 0.95}.CDF(math.Round(d.Coverage*checked)) < 0.01,
		"Coverage is poor for %s: %.0f%% of the cells are inside their leave-one-out 95%% interval. The emulator is too sure of itself, so ask for more certainty.", name, 100*d.Coverage)
	return w
}
