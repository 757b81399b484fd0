package report

import (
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
	// safe goes by the chance at a simulated cell, as core does, and elsewhere by the medians that are shown.
	safe, simulated, failed, plausible bool
}

func (f fact) value(m *metric) float64 { return f.estimates[m.name].Median }

func (s *study) factsAt(ctx context.Context, cells []core.Cell) ([]fact, error) {
	if len(s.observed) == 0 || len(cells) == 0 {
		return nil, nil
	}
	predictions, err := s.Belief.Predict(ctx, cells)
	if err != nil {
		return nil, err
	}
	failed := map[cellKey]bool{}
	for _, run := range s.failed {
		failed[keyOf(run.Cell)] = true
	}
	facts := make([]fact, len(cells))
	for i, p := range predictions {
		f := fact{cell: cells[i], simulated: p.Simulated, failed: len(failed) > 0 && failed[keyOf(cells[i])]}
		switch {
		case f.simulated:
			f.estimates, f.safe = p.Estimates, p.ChanceOfSafe >= 0.5
		case s.predicting():
			f.estimates, f.safe, f.plausible = p.Estimates, s.meetsLimits(p.Estimates), p.Plausible
		}
		facts[i] = f
	}
	return facts, nil
}

// factOf returns the fact of a cell that core has picked out.
func factOf(c core.SimulatedCell) fact {
	return fact{cell: c.Cell, estimates: c.Estimates, simulated: true, safe: c.ChanceOfSafe >= 0.5}
}

func (s *study) meetsLimits(estimates map[string]core.Estimate) bool {
	return !slices.ContainsFunc(s.metrics, func(m *metric) bool { return !m.limits.Holds(estimates[m.name].Median) })
}

func (s *study) isBest(cell core.Cell) bool {
	return s.result.Best != nil && slices.Equal(cell, s.result.Best.Cell)
}
