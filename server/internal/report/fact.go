package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/service"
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

func (m *metric) compare(a, b fact) int { return cmp.Compare(a.value(m), b.value(m)) }

// A predictor has beliefs about any cell, as [core.Belief] does.
type predictor interface {
	Predict(context.Context, []core.Cell) ([]core.Prediction, error)
}

// A factFinder judges cells by a goal.
type factFinder struct {
	belief predictor
	goal   goal
	failed map[cellKey]bool
	// predicting says that enough is known to show the cells that were not simulated.
	predicting bool
}

func newFactFinder(belief predictor, g goal, failed []service.Run, predicting bool) factFinder {
	s := factFinder{belief, g, map[cellKey]bool{}, predicting}
	for _, run := range failed {
		s.failed[keyOf(run.Cell)] = true
	}
	return s
}

func (s factFinder) at(ctx context.Context, cells []core.Cell) ([]fact, error) {
	if len(cells) == 0 {
		return nil, nil
	}
	predictions, err := s.belief.Predict(ctx, cells)
	if err != nil {
		return nil, err
	}
	facts := make([]fact, len(cells))
	for i, p := range predictions {
		f := fact{cell: cells[i], simulated: p.Simulated, failed: len(s.failed) > 0 && s.failed[keyOf(cells[i])]}
		switch {
		case f.simulated:
			f.estimates, f.safe = p.Estimates, p.ChanceOfSafe >= 0.5
		case s.predicting:
			f.estimates, f.safe, f.plausible = p.Estimates, s.goal.meetsLimits(p.Estimates), p.Plausible
		}
		facts[i] = f
	}
	return facts, nil
}

// factOf returns the fact of a cell that core has picked out.
func factOf(c core.SimulatedCell) fact {
	return fact{cell: c.Cell, estimates: c.Estimates, simulated: true, safe: c.ChanceOfSafe >= 0.5}
}
