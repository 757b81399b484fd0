package trials

import (
	"context"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

type metrics = map[string]float64

// A simulator returns nil where the model fails.
type simulator func(core.Cell) metrics

const limit = 0.05

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func stepped(name string, lo, hi, step float64) core.Parameter {
	return core.Parameter{Name: name, Min: &lo, Max: &hi, Step: &step}
}

func continuous(name string, lo, hi float64) core.Parameter {
	return core.Parameter{Name: name, Min: &lo, Max: &hi}
}

// usual returns the problem of the most catch with the risk within its limit.
func usual(parameters ...core.Parameter) core.Problem {
	return core.Problem{
		Parameters: parameters, Objective: core.Objective{Metric: "catch"},
		Constraints: []core.Constraint{{Metric: "risk", Max: new(limit)}},
	}
}

// An ending is where a search stopped.
type ending struct {
	core.Result
	core.History
	belief       *core.Belief
	tolerance    float64 // under noise
	runs, rounds int
}

// mostRuns ends a search that would not end by itself.
const mostRuns = 600

func search(ctx context.Context, p core.Problem, strategy core.Strategy, simulate simulator) ending {
	return searchWith(ctx, p, strategy, core.Request{}, simulate)
}

func searchWith(ctx context.Context, p core.Problem, strategy core.Strategy, r core.Request, simulate simulator) (e ending) {
	s := must(core.New(p, strategy))
	for ; ; e.rounds++ {
		belief := must(s.Fit(ctx, e.History))
		batch := must(belief.Suggest(ctx, r))
		if batch.State != core.StateSearching || e.runs >= mostRuns {
			if e.Result, e.belief = must(belief.Result(ctx, nil)), belief; e.Noisy {
				e.tolerance = *must(belief.Diagnostics(ctx)).Strategy.Tolerance
			}
			return e
		}
		for _, cell := range batch.Cells {
			if m := simulate(cell); m != nil {
				e.Observations = append(e.Observations, core.Observation{Cell: cell, Metrics: m})
			} else {
				e.Failed = append(e.Failed, cell)
			}
			e.runs++
		}
	}
}

func believe(t *testing.T, p core.Problem, strategy core.Strategy, observations ...core.Observation) *core.Belief {
	t.Helper()
	return must(must(core.New(p, strategy)).Fit(t.Context(), core.History{Observations: observations}))
}
