package gp

import (
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/dist"
)

// Censored returns the mixture, with its settings as they are, conditioned on data whose values at
// some indices are only lower bounds. Expectation propagation (Minka 2001) replaces each bound
// by the noisy value that has the same effect on the mean and the variance there.
func (x *Mixture) Censored(ctx context.Context, data Data, bounded []int) (*Mixture, error) {
	censored := *x
	censored.local = nil
	var err error
	censored.Members, err = fitAll(ctx, len(x.Members), func(k int) (*Model, error) { return x.Members[k].censored(data, bounded) })
	return &censored, err
}

func (m *Model) censored(data Data, bounded []int) (*Model, error) {
	bounds := data.Y
	data.Y, data.Known = slices.Clone(bounds), make([]float64, len(bounds))
	for _, i := range bounded {
		data.Known[i] = m.Variance
	}
	for sweep := 0; ; sweep++ {
		fitted, err := Fit(data, m.Trend, m.Settings)
		if err != nil || sweep == censorSweeps {
			return fitted, err
		}
		others := fitted.leaveOneOut()
		for _, i := range bounded {
			variance := max(others.variances[i]-data.Known[i], minPivot*m.Variance)
			value, noise := standIn(others.means[i], variance, bounds[i])
			// All bounds move at once, so each goes only half the way.
			held, added := 0.5/data.Known[i], 0.5/min(noise, vagueBound*m.Variance)
			data.Y[i], data.Known[i] = (held*data.Y[i]+added*value)/(held+added), 1/(held+added)
		}
	}
}

// standIn returns the observation, and its noise variance, that gives a normal belief the moments
// that it has when cut off below at a bound.
func standIn(mean, variance, bound float64) (value, noise float64) {
	const farthest = 20 // beyond which the ratio underflows
	sd := math.Sqrt(variance)
	z := min(max((mean-bound)/sd, -farthest), farthest)
	ratio := dist.Density(z) / dist.Phi(z)
	return max(mean, bound-farthest*sd) + sd/(ratio+z), variance * (1/(ratio*(ratio+z)) - 1)
}
