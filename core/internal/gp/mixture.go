package gp

import (
	"context"
	"errors"
	"math"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/parallel"
)

// A Mixture is a weighted average of processes that were fitted to the same data.
type Mixture struct {
	// Members has the heaviest first, and their Weights sum to 1.
	Members []*Model
	Weights []float64
	// Law is Student's t where the variance was integrated out, and otherwise nil: normal.
	Law *dist.Law
}

// Single returns the mixture of one process.
func Single(m *Model) *Mixture { return &Mixture{Members: []*Model{m}, Weights: []float64{1}} }

// A Forecast holds a mixture's marginal beliefs about some points.
type Forecast struct {
	mixture       *Mixture
	means, scales []float64 // by point, then by member
}

// At returns the belief about point i.
func (f Forecast) At(i int) dist.Mixture {
	k := len(f.mixture.Members)
	return dist.Mixture{Weights: f.mixture.Weights, Means: f.means[i*k:][:k], Scales: f.scales[i*k:][:k], Law: f.mixture.Law}
}

func (x *Mixture) forecast(points int, project func(k int, m *Model) projection) Forecast {
	members := len(x.Members)
	f := Forecast{mixture: x, means: make([]float64, points*members), scales: make([]float64, points*members)}
	for k, m := range x.Members {
		p := project(k, m)
		for i, mean := range p.means {
			f.means[i*members+k], f.scales[i*members+k] = mean, math.Sqrt(p.variances[i])
		}
	}
	return f
}

// Predict returns the beliefs about the noiseless values at some points.
func (x *Mixture) Predict(points [][]float64) Forecast {
	return x.forecast(len(points), func(_ int, m *Model) projection { return m.project(points, withVariances) })
}

// LeaveOneOut returns the belief about each observed value, given all the others.
func (x *Mixture) LeaveOneOut() Forecast {
	return x.forecast(x.Size(), func(_ int, m *Model) projection { return m.leaveOneOut() })
}

// Size returns the number of values on which the mixture is conditioned.
func (x *Mixture) Size() int { return x.Members[0].n }

// NoiseVariance returns the estimated variance of one run of unknown noise.
func (x *Mixture) NoiseVariance() (variance float64) {
	for k, m := range x.Members {
		variance += x.Weights[k] * m.Noise * m.Variance
	}
	return variance
}

// Believe returns the mixture as it will be once the points have been run with the given noise
// variances, if each member turns out right about them (the kriging believer).
func (x *Mixture) Believe(ctx context.Context, points [][]float64, noise []float64) (*Mixture, error) {
	return x.derive(ctx, func(m *Model) (*Model, error) { return m.believe(points, noise) })
}

func (x *Mixture) derive(ctx context.Context, change func(*Model) (*Model, error)) (*Mixture, error) {
	derived := &Mixture{Members: make([]*Model, len(x.Members)), Weights: x.Weights, Law: x.Law}
	errs := make([]error, len(x.Members))
	if err := parallel.For(ctx, len(errs), func(k int) { derived.Members[k], errs[k] = change(x.Members[k]) }); err != nil {
		return nil, err
	}
	return derived, errors.Join(errs...)
}
