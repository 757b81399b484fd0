package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
)

type cellKey string

func keyOf(cell core.Cell) cellKey {
	values := slices.Clone(cell)
	for i, v := range values {
		if v == 0 {
			values[i] = 0 // Negative zero is the same level.
		}
	}
	return cellKey(fmt.Sprint(values))
}

// A fact is what is known of one cell, from its simulations or from the emulators.
type fact struct {
	cell core.Cell
	// estimates is nil for a cell that is neither simulated nor predicted.
	estimates map[string]core.Estimate
	// safe is core's verdict at a simulated cell, and goes elsewhere by the medians that are shown.
	safe bool
	// simulated says that the cell has a full run, under every model. partial says that it has runs, but not those.
	simulated, partial bool
	// refuted says that a full run has shown the cell to be unsafe.
	refuted           bool
	failed, plausible bool
	// models has a rule's fact under each operating model.
	models []fact
}

func (f fact) breaks(m *metric) bool { return !m.limits.Holds(f.value(m)) }

func (f fact) value(m *metric) float64 { return f.estimates[m.name].Median }

func (m *metric) compare(a, b fact) int { return cmp.Compare(a.value(m), b.value(m)) }

// A factFinder judges cells by a goal.
type factFinder struct {
	belief        Belief
	goal          goal
	models        models
	tried, failed map[cellKey]bool
	// predicting says that enough is known to show the cells that have no runs.
	predicting bool
}

func newFactFinder(belief Belief, g goal, m models, e evidence) factFinder {
	keys := func(runs []Run) map[cellKey]bool {
		set := map[cellKey]bool{}
		for _, run := range runs {
			set[keyOf(run.Cell)] = true
		}
		return set
	}
	return factFinder{belief, g, m, keys(e.observed), keys(e.failed), e.predicting()}
}

func (s factFinder) at(ctx context.Context, rules []core.Cell) ([]fact, error) {
	if len(rules) == 0 {
		return nil, nil
	}
	cells := s.models.cellsOf(rules...)
	predictions, err := s.belief.Predict(ctx, cells)
	if err != nil {
		return nil, err
	}
	facts := make([]fact, len(cells))
	for i, p := range predictions {
		key := keyOf(cells[i])
		f := fact{cell: cells[i], estimates: p.Estimates, simulated: p.Simulated, partial: s.tried[key] && !p.Simulated, failed: s.failed[key]}
		if f.safe, f.plausible = s.goal.meetsLimits(p.Estimates), p.Plausible && s.predicting; f.simulated {
			f.safe, f.refuted, f.plausible = p.Safe, !p.Safe, false
		}
		facts[i] = f
	}
	if s.models.used() {
		facts = each(slices.Collect(slices.Chunk(facts, s.models.count())), func(cells []fact) fact { return s.models.combine(s.goal, cells) })
	}
	for i, f := range facts {
		if !s.predicting && !f.simulated && !f.partial {
			facts[i].estimates = nil
		}
	}
	return facts, nil
}

// factOf returns the fact of a cell that core has picked out.
func factOf(c core.SimulatedCell) fact {
	return fact{cell: c.Cell, estimates: c.Estimates, simulated: true, safe: c.Safe}
}
