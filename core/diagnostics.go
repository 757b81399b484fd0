package core

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/warp"
)

// Diagnostics show how far the emulators can be trusted.
type Diagnostics struct {
	// Strategy is the one in force, with the preset's settings filled in. Its kernel, trend and
	// transform stay as they were given, since the preset chooses those for each metric.
	Strategy Strategy
	// Emulators has one entry for each metric, the objective first.
	Emulators []Emulator
	// Warnings are in plain words, which may change.
	Warnings []string
}

// An Emulator describes the fit of one metric. Where several processes are averaged, the settings
// are those of the likeliest.
type Emulator struct {
	Metric    string
	Kernel    Kernel
	Trend     Trend
	Transform Transform
	// Lengths has the correlation length of each parameter in its units: 0 if it has one level.
	Lengths []float64
	// ProcessSD is on the emulator's scale, and Nugget is a share of its square.
	ProcessSD, Nugget float64
	// NoiseSD is that of one run near the best cell, in the metric's units.
	NoiseSD    float64
	ModelCount int
	// LeaveOneOut is empty while there are too few cells. RMSError is in the metric's units, and
	// Coverage is the share of cells inside their 95% interval.
	LeaveOneOut        []LeaveOneOut
	RMSError, Coverage float64
}

// A LeaveOneOut compares a simulated cell with its prediction from the other cells.
type LeaveOneOut struct {
	Cell      Cell
	Observed  float64
	Predicted Estimate
	// StandardizedError is positive where the observed value is the higher.
	StandardizedError float64
	// Inside says that the value is in the 95% interval. That is judged on the emulator's scale,
	// where a value under a logarithm's floor counts as the floor.
	Inside bool
}

var transforms = map[warp.Kind]Transform{warp.Linear: TransformNone, warp.Log: TransformLog, warp.Asinh: TransformAsinh}

// Diagnostics returns the fitted settings, leave-one-out checks and warnings.
func (b *Belief) Diagnostics(ctx context.Context) (Diagnostics, error) {
	d := Diagnostics{Strategy: b.search.strategy, Warnings: b.studyWarnings()}
	d.Strategy.Acquisition, d.Strategy.Xi = b.acquisition(), new(*d.Strategy.Xi)
	if d.Strategy.Tolerance != nil || len(b.records) > 0 {
		d.Strategy.Tolerance = new(b.chooseTolerance())
	}
	for _, e := range b.distinctEmulators() {
		if err := ctx.Err(); err != nil {
			return Diagnostics{}, err
		}
		described := b.describe(e)
		d.Emulators, d.Warnings = append(d.Emulators, described), append(d.Warnings, b.emulatorWarnings(e, described)...)
	}
	return d, nil
}

func (b *Belief) describe(e *emulator) Emulator {
	m, s := e.mixture.Members[0], b.search.space
	d := Emulator{
		Metric: e.Name, Kernel: Kernel(m.Kernel), Trend: Trend(m.Trend), Transform: transforms[e.warp.Kind],
		Lengths: make([]float64, len(s.Axes)), ProcessSD: math.Sqrt(m.Variance), Nugget: m.Nugget,
		NoiseSD: b.noiseNearBest(e), ModelCount: len(e.mixture.Members),
	}
	for j, axis := range s.Varying {
		d.Lengths[axis] = m.Lengths[j] * (s.Axes[axis].Max - s.Axes[axis].Min)
	}
	if len(e.points) < 3 {
		return d
	}
	forecast, inside := e.mixture.LeaveOneOut(), 0
	var errors []float64
	for i, r := range b.records[:len(e.points)] {
		belief, observed := forecast.At(i), r.means[e.Name]
		level := e.warp.Apply(observed)
		below := belief.Between(math.Inf(-1), level)
		loo := LeaveOneOut{
			Cell: slices.Clone(r.cell), Observed: observed, Predicted: e.estimate(belief),
			StandardizedError: e.signed(level-belief.Mean()) / belief.SD(), Inside: below >= 0.025 && below <= 0.975,
		}
		if loo.Inside {
			inside++
		}
		d.LeaveOneOut = append(d.LeaveOneOut, loo)
		errors = append(errors, (observed/2-loo.Predicted.Median/2)/math.Sqrt(float64(len(e.points))))
	}
	slices.SortFunc(d.LeaveOneOut, func(a, b LeaveOneOut) int { return slices.Compare(a.Cell, b.Cell) })
	d.RMSError, d.Coverage = min(2*floats.Norm(errors, 2), math.MaxFloat64), float64(inside)/float64(len(errors))
	return d
}
