package core

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/warp"
)

const (
	// margin is the least difference between values of order 1 that is not put down to rounding.
	margin = 1e-6
	// classicNugget and yieldFrom are the source's: the nugget, and the number of results from
	// which the objective has the yield trend.
	classicNugget = 1e-12
	yieldFrom     = 16
)

// An emulator is the fit of one output.
type emulator struct {
	output
	noisy bool
	// flat says that all values are equal, and constant that there are enough to believe it.
	flat, constant bool
	// unmeasured says that the noise has to be estimated, from too few repeated runs.
	unmeasured bool
	margin     float64 // on the emulator's scale
	least      float64 // the lowest value to report
	warp       warp.Warp
	mixture    *gp.Mixture
	points     [][]float64
	levels     []float64 // the known noise of one run at each point, or nil
	maxLengths []float64 // the bounds of a maximum-likelihood fit, or nil
}

// emulate fits an output to at least one record.
func (s *Search) emulate(ctx context.Context, o output, records []*record, classic bool, rng *rand.Rand) (*emulator, error) {
	records = head(records, maxEmulated)
	e := &emulator{output: o, points: pointsOf(records)}
	values := each(records, func(r *record) float64 { return r.means[o.Name] })
	fallback := e.learnNoise(records)
	lo, hi := slices.Min(values), slices.Max(values)
	// Catches and risks cannot be negative, and an interval that says otherwise only puzzles.
	if lo < 0 || e.minimize || slices.ContainsFunc(o.bounds(), func(bound float64) bool { return bound <= 0 }) {
		e.least = math.Inf(-1)
	}
	e.flat = hi-lo <= 1e-14*math.Abs(hi)
	if e.warp = e.chooseWarp(values, fallback, classic); o.minimize {
		e.warp = e.warp.Reversed()
	}
	if !e.noisy && e.saturated(values) {
		e.warp = e.warp.WithSteps(e.lo, e.hi, max(e.warp.Apply(hi)-e.warp.Apply(lo), 1)/2)
	}
	data := e.data(records, fallback)
	e.unmeasured = data.Share != nil && data.Replicates < minReplicates
	if e.margin = margin; !e.flat {
		e.margin *= min(floats.Max(data.Y)-floats.Min(data.Y), 1)
	}
	e.constant = e.flat && s.pervasive(e.points)
	var err error
	switch {
	case e.flat:
		err = e.fitFlat(data)
	case classic:
		err = e.fitClassic(ctx, data, rng)
	default:
		err = e.fitAuto(ctx, data, s.unevenLevels, s.members(len(records)), rng)
	}
	if err != nil {
		return nil, err
	}
	for _, m := range e.mixture.Members {
		m.Simple = s.strategy.Kriging == KrigingSimple
	}
	return e, nil
}

// fitFlat stands in where equal values say nothing about lengths or variance. It is unsure between
// the cells until very many agree.
func (e *emulator) fitFlat(data gp.Data) error {
	n, dim := len(data.Y), len(data.X[0])
	gap := math.Pow(float64(n), -1/float64(max(dim, 1)))
	settings := gp.Settings{Kernel: gp.Exponential, Lengths: slices.Repeat([]float64{gap / 2}, dim), Variance: 4, Nugget: 0.01}
	if data.Share != nil {
		settings.Noise = 0.01
	}
	if data.Scatter > 0 { // The runs of a study's only cell differ.
		settings.Variance = data.Scatter / float64(data.Replicates) / settings.Noise
	}
	if e.constant {
		settings.Variance = margin * margin / 1000
	}
	model, err := gp.Fit(data, gp.Constant, settings)
	if e.mixture = gp.Single(model); data.Scatter > 0 {
		e.mixture.Law = dist.Student(data.Replicates)
	}
	return err
}

func (e *emulator) fitClassic(ctx context.Context, data gp.Data, rng *rand.Rand) error {
	if e.objective && len(data.Y) >= yieldFrom {
		e.Trend = cmp.Or(e.Trend, TrendYield)
	}
	e.Trend = cmp.Or(e.Trend, TrendPairwise)
	dim := len(data.X[0])
	for d := range dim { // twice the design's range, as in DiceKriging
		column := each(data.X, func(x []float64) float64 { return x[d] })
		e.maxLengths = append(e.maxLengths, max(2*(floats.Max(column)-floats.Min(column)), 10*gp.MinLength))
	}
	base := gp.Settings{Kernel: gp.Kernel(cmp.Or(e.Kernel, KernelExponential)), Nugget: classicNugget}
	model, err := gp.MaximizeLikelihood(ctx, data, e.supportedTrend(), base, e.maxLengths, space.Halton(16*(dim+1), dim+2, rng))
	e.mixture = gp.Single(model)
	return err
}

func (e *emulator) fitAuto(ctx context.Context, data gp.Data, levels [][]float64, members int, rng *rand.Rand) (err error) {
	e.Trend = cmp.Or(e.Trend, TrendLinear)
	prior := gp.Prior{Kernels: []gp.Kernel{gp.Exponential, gp.Matern32, gp.Matern52}, Levels: levels, Speckled: e.speckled}
	if e.Kernel != 0 {
		prior.Kernels = []gp.Kernel{gp.Kernel(e.Kernel)}
	}
	e.mixture, err = gp.Average(ctx, data, e.supportedTrend(), prior, members, rng)
	return err
}

// supportedTrend leaves three values over to tell the process from the trend.
func (e *emulator) supportedTrend() gp.Trend { return gp.Trend(e.Trend).Supported(e.points, 3) }

// members returns how many processes to average. Many observations pin the settings down, and
// make each process dear, as do many cells.
func (s *Search) members(observed int) int {
	work := float64(observed) * float64(max(s.space.Size(), 10*observed*observed))
	return int(min(max(4e8/work, 4), 16))
}

// condition returns the output's bounds on the emulator's scale.
func (e *emulator) condition() match.Condition {
	lo, hi := e.warp.Bounds(e.lo, e.hi)
	return match.Condition{Emulator: e.mixture, Lo: lo - e.margin, Hi: hi + e.margin}
}
