package core

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

type metrics = map[string]float64

// A simulator returns nil where the model fails.
type simulator func(Cell) metrics

func stepped(name string, lo, hi, step float64) Parameter {
	return Parameter{Name: name, Min: &lo, Max: &hi, Step: &step}
}

func continuous(name string, lo, hi float64) Parameter {
	return Parameter{Name: name, Min: &lo, Max: &hi}
}

// square is the unit square in steps of 0.05, with the usual objective and constraint.
func square() Problem {
	return Problem{
		Parameters:  []Parameter{stepped("x", 0, 1, 0.05), stepped("y", 0, 1, 0.05)},
		Objective:   Objective{Metric: "catch"},
		Constraints: []Constraint{{Metric: "risk", Max: new(0.05)}},
	}
}

// hill has its peak beyond the limit.
func hill(c Cell) metrics {
	x, y := c[0], c[1]
	return metrics{"catch": 100 - 80*sq(x-0.72) - 30*sq(y-0.41), "risk": 0.05 * math.Exp(6*(x-0.4-0.3*y))}
}

var bothPresets = map[string]Preset{"auto": PresetAuto, "classic": PresetClassic}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func observe(simulate simulator, cells ...Cell) (h History) {
	for _, c := range cells {
		if m := simulate(c); m != nil {
			h.Observations = append(h.Observations, Observation{Cell: c, Metrics: m})
		} else {
			h.Failed = append(h.Failed, c)
		}
	}
	return h
}

type run struct {
	Result
	History
	belief *Belief
	rounds int
}

// drive searches round by round until there is nothing to hand out.
func drive(t testing.TB, s *Search, simulate simulator) run {
	t.Helper()
	return driveWatching(t, s, simulate, func(*Belief) {})
}

func driveWatching(t testing.TB, s *Search, simulate simulator, watch func(*Belief)) (r run) {
	t.Helper()
	for ; r.rounds < 300; r.rounds++ {
		r.belief = must(s.Fit(t.Context(), r.History))
		watch(r.belief)
		batch := must(r.belief.Next(t.Context(), nil, 0))
		if batch.State != StateSearching {
			if r.Result = must(r.belief.Result(t.Context(), nil)); r.State != batch.State {
				t.Fatalf("the result has state %d, but the batch %d", r.State, batch.State)
			}
			return r
		}
		h := observe(simulate, batch.Cells...)
		r.Observations, r.Failed = append(r.Observations, h.Observations...), append(r.Failed, h.Failed...)
	}
	t.Fatal("the search does not stop")
	return r
}

// worth returns the objective, with the sign that makes more better.
func worth(s *Search, m metrics) float64 {
	objective := s.plan.emulation.Metrics[0]
	return objective.Signed(m[objective.Name])
}

// truth returns the worth of the best safe cell.
func truth(s *Search, simulate simulator) float64 {
	best := math.Inf(-1)
	for i := range s.CellCount() {
		m := simulate(s.CellAt(i))
		if m != nil && !slices.ContainsFunc(s.constraints, func(c Constraint) bool { return !c.Holds(m[c.Metric]) }) {
			best = max(best, worth(s, m))
		}
	}
	return best
}

func (r run) right(simulate simulator) bool {
	s := r.belief.search
	return r.State == StateConverged && worth(s, simulate(r.Best.Cell)) == truth(s, simulate)
}

func distance(a, b Cell) float64 { return floats.Distance(a, b, 2) }

func wantRight(t *testing.T, p Problem, strategy Strategy, simulate simulator, most int) run {
	t.Helper()
	r := drive(t, must(New(p, strategy)), simulate)
	if !r.right(simulate) || len(r.Observations) > most {
		t.Errorf("state %d after %d simulations (at most %d) with best %+v, want %v", r.State, len(r.Observations), most, r.Best, truth(r.belief.search, simulate))
	}
	return r
}
