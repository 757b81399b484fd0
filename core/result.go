package core

import (
	"context"
	"maps"
	"slices"
)

const maxRunnersUp = 10

// A Result is the answer so far, and how sure it is.
type Result struct {
	State State
	// Best is the incumbent, or nil while no simulated cell is safe.
	Best *SimulatedCell
	// RunnersUp has the next best safe cells, at most 10.
	RunnersUp []SimulatedCell
	// Nearest is the simulated cell that comes closest to being safe, while none is. It breaks
	// BrokenConstraints.
	Nearest           *SimulatedCell
	BrokenConstraints []Constraint
	// PredictedBest is the emulators' recommendation, or nil without observations.
	PredictedBest *Prediction
	// PlausibleCount counts the cells that may still be safe and better, pending ones included.
	PlausibleCount int
	// ChanceOfBetter is the probability that some cell is safe and better than Best.
	ChanceOfBetter float64
}

// A SimulatedCell is a cell with what its simulations showed.
type SimulatedCell struct {
	Cell Cell
	// Metrics has every reported metric, averaged over the cell's observations.
	Metrics map[string]float64
	// Estimates has the posterior of the problem's metrics.
	Estimates        map[string]Estimate
	ChanceOfSafe     float64
	ObservationCount int
}

// Result returns the answer so far. The pending cells affect only its state.
func (b *Belief) Result(ctx context.Context, pending []Cell) (Result, error) {
	running, err := b.search.locateAll("pending", pending)
	if err != nil {
		return Result{}, err
	}
	p, err := b.progress(ctx, running)
	result := Result{State: p.state, PlausibleCount: p.plausible, ChanceOfBetter: float64(min(p.plausible, 1))}
	if err != nil || len(b.records) == 0 {
		return result, err
	}
	if len(b.safe) > 0 {
		ranked := b.simulatedCells(head(b.safe, 1+maxRunnersUp))
		result.Best, result.RunnersUp = &ranked[0], ranked[1:]
	} else {
		result.Nearest, result.BrokenConstraints = b.nearestToSafe()
	}
	if result.PredictedBest, err = b.predictedBest(ctx); err != nil {
		return Result{}, err
	}
	result.ChanceOfBetter, err = b.chanceOfBetter(ctx)
	return result, err
}

func (b *Belief) predictedBest(ctx context.Context) (*Prediction, error) {
	r, err := b.recommend(ctx)
	if err != nil {
		return nil, err
	}
	predictions, err := b.Predict(ctx, []Cell{r.cell})
	if err != nil {
		return nil, err
	}
	return &predictions[0], nil
}

func (b *Belief) simulatedCells(standings []standing) []SimulatedCell {
	cells := make([]SimulatedCell, len(standings))
	for i, estimates := range b.estimates(each(standings, standing.getCell)) {
		r := b.record(standings[i].cell)
		cells[i] = SimulatedCell{
			Cell: slices.Clone(r.cell), Metrics: maps.Clone(r.means), Estimates: estimates,
			ChanceOfSafe: standings[i].safe, ObservationCount: len(r.runs),
		}
	}
	return cells
}
