package tune_test

import (
	"context"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
)

type metrics = map[string]float64

// A simulator returns nil where the model fails.
type simulator func(core.Cell) metrics

func must[T any](v T, err error) T { return stagetest.Must(v, err) }

func continuous(name string, lo, hi float64) core.Parameter {
	return core.Parameter{Name: name, Min: &lo, Max: &hi}
}

func stepped(name string, lo, hi, step float64) core.Parameter {
	return core.Parameter{Name: name, Min: &lo, Max: &hi, Step: &step}
}

// tuning asks for a value of the metric p. A tolerance of 0 is left out.
func tuning(target, tolerance float64, parameters ...core.Parameter) core.Problem {
	c := core.Constraint{Metric: "p", Equals: &target}
	if tolerance > 0 {
		c.Tolerance = &tolerance
	}
	return core.Problem{Parameters: parameters, Constraints: []core.Constraint{c}}
}

// along returns the simulator of a metric of the first parameter, with a catch that rises along it.
func along(p func(x float64) float64) simulator {
	return func(c core.Cell) metrics { return metrics{"p": p(c[0]), "catch": 100 + c[0]} }
}

type ending struct {
	core.Result
	core.History
	belief       *core.Belief
	runs, rounds int
}

// mostRuns ends a search that would not end by itself.
const mostRuns = 300

// search checks for noise, as the clients do, unless the strategy vouches for the simulator.
func search(ctx context.Context, p core.Problem, strategy core.Strategy, simulate simulator) (e ending) {
	s := must(core.New(p, strategy))
	for ; ; e.rounds++ {
		e.belief = must(s.Fit(ctx, e.History))
		batch := must(e.belief.Suggest(ctx, core.Request{CheckNoise: true}))
		if batch.State != core.StateSearching || e.runs >= mostRuns {
			e.Result = must(e.belief.Result(ctx, nil))
			return e
		}
		for _, cell := range batch.Cells {
			e.tell(cell, simulate(cell))
		}
	}
}

func (e *ending) tell(cell core.Cell, m metrics) {
	if e.runs++; m == nil {
		e.Failed = append(e.Failed, cell)
	} else {
		e.Observations = append(e.Observations, core.Observation{Cell: cell, Metrics: m})
	}
}

// warns reports whether there is a warning with the code that holds all the texts.
func (e ending) warns(code string, texts ...string) bool {
	return slices.ContainsFunc(e.Warnings, func(w core.Warning) bool {
		return w.Code == code && !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(w.Message, text) })
	})
}
