package core

import (
	"context"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// An Estimate is the belief about one metric: its median and central 95% interval, in the user's
// units.
type Estimate struct{ Median, Lower, Upper float64 }

// A Prediction is what the emulators believe about one cell.
type Prediction struct {
	Cell Cell
	// Estimates has the objective and each constrained metric, without noise.
	Estimates map[string]Estimate
	// ChanceOfSafe is the probability of meeting every constraint.
	ChanceOfSafe float64
	// ChanceOfBetter is the probability that the objective beats the incumbent by more than the
	// tolerance. It is 1 while nothing is safe.
	ChanceOfBetter float64
	// Plausible holds if the cell is so for any answer, and Simulated if it has had a full run.
	Plausible, Simulated bool
	// Safe says that the cell counts as meeting every constraint.
	Safe bool
	// Unexplored says that runs fail at or around the cell, so its estimates rest on nothing nearby.
	Unexplored bool
}

// Predict returns the beliefs about some points, which may lie between levels. With Across, the
// chance of being better and the plausibility are those of a point's rule.
func (b *Belief) Predict(ctx context.Context, points []Cell) ([]Prediction, error) {
	cells, err := b.place(points)
	if err != nil {
		return nil, err
	}
	predicted, err := match.PredictCells(ctx, b.answers, cells)
	if err != nil {
		return nil, err
	}
	predictions := list.Map(predicted, b.publicPrediction)
	for i, unexplored := range b.fit.Unexplored(cells) {
		predictions[i].Unexplored = unexplored
	}
	return predictions, nil
}

// Score returns the acquisition's value at some points, which may lie between levels. It is 0 or
// more, and 0 where a run could teach nothing. Under qEI and random batches it is that of EI.
func (b *Belief) Score(ctx context.Context, points []Cell) ([]float64, error) {
	cells, err := b.place(points)
	if err != nil {
		return nil, err
	}
	return b.batches.Scores(ctx, b.fit, b.answers[0], cells)
}

func (b *Belief) place(points []Cell) ([]space.Cell, error) {
	cells, err := locateAll("points", points, b.search.space.Place)
	if err == nil && len(b.fit.Evidence) == 0 {
		err = ErrNoObservations
	}
	return cells, err
}

func (b *Belief) predictedBest(ctx context.Context, a *match.Answer) (*Prediction, error) {
	r, err := a.Recommend(ctx)
	if err != nil {
		return nil, err
	}
	predictions, err := a.Predict(ctx, []space.Cell{r.Cell})
	if err != nil {
		return nil, err
	}
	best := b.publicPrediction(predictions[0])
	best.Cell = publicRule(a, r.Cell)
	return &best, nil
}

func (b *Belief) publicPrediction(p match.Prediction) Prediction {
	return Prediction{
		Cell: publicCell(p.Cell), Estimates: b.publicEstimates(p.Estimates), ChanceOfSafe: p.Safe, ChanceOfBetter: p.Better,
		Plausible: p.Plausible, Simulated: p.Simulated, Safe: p.Passes,
	}
}

func (b *Belief) publicEstimates(estimates map[string]emulate.Estimate) map[string]Estimate {
	converted := make(map[string]Estimate, len(estimates))
	for name, e := range estimates {
		if b.summary != nil { // The search may follow a confidence bound in place of the statistic.
			e = b.summary.Unbound(name, e)
		}
		converted[name] = Estimate(e)
	}
	return converted
}
