package report

import (
	"slices"
	"time"

	"github.com/leadline-opt/leadline/core"
)

// leastToPredict is the number of simulated cells below which predictions say too little to show.
const leastToPredict = 3

// evidence is what has been simulated, and what is under way.
type evidence struct {
	// observed and failed are the runs with and without metrics, in order of their rounds.
	observed, failed []Run
	// offGrid are further runs with metrics, at cells that the study does not have.
	offGrid []Run
	pending []core.Cell
	effort  effort
	// simulated has a fact for each rule of observed, in the same order. Some may be partial.
	simulated []fact
	// cellCount is that of all the cells that the emulators learn from.
	cellCount int
}

// newEvidence leaves simulated to the caller.
func newEvidence(observed, failed []Run, pending []core.Cell, spent effort) evidence {
	return evidence{
		observed: filter(observed, func(r Run) bool { return !r.OffGrid }),
		offGrid:  filter(observed, func(r Run) bool { return r.OffGrid }),
		failed:   failed, pending: pending, effort: spent, cellCount: len(cellsOf(observed)),
	}
}

// cellsOf returns each cell of the runs once.
func cellsOf(runs []Run) []core.Cell { return models{}.rulesOf(runs) }

// rulesOf returns each rule of the runs once.
func (m models) rulesOf(runs []Run) []core.Cell {
	var cells []core.Cell
	seen := map[cellKey]bool{}
	for _, r := range runs {
		if rule := m.ruleOf(r.Cell); !seen[keyOf(rule)] {
			seen[keyOf(rule)], cells = true, append(cells, rule)
		}
	}
	return cells
}

// predicting reports whether there are predictions to show, and a leader to cut them through.
func (e evidence) predicting() bool { return len(e.observed) > 0 && e.cellCount >= leastToPredict }

// fullRuns leaves the short ones out of observed.
func (e evidence) fullRuns() []Run {
	return filter(e.observed, func(r Run) bool { return !e.effort.short(r) })
}

// latestResult returns the zero time if there is none.
func (e evidence) latestResult() (latest time.Time) {
	for _, r := range slices.Concat(e.observed, e.offGrid, e.failed) {
		if r.Time.After(latest) {
			latest = r.Time
		}
	}
	return latest
}
