package core

import (
	"context"
	"math"

	"github.com/leadline-opt/leadline/core/internal/dist"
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
	ChanceOfBetter       float64
	Plausible, Simulated bool
}

// Predict returns the beliefs about some points, which may lie between levels.
func (b *Belief) Predict(ctx context.Context, points []Cell) ([]Prediction, error) {
	cells, err := b.place(points)
	if err != nil {
		return nil, err
	}
	v, err := b.survey(ctx)
	if err != nil {
		return nil, err
	}
	return inChunks(ctx, cells, func(cells [][]float64) []Prediction { return b.predictions(cells, v) })
}

func (b *Belief) place(points []Cell) ([][]float64, error) {
	cells, err := b.search.place(points)
	if err == nil && len(b.records) == 0 {
		err = ErrNoObservations
	}
	return cells, err
}

func (b *Belief) predictions(cells [][]float64, v *survey) []Prediction {
	predictions := make([]Prediction, len(cells))
	standings, prospects, estimates := b.standings(cells), b.prospects(cells, 0), b.estimates(cells)
	for i, cell := range cells {
		p := Prediction{
			Cell: cell, Estimates: estimates[i], ChanceOfSafe: standings[i].safe, ChanceOfBetter: prospects[i].Better,
			Plausible: prospects[i].plausibility > v.threshold || v.promoted.Has(cell), Simulated: b.record(cell) != nil,
		}
		switch {
		case len(b.safe) == 0:
			p.ChanceOfBetter = 1
		case p.Simulated && !b.emulators[0].noisy:
			if p.ChanceOfBetter = 0; standings[i].value > b.safe[0].value+b.tolerance {
				p.ChanceOfBetter = 1
			}
		}
		predictions[i] = p
	}
	return predictions
}

func (b *Belief) estimates(cells [][]float64) []map[string]Estimate {
	estimates := each(cells, func([]float64) map[string]Estimate { return map[string]Estimate{} })
	for _, e := range b.distinctEmulators() {
		forecast := e.mixture.Predict(b.search.space.Points(cells))
		for i, cell := range cells {
			if r := b.record(cell); r != nil && !e.noisy {
				v := r.means[e.Name]
				estimates[i][e.Name] = Estimate{v, v, v}
			} else {
				estimates[i][e.Name] = e.estimate(forecast.At(i))
			}
		}
	}
	return estimates
}

// distinctEmulators leaves out the second emulator of an objective that is also constrained.
func (b *Belief) distinctEmulators() (distinct []*emulator) {
	for _, e := range b.emulators {
		if e.objective || e.Name != b.emulators[0].Name {
			distinct = append(distinct, e)
		}
	}
	return distinct
}

func (e *emulator) estimate(belief dist.Mixture) Estimate {
	at := func(p float64) float64 { return max(e.warp.Invert(belief.Quantile(p)), e.least) }
	a, median, z := at(0.025), at(0.5), at(0.975)
	return Estimate{Median: median, Lower: math.Min(math.Min(a, z), median), Upper: math.Max(math.Max(a, z), median)}
}
