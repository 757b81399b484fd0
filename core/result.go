package core

import (
	"context"
	"maps"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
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
	running, err := locateAll("pending", pending, b.search.space.Locate)
	if err != nil {
		return Result{}, err
	}
	p, err := b.progress(ctx, running)
	if err != nil {
		return Result{}, err
	}
	a := b.answers[0]
	v, err := a.Survey(ctx)
	if err != nil {
		return Result{}, err
	}
	result := Result{State: p.state, PlausibleCount: v.Count}
	if result.ChanceOfBetter, err = a.ChanceOfBetter(ctx); err != nil || len(b.fit.Records) == 0 {
		return result, err
	}
	if ranked := simulatedCells(a, list.Head(a.Safe(), 1+maxRunnersUp)); len(ranked) > 0 {
		result.Best, result.RunnersUp = &ranked[0], ranked[1:]
	} else {
		result.Nearest = &simulatedCells(a, a.Rate([]space.Cell{a.Leader().Cell}))[0]
		result.BrokenConstraints = result.Nearest.breaks(b.search.constraints)
	}
	result.PredictedBest, err = predictedBest(ctx, a)
	return result, err
}

func simulatedCells(a *match.Answer, ratings []match.Rating) []SimulatedCell {
	cells := make([]SimulatedCell, len(ratings))
	for i, estimates := range a.Estimates(match.Rated(ratings)) {
		r := a.Record(ratings[i].Cell)
		cells[i] = SimulatedCell{
			Cell: publicCell(r.Cell), Metrics: maps.Clone(r.Means), Estimates: publicEstimates(estimates),
			ChanceOfSafe: ratings[i].Safe, ObservationCount: len(r.Runs),
		}
	}
	return cells
}

// breaks returns the constraints that keep the cell from being safe.
func (c *SimulatedCell) breaks(constraints []Constraint) []Constraint {
	broken := list.Filter(constraints, func(limit Constraint) bool { return !limit.Holds(c.Estimates[limit.Metric].Median) })
	if len(broken) > 0 {
		return broken
	}
	return list.Filter(constraints, func(limit Constraint) bool { // Under noise several doubts can add up to unsafe.
		e := c.Estimates[limit.Metric]
		return !limit.Holds(e.Lower) || !limit.Holds(e.Upper)
	})
}
