package core

import (
	"context"
	"math"

	"github.com/leadline-opt/leadline/core/internal/diagnose"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/space"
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
	// Lengths has the correlation length of each parameter in its units: 0 if it has one level. Under
	// ScaleLog they are those of the natural logarithm, and two labels are 1 apart.
	Lengths []float64
	// ProcessSD is on the emulator's scale, and Nugget is a share of its square.
	ProcessSD, Nugget float64
	// NoiseSD is that of one run near the best cell, in the metric's units.
	NoiseSD    float64
	ModelCount int
	// Noisy says that runs of one cell differ. Floor stands in for smaller values under TransformLog.
	Noisy bool
	Floor float64
	// LeaveOneOut is empty while there are too few cells. RMSError is in the metric's units, and
	// Coverage is the share of cells inside their 95% interval.
	LeaveOneOut        []LeaveOneOut
	RMSError, Coverage float64
}

// A LeaveOneOut compares a simulated cell with its prediction from the other cells.
type LeaveOneOut struct {
	Cell Cell
	// Iterations is that of a short run, and otherwise 0.
	Iterations int
	Observed   float64
	Predicted  Estimate
	// StandardizedError is positive where the observed value is the higher.
	StandardizedError float64
	// Inside says that the value is in the 95% interval. That is judged on the emulator's scale,
	// where a value under a logarithm's floor counts as the floor.
	Inside bool
}

// Diagnostics returns the fitted settings, leave-one-out checks and warnings.
func (b *Belief) Diagnostics(ctx context.Context) (Diagnostics, error) {
	p, a := b.search.plan, b.answers[0]
	d := Diagnostics{Strategy: p.strategy, Warnings: diagnose.StudyNotes(b.fit)}
	for _, w := range b.warnings() {
		d.Warnings = append(d.Warnings, w.Message)
	}
	d.Strategy.Acquisition, d.Strategy.Xi = p.acquisitions[b.fit.Noisy], new(*d.Strategy.Xi)
	if len(b.fit.Evidence) > 0 {
		d.Strategy.Tolerance = new(a.Tolerance())
	} else if d.Strategy.Tolerance != nil {
		d.Strategy.Tolerance = new(*d.Strategy.Tolerance)
	}
	for _, e := range b.fit.Distinct() {
		if err := ctx.Err(); err != nil {
			return Diagnostics{}, err
		}
		d.Emulators = append(d.Emulators, publicEmulator(b.fit.Space, e, diagnose.Validate(e), a.Cells().Best()))
		d.Warnings = append(d.Warnings, diagnose.EmulatorNotes(b.fit, e)...)
	}
	return d, nil
}

func publicEmulator(s *space.Space, e *emulate.Emulator, v diagnose.Validation, best *emulate.Record) Emulator {
	m := e.Posterior.Members[0]
	d := Emulator{
		Metric: e.Name, Kernel: Kernel(m.Kernel), Trend: Trend(m.Trend), Transform: Transform(e.Warp.Kind),
		Lengths: s.Unscale(m.Lengths), ProcessSD: math.Sqrt(m.Variance), Nugget: m.Nugget,
		NoiseSD: e.NoiseOf(best), ModelCount: len(e.Posterior.Members), RMSError: v.RMSError, Coverage: v.Coverage,
		Noisy: e.Noisy, Floor: e.Warp.Floor,
	}
	for _, c := range v.Checks {
		d.LeaveOneOut = append(d.LeaveOneOut, LeaveOneOut{
			Cell: publicCell(c.Cell), Iterations: c.Short, Observed: c.Observed, Predicted: Estimate(c.Predicted), StandardizedError: c.StandardizedError, Inside: c.Inside,
		})
	}
	return d
}
