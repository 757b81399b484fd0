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
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A particle is one draw of the settings: a kernel, and the standard normals that give the rest.
type particle struct {
	kernel   Kernel
	u        []float64
	evidence float64 // the log marginal likelihood
}

func byEvidence(a, b particle) int { return cmp.Compare(b.evidence, a.evidence) }

// A posterior is the distribution of settings, given data.
type posterior struct {
	Prior
	data   Data
	trend  Trend
	spread float64
}

func (d *posterior) settingsOf(p particle) Settings {
	used := 0
	return d.settings(p.kernel, func() float64 { used++; return p.u[used-1] }, d.data, d.spread)
}

func (d *posterior) coordinates() (n int) {
	d.settings(Exponential, func() float64 { n++; return 0 }, d.data, d.spread)
	return n
}

func (d *posterior) weigh(f *fitter, p *particle) {
	p.evidence = -math.MaxFloat32
	if f.factorize(d.settingsOf(*p), 0) {
		p.evidence, _ = f.model.logLikelihood(f.model.p)
	}
}

// resample draws settings from the prior, and picks n of them in proportion to their evidence.
func (d *posterior) resample(ctx context.Context, n int, rng *rand.Rand) ([]particle, error) {
	const parts = 8
	cube, particles := space.Halton(priorDraws, d.coordinates(), rng), make([]particle, priorDraws)
	err := parallel.For(ctx, parts, func(part int) {
		f := newFitter(d.data, d.trend)
		defer f.release()
		for i := part; i < priorDraws && ctx.Err() == nil; i += parts {
			for j, share := range cube[i] {
				cube[i][j] = distuv.UnitNormal.Quantile(min(max(share, 1e-6), 1-1e-6))
			}
			particles[i] = particle{kernel: d.Kernels[i*len(d.Kernels)/priorDraws], u: cube[i]}
			d.weigh(f, &particles[i])
		}
	})
	top, weights := slices.MinFunc(particles, byEvidence).evidence, make([]float64, priorDraws)
	for i, p := range particles {
		weights[i] = math.Exp(p.evidence - top)
	}
	picked := make([]particle, n)
	for k, i := range systematic(weights, n, rng) {
		picked[k] = particles[i]
	}
	return picked, err
}

// metropolis moves a particle by Metropolis steps. That parts the copies of one draw, and reaches
// peaks that no draw came near.
func (d *posterior) metropolis(ctx context.Context, p particle, rng *rand.Rand) particle {
	f := newFitter(d.data, d.trend)
	defer f.release()
	for move := 0; move < min(movesEach*len(p.u), maxMoves) && ctx.Err() == nil; move++ {
		q := particle{kernel: p.kernel, u: slices.Clone(p.u)}
		step := (minStep + stepRange*rng.Float64()) / math.Sqrt(float64(len(p.u)+1))
		for i := range q.u {
			q.u[i] += step * rng.NormFloat64()
		}
		if rng.IntN(kernelMoves) == 0 {
			q.kernel = d.Kernels[rng.IntN(len(d.Kernels))]
		}
		d.weigh(f, &q)
		if math.Log(rng.Float64()) < q.evidence-p.evidence-(floats.Dot(q.u, q.u)-floats.Dot(p.u, p.u))/2 {
			p = q
		}
	}
	return p
}

// Average returns an even mixture of processes whose settings are drawn from their posterior. The
// trend is integrated out, and so is the variance unless some noise is known.
func Average(ctx context.Context, data Data, trend Trend, prior Prior, members int, rng *rand.Rand) (*Mixture, error) {
	learnt := maxLearnt
	if labels := len(data.X[0]) - len(prior.Levels); labels > 0 {
		learnt = min(max(learntWork/labels, maxLearnt/4), maxLearnt)
	}
	d := &posterior{Prior: prior, data: data.head(learnt), trend: trend, spread: data.spread()}
	particles, err := d.resample(ctx, members, rng)
	if err != nil {
		return nil, err
	}
	seed := rng.Uint64()
	err = parallel.For(ctx, members, func(k int) { particles[k] = d.metropolis(ctx, particles[k], rand.New(rand.NewPCG(seed, uint64(k)))) })
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(particles, byEvidence)
	x := &Mixture{Weights: slices.Repeat([]float64{1 / float64(members)}, members), Predictive: heavyTails()}
	x.Members, err = fitAll(ctx, members, func(k int) (*Model, error) {
		settings := d.settingsOf(particles[k])
		m, err := Fit(data, trend, settings)
		if err != nil {
			return nil, err
		}
		m.Variance = settings.Variance
		_, m.Variance = m.logLikelihood(m.p)
		if least := prior.leastRoughness(m.Variance); least > settings.Roughness && settings.Kernel != Exponential {
			settings.Roughness, settings.Variance = least, m.Variance
			return Fit(data, trend, settings)
		}
		return m, nil
	})
	if err != nil {
		return nil, err
	}
	// Values that are yes or no have no tails, and means of noisy runs have light ones.
	if prior.Erratic || prior.Noisy {
		x.Predictive = dist.Student(len(data.Y) + data.Replicates - x.Members[0].p)
	}
	x.local = newLocalScale(x, prior)
	return x, nil
}
