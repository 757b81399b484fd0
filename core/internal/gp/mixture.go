package gp

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Mixture is a weighted average of processes that were fitted to the same data.
type Mixture struct {
	// Members has the heaviest first, and their Weights sum to 1.
	Members []*Model
	Weights []float64
	// Predictive is the shape of a prediction's error, or nil if that is normal.
	Predictive *dist.T

	local  *localScale
	pool   *Pool
	memory *memory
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
	return dist.Mixture{Weights: f.mixture.Weights, Means: f.means[i*k:][:k], Scales: f.scales[i*k:][:k], Predictive: f.mixture.Predictive}
}

// forecast gathers the members' projections, and multiplies each point's scales by its factor.
func (x *Mixture) forecast(factors []float64, project func(k int, m *Model) projection) Forecast {
	points, members := len(factors), len(x.Members)
	f := Forecast{mixture: x, means: make([]float64, points*members), scales: make([]float64, points*members)}
	for k, m := range x.Members {
		p := project(k, m)
		for i, mean := range p.means {
			f.means[i*members+k], f.scales[i*members+k] = mean, factors[i]*math.Sqrt(p.variances[i])
		}
	}
	return f
}

// Predict returns the beliefs about the noiseless values at some points.
func (x *Mixture) Predict(points []space.Point) Forecast {
	switch {
	case x.pool == nil:
		return x.recall(nil, points, func(points []space.Point) Forecast {
			return x.forecast(x.local.factors(points), func(_ int, m *Model) projection { return m.project(points, withVariances) })
		})
	case x.pool.Key != nil:
		return x.recall(x.pool.Key, points, func(points []space.Point) Forecast { return x.predictPooled(points, nil) })
	}
	return x.predictPooled(points, nil)
}

// LeaveOneOut returns the belief about each observed value, given all the others: as wide as
// Predict would make it, plus the noise.
func (x *Mixture) LeaveOneOut() Forecast {
	factors := x.local.weigh(x.Members[0].data.X, true)
	return x.forecast(slices.Repeat([]float64{1}, x.Size()), func(_ int, m *Model) projection {
		p := m.leaveOneOut()
		for i, factor := range factors {
			p.variances[i] += (factor*factor - 1) * max(p.variances[i]-m.noise(i)*m.Variance, 0)
		}
		return p
	})
}

// Size returns the number of values on which the mixture is conditioned.
func (x *Mixture) Size() int { return x.Members[0].n }

// Labels returns the number of labels of all parameters together.
func (x *Mixture) Labels() int {
	return len(x.Members[0].data.X[0]) - len(x.Members[0].data.Numbers(x.Members[0].data.X[0]))
}

// NoiseVariance returns the estimated variance of one run of unknown noise.
func (x *Mixture) NoiseVariance() (variance float64) {
	for k, m := range x.Members {
		variance += x.Weights[k] * m.Noise * m.Variance
	}
	return variance
}

// Believe returns the mixture as it will be once the points have been run with the given noise
// variances, if each member turns out right about them (the kriging believer).
func (x *Mixture) Believe(ctx context.Context, points []space.Point, noise []float64) (*Mixture, error) {
	return x.BelieveShort(ctx, points, noise, nil)
}

// BelieveShort is Believe for short runs. The mixture's own data must have their Short.
func (x *Mixture) BelieveShort(ctx context.Context, points []space.Point, noise []float64, short []Shortfall) (*Mixture, error) {
	if p := x.pool; p != nil {
		points, noise, short = slices.Concat(p.groups(points)...), slices.Repeat(noise, p.Size), slices.Repeat(short, p.Size)
	}
	believed := *x
	believed.memory = nil
	var err error
	believed.Members, err = fitAll(ctx, len(x.Members), func(k int) (*Model, error) { return x.Members[k].believe(points, noise, short) })
	return &believed, err
}

func fitAll(ctx context.Context, n int, fit func(k int) (*Model, error)) ([]*Model, error) {
	models, errs := make([]*Model, n), make([]error, n)
	if err := parallel.For(ctx, n, func(k int) { models[k], errs[k] = fit(k) }); err != nil {
		return nil, err
	}
	return models, errors.Join(errs...)
}
