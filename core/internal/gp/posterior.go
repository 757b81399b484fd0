package gp

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/parallel"
)

// A Prior is a distribution of settings.
type Prior struct {
	// Kernels are equally likely.
	Kernels []Kernel
}

const (
	medianLength = 0.6
	lengthSpread = 1.0 // the standard deviation of a log length
	minNugget    = 1e-7
	maxNugget    = 0.03
	moves        = 24
)

// Coordinates returns the number of coordinates of a start for data of the given dimension.
func Coordinates(dim int) int { return dim + 3 }

// settings maps standard normal coordinates to a draw from the prior.
func (Prior) settings(kernel Kernel, u []float64, data Data, spread float64) Settings {
	s := Settings{Kernel: kernel, Radial: true, Lengths: make([]float64, len(u)-3)}
	s.Nugget = minNugget * math.Pow(maxNugget/minNugget, dist.Phi(u[0]))
	if data.Share != nil {
		s.Noise = 0.003 * math.Exp(3*u[1])
	}
	if data.Known != nil {
		s.Variance = 2 * spread * math.Exp(2*u[2])
	}
	for d := range s.Lengths {
		s.Lengths[d] = medianLength * math.Exp(lengthSpread*u[3+d])
	}
	return s
}

// A particle is one draw of the settings, with its log marginal likelihood.
type particle struct {
	kernel   Kernel
	u        []float64
	evidence float64
}

// Average returns a mixture of processes whose settings are drawn from their posterior.
func Average(ctx context.Context, data Data, trend Trend, prior Prior, members int, starts [][]float64, rng *rand.Rand) (*Mixture, error) {
	learnt, spread := data.head(maxLearnt), data.spread()
	weigh := func(f *fitter, p *particle) {
		p.evidence = -math.MaxFloat32
		if f.factorize(prior.settings(p.kernel, p.u, data, spread), 0) {
			p.evidence, _ = f.model.logLikelihood(f.model.p)
		}
	}
	const share = 16
	particles := make([]particle, len(starts))
	err := parallel.For(ctx, (len(starts)+share-1)/share, func(part int) {
		f := newFitter(learnt, trend)
		for i := part * share; i < min((part+1)*share, len(starts)); i++ {
			p := &particles[i]
			p.kernel = prior.Kernels[i*len(prior.Kernels)/len(starts)]
			for _, u := range starts[i] {
				p.u = append(p.u, distuv.UnitNormal.Quantile(min(max(u, 1e-6), 1-1e-6)))
			}
			weigh(f, p)
		}
	})
	if err != nil {
		return nil, err
	}
	byEvidence := func(a, b particle) int { return cmp.Compare(b.evidence, a.evidence) }
	top := slices.MinFunc(particles, byEvidence).evidence
	weights := make([]float64, len(particles))
	for i, p := range particles {
		weights[i] = math.Exp(p.evidence - top)
	}
	picks, seed := systematic(weights, members, rng), rng.Uint64()
	chains := make([]particle, members)
	err = parallel.For(ctx, members, func(k int) {
		f, rng, p := newFitter(learnt, trend), rand.New(rand.NewPCG(seed, uint64(k))), particles[picks[k]]
		for range moves {
			q := particle{kernel: p.kernel, u: slices.Clone(p.u)}
			step := 0.1 + 0.6*rng.Float64()
			for i := range q.u {
				q.u[i] += step * rng.NormFloat64()
			}
			if rng.IntN(4) == 0 {
				q.kernel = prior.Kernels[rng.IntN(len(prior.Kernels))]
			}
			weigh(f, &q)
			if math.Log(rng.Float64()) < q.evidence-p.evidence-(floats.Dot(q.u, q.u)-floats.Dot(p.u, p.u))/2 {
				p = q
			}
		}
		chains[k] = p
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(chains, byEvidence)
	x := &Mixture{Weights: slices.Repeat([]float64{1 / float64(members)}, members)}
	for _, p := range chains {
		x.Members = append(x.Members, &Model{Settings: prior.settings(p.kernel, p.u, data, spread)})
	}
	x, err = x.derive(ctx, func(blank *Model) (*Model, error) {
		m, err := Fit(data, trend, blank.Settings)
		if err == nil {
			m.Variance = blank.Variance
			_, m.Variance = m.logLikelihood(m.p)
		}
		return m, err
	})
	if err == nil && data.Known == nil {
		x.Law = dist.Student(len(data.Y) + data.Replicates - x.Members[0].p)
	}
	return x, err
}
