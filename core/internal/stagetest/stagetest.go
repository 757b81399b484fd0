// Package stagetest runs the first stages of the search on small studies, for the tests of the stages.
package stagetest

import (
	"context"
	"fmt"
	"math"
	"sync"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/warp"
)

// Must panics on an error.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Cube returns the unit cube with some levels on each axis, or continuous if levels is 0.
func Cube(levels, dim int) *space.Space {
	parameters := make([]space.Parameter, dim)
	for d := range parameters {
		parameters[d] = space.Parameter{Name: fmt.Sprint("x", d), Min: new(0.0), Max: new(1.0)}
		if levels > 0 {
			parameters[d].Step = new(1 / float64(levels-1))
		}
	}
	return Must(space.Build(parameters, nil))
}

// A Simulator returns nil where the model fails.
type Simulator func(space.Cell) map[string]float64

// Hill has its peak of catch beyond a risk of 0.05.
func Hill(c space.Cell) map[string]float64 {
	x, y := c[0], c[1]
	return map[string]float64{"catch": 100 - 80*(x-0.72)*(x-0.72) - 30*(y-0.41)*(y-0.41), "risk": 0.05 * math.Exp(6*(x-0.4-0.3*y))}
}

// Altered returns Hill with its metrics changed.
func Altered(change func(metrics map[string]float64)) Simulator {
	return func(c space.Cell) map[string]float64 {
		m := Hill(c)
		change(m)
		return m
	}
}

// FailsBeyond returns Hill, but failing where the first parameter is above x.
func FailsBeyond(x float64) Simulator {
	return func(c space.Cell) map[string]float64 {
		if c[0] > x {
			return nil
		}
		return Hill(c)
	}
}

// A Study is what the stages before batch need. A test changes it before it fits.
type Study struct {
	Plan      emulate.Plan
	Criterion match.Criterion
}

// New returns a study that maximizes catch at a risk of at most 0.05, much as the default search does.
func New(s *space.Space) *Study {
	study := &Study{
		Plan: emulate.Plan{
			Space: s, Estimator: emulate.Average{}, InitialSize: 8, Random: random.New(0),
			Metrics: []emulate.Metric{
				{Name: "catch", Objective: true, Transform: warp.Asinh, Focus: emulate.Everything},
				{Name: "risk", Transform: warp.Asinh, Focus: emulate.Range{Lo: math.Inf(-1), Hi: 0.05}},
			},
		},
		Criterion: match.Criterion{Threshold: 0.03, Certainty: 0.95, NoiseTolerance: 0.75, ConfirmBelow: 8},
	}
	p := &study.Plan
	p.Design = sync.OnceValue(func() space.Design { return s.Design(p.InitialSize, p.Random.For(random.Design)) })
	return study
}

// Kriged gives each metric one untransformed process, whose predictions are normal.
func (s *Study) Kriged() *Study {
	s.Plan.Estimator = emulate.MaximumLikelihood{}
	for i := range s.Plan.Metrics {
		m := &s.Plan.Metrics[i]
		m.Kernel, m.Trend, m.Transform = gp.Matern52, gp.Constant, warp.Linear
	}
	return s
}

// Spread returns n cells that cover the space.
func (s *Study) Spread(n int) []space.Cell {
	return s.Plan.Space.Design(n, s.Plan.Random.For(random.Design)).Cells
}

// Question returns the study's own.
func (s *Study) Question() match.Question {
	return match.Question{Rules: s.Plan.Space, Limits: list.Map(s.Plan.Metrics, func(m emulate.Metric) emulate.Range { return m.Focus })}
}

// FitRuns emulates the metrics from some runs and failed cells.
func (s *Study) FitRuns(runs []emulate.Run, failed []space.Cell) *emulate.Fit {
	records := emulate.Gather(s.Plan.Space, runs, match.ByPromise(s.Plan.Metrics, s.Question().Limits))
	return Must(s.Plan.Fit(context.Background(), records, failed))
}

// Fit simulates the cells, and emulates the metrics.
func (s *Study) Fit(simulate Simulator, cells ...space.Cell) *emulate.Fit {
	var runs []emulate.Run
	var failed []space.Cell
	for _, values := range cells {
		cell := Must(s.Plan.Space.Locate(values))
		if m := simulate(cell); m != nil {
			runs = append(runs, emulate.Run{Cell: cell, Metrics: m})
		} else {
			failed = append(failed, cell)
		}
	}
	return s.FitRuns(runs, failed)
}

// Ask answers the study's own question.
func (s *Study) Ask(fit *emulate.Fit) *match.Answer { return match.Ask(fit, s.Question(), s.Criterion) }
