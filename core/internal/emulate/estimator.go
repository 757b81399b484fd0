package emulate

import (
	"cmp"
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// An Estimator learns the settings of a metric's processes from its data.
type Estimator interface {
	// fit sets the emulator's posterior, and the settings that were left open.
	fit(ctx context.Context, e *Emulator, data gp.Data, s *space.Space, rng *rand.Rand) error
}

// MaximumLikelihood fits one process as Spence (2025) does.
type MaximumLikelihood struct{}

func (MaximumLikelihood) fit(ctx context.Context, e *Emulator, data gp.Data, _ *space.Space, rng *rand.Rand) error {
	if e.Objective && len(data.Y) >= yieldFrom {
		e.Trend = cmp.Or(e.Trend, gp.Yield)
	}
	e.Trend = cmp.Or(e.Trend, gp.Pairwise)
	dim := len(data.X[0])
	for d := range dim { // twice the design's range, as in DiceKriging
		column := list.Map(data.X, func(x space.Point) float64 { return x[d] })
		e.MaxLengths = append(e.MaxLengths, max(2*(floats.Max(column)-floats.Min(column)), 10*gp.MinLength))
	}
	base := gp.Settings{Kernel: cmp.Or(e.Kernel, gp.Exponential), Nugget: publishedNugget}
	starts := space.Halton(startsEach*(dim+1), dim+2, rng)
	model, err := gp.MaximizeLikelihood(ctx, data, e.Trend.Supported(data.X, spareForTrend), base, e.MaxLengths, starts)
	e.Posterior = gp.Single(model)
	return err
}

// Average mixes processes whose settings are drawn from their posterior, since a few dozen values
// cannot pin the settings down.
type Average struct {
	// Erratic allows that a value jumps at random from cell to cell.
	Erratic bool
	// Members is the number of processes, or 0 for as many as are afforded.
	Members int
}

func (a Average) fit(ctx context.Context, e *Emulator, data gp.Data, s *space.Space, rng *rand.Rand) (err error) {
	e.Trend = cmp.Or(e.Trend, gp.Linear)
	prior := gp.Prior{Kernels: []gp.Kernel{gp.Exponential, gp.Matern32, gp.Matern52}, Levels: s.UnevenLevels(), Erratic: a.Erratic, Continuous: s.Continuous()}
	prior.Objective, prior.Noisy, prior.Step = e.Objective, e.Noisy, e.stepAtLimits()
	if e.Kernel != 0 {
		prior.Kernels = []gp.Kernel{e.Kernel}
	}
	e.Posterior, err = gp.Average(ctx, data, e.Trend.Supported(list.Map(data.X, data.Numbers), spareForTrend), prior, cmp.Or(a.Members, members(len(data.Y), s.Size(), len(data.X[0])-len(prior.Levels))), rng)
	return err
}

// members returns how many processes to average. Many observations pin the settings down, and
// make each process dear, as do many cells and many labels.
func members(observed, cells, labels int) int {
	work := float64(observed) * float64(max(cells, 10*observed*observed))
	return int(min(max(memberWork/work, minMembers), maxMembers, max(labelWork/float64(labels), minMembers/2)))
}
