package subject

import (
	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
)

// leastToPredict is the number of simulated cells below which predictions say too little to show.
const leastToPredict = 3

// Evidence is what has been simulated.
type Evidence struct {
	// Observed and Failed are the runs with and without metrics, in order of their rounds. With statistics,
	// a run of Observed stands for all the blocks that its cell had at the end of that round.
	Observed, Failed []Run
	// OffGrid are further runs with metrics, at cells that the study does not have.
	OffGrid []Run
	Effort  Effort
	// Simulated has a fact for each rule of Observed, in the same order. Some may be partial.
	Simulated []Fact
	// CellCount is that of all the cells that the emulators learn from.
	CellCount int
}

// newEvidence leaves simulated to the caller.
func newEvidence(observed, failed []Run, spent Effort) Evidence {
	return Evidence{
		Observed: seq.Filter(observed, func(r Run) bool { return !r.OffGrid }),
		OffGrid:  seq.Filter(observed, func(r Run) bool { return r.OffGrid }),
		Failed:   failed, Effort: spent, CellCount: len(CellsOf(observed)),
	}
}

// CellsOf returns each cell of the runs once.
func CellsOf(runs []Run) []core.Cell { return Models{}.rulesOf(runs) }

// rulesOf returns each rule of the runs once.
func (m Models) rulesOf(runs []Run) []core.Cell {
	var cells []core.Cell
	seen := map[CellKey]bool{}
	for _, r := range runs {
		if rule := m.RuleOf(r.Cell); !seen[KeyOf(rule)] {
			seen[KeyOf(rule)], cells = true, append(cells, rule)
		}
	}
	return cells
}

// Predicting reports whether there are predictions to show, and a leader to cut them through.
func (e Evidence) Predicting() bool { return len(e.Observed) > 0 && e.CellCount >= leastToPredict }

// FullRuns leaves the short ones out of observed.
func (e Evidence) FullRuns() []Run {
	return seq.Filter(e.Observed, func(r Run) bool { return !e.Effort.Short(r) })
}
