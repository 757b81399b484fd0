package gp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A surface is the log likelihood as a function of unbounded coordinates t. Each setting's
// logarithm is lo + (hi - lo) (1 + sin t) / 2, which reaches its bounds at finite t. The settings
// are the lengths, then Noise if some is unknown, then Variance if some noise is known.
type surface struct {
	*fitter
	base   Settings
	lo, hi []float64
}

func newSurface(data Data, trend Trend, base Settings, maxLengths []float64) *surface {
	s := &surface{fitter: newFitter(data, trend), base: base}
	bound := func(lo, hi float64) { s.lo, s.hi = append(s.lo, math.Log(lo)), append(s.hi, math.Log(hi)) }
	for _, length := range maxLengths {
		bound(MinLength, length)
	}
	if data.Share != nil {
		bound(1e-8, 100)
	}
	if data.Known != nil {
		bound(data.spread()*1e-6, data.spread()*1e4)
	}
	return s
}

// spread returns a variance that is typical of the data, and above 0.
func (d Data) spread() float64 {
	spread := stat.PopVariance(d.Y, nil)
	if d.Known != nil {
		spread = max(spread, stat.Mean(d.Known, nil))
	}
	return max(spread, minVariance)
}

func (s *surface) settings(t []float64) Settings {
	values := make([]float64, len(t))
	for i := range t {
		values[i] = math.Exp(s.lo[i] + (s.hi[i]-s.lo[i])*(1+math.Sin(t[i]))/2)
	}
	settings, dim := s.base, len(s.tile)
	settings.Lengths = values[:dim]
	if s.model.data.Share != nil {
		settings.Noise = values[dim]
	}
	if s.model.data.Known != nil {
		settings.Variance = values[len(values)-1]
	}
	return settings
}

// loss returns minus the log likelihood.
func (s *surface) loss(t []float64) float64 {
	if !s.factorize(s.settings(t), 0) && !s.factorize(s.settings(t), firstJitter) {
		return math.MaxFloat32
	}
	return -s.model.LogLikelihood()
}

// gradient sets dst to the gradient of loss. For a setting x and a = R^-1 (y - F beta), the log
// likelihood has the derivative tr((a a' / Variance - R^-1) dR/dx) / 2.
func (s *surface) gradient(dst, t []float64) {
	clear(dst)
	if s.loss(t) == math.MaxFloat32 {
		return
	}
	m, dim := &s.model, len(s.tile)
	_, variance := m.logLikelihood(0)
	m.solveWeights()
	inverse := m.inverse()
	pull := func(i, j int) float64 { return (m.weights[i]*m.weights[j]/variance - inverse.At(i, j)) / 2 }
	for first := 0; first < m.n; first += lanes.Width {
		transpose(s.tile, m.embedded[first*dim:])
		m.correlate(s.work, m.embedded, s.tile)
		for j := first; j < min(first+lanes.Width, m.n); j++ {
			for i := range j {
				force := 2 * pull(i, j) * s.work[i][j-first]
				for d, length := range m.Lengths {
					dst[d] += force * m.Kernel.elasticity(math.Abs(m.data.X[i][d]-m.data.X[j][d])/length)
				}
			}
		}
	}
	if m.data.Share != nil {
		for i, share := range m.data.Share {
			dst[dim] += pull(i, i) * share * m.Noise
		}
		dst[dim] += (m.data.Scatter/(m.Noise*variance) - float64(m.data.Replicates)) / 2
	}
	if last := len(dst) - 1; m.data.Known != nil {
		for i, known := range m.data.Known {
			dst[last] -= pull(i, i) * known / variance
		}
		dst[last] += (m.squares/variance - float64(m.n+m.data.Replicates)) / 2
	}
	for i := range dst {
		dst[i] *= -(s.hi[i] - s.lo[i]) * math.Cos(t[i]) / 2
	}
}

// inverse returns R^-1.
func (m *Model) inverse() *mat.SymDense {
	root := mat.NewDense(m.n, m.n, nil) // the transpose of L^-1
	m.unitSolves(func(first int, rows []lanes.Row) {
		for i := first; i < min(first+lanes.Width, m.n); i++ {
			for j := i; j < m.n; j++ {
				root.Set(i, j, rows[j][i-first])
			}
		}
	})
	var inverse mat.SymDense
	inverse.SymOuterK(1, root)
	return &inverse
}

// MaximizeLikelihood fits a product kernel with the lengths, noise and variance of the highest
// likelihood, taking the kernel and the nugget from base.
//
// Each start is a point of the unit cube with two more coordinates than the data.
func MaximizeLikelihood(ctx context.Context, data Data, trend Trend, base Settings, maxLengths []float64, starts []space.Point) (*Model, error) {
	learnt := data.head(maxLearnt)
	s := newSurface(learnt, trend, base, maxLengths)
	defer s.release()
	if len(s.lo) == 0 {
		return Fit(data, trend, base)
	}
	spots := make([]optimize.Location, len(starts))
	for i, start := range starts {
		t := make([]float64, len(s.lo))
		for j := range t {
			t[j] = math.Asin(2*math.Sqrt(start[j]) - 1) // more starts among long lengths, where the surface is not flat
		}
		spots[i] = optimize.Location{X: t, F: s.loss(t)}
	}
	byLoss := func(a, b optimize.Location) int { return cmp.Compare(a.F, b.F) }
	slices.SortStableFunc(spots, byLoss)
	spots = spots[:min(climbs, len(spots))]
	err := parallel.For(ctx, len(spots), func(i int) {
		s := newSurface(learnt, trend, base, maxLengths)
		defer s.release()
		problem := optimize.Problem{
			Func: s.loss, Grad: s.gradient,
			Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
		}
		limits := &optimize.Settings{GradientThreshold: flatGradient, FuncEvaluations: maxEvaluations}
		// A line search that stalls in rounding error has still found a good point.
		if result, _ := optimize.Minimize(problem, spots[i].X, limits, &optimize.BFGS{}); result != nil && result.F < spots[i].F {
			spots[i] = result.Location
		}
	})
	if err != nil {
		return nil, err
	}
	return Fit(data, trend, s.settings(slices.MinFunc(spots, byLoss).X))
}
