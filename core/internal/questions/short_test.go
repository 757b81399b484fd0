package questions

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
)

// hill gives a short run the errors that err gives for one future.
func hill(err func(c core.Cell, futures int) (catch, risk float64)) study {
	return study{Problem: usual(stepped("x", 0, 1, 0.05), stepped("y", 0, 1, 0.1)), simulate: func(c core.Cell, futures int) metrics {
		m := stagetest.Hill(space.Cell(c))
		if futures > 0 {
			catch, risk := err(c, futures)
			size := math.Sqrt(1/float64(futures) - 1.0/allFutures)
			m["catch"], m["risk"] = m["catch"]+size*catch, m["risk"]*math.Exp(size*risk)
		}
		return m
	}}.withShortRuns()
}

func smoothly(c core.Cell, _ int) (catch, risk float64) {
	return 15 * math.Sin(2*c[0]+c[1]), 3 * math.Cos(c[0])
}

func TestShortRunsLeadToTheAnswerOfFullOnes(t *testing.T) {
	for name, err := range map[string]func(core.Cell, int) (float64, float64){
		"shared futures": smoothly,
		"risk too high":  func(core.Cell, int) (float64, float64) { return 0, 5 },
		"other futures for each length": func(c core.Cell, n int) (float64, float64) {
			return 15 * math.Sin(2*c[0]+c[1]+float64(n)), 3 * math.Cos(c[0]+float64(n))
		},
		"other futures for each cell": func(c core.Cell, n int) (float64, float64) {
			return 15 * math.Sin(1e4*c[0]+1e5*c[1]+float64(n)), 3 * math.Cos(1e5*c[0]+1e4*c[1])
		},
		"length ignored": func(core.Cell, int) (float64, float64) { return 0, 0 },
	} {
		s := hill(err)
		e := s.search(t.Context(), core.Strategy{})
		if found, best := s.judge(e.Best.Cell, nil), s.bestOf(core.Answer{}); found != best || e.Best.Metrics["catch"] != best || e.Cost > 16 {
			t.Errorf("%s: %+v at a cost of %v, want a catch of %v", name, e.Best, e.Cost, best)
		}
		seen := map[[3]float64]bool{}
		for _, o := range e.Observations {
			seen[[3]float64{o.Cell[0], o.Cell[1], float64(o.Iterations)}] = true
		}
		if len(seen) != e.runs {
			t.Errorf("%s: only %d of %d runs differ in cell or length", name, len(seen), e.runs)
		}
		if e.warns("iterations_ignored") != (name == "length ignored") {
			t.Errorf("%s: warnings %v", name, e.Warnings)
		}
	}
}

func TestShortRunsAloneAreNoAnswer(t *testing.T) {
	s := hill(smoothly)
	search := must(core.New(s.Problem, core.Strategy{}))
	var h core.History
	for i := range 100 {
		cell := search.CellAt(i * search.CellCount() / 100)
		h.Observations = append(h.Observations, core.Observation{Cell: cell, Iterations: 900, Metrics: s.simulate(cell, 900)})
	}
	r := must(must(search.Fit(t.Context(), h)).Result(t.Context(), nil))
	if r.Best != nil || r.State != core.StateSearching || r.Cost != 90 || r.ChanceOfBetter < 0.5 {
		t.Errorf("state %v, best %v, cost %v and chance %v", r.State, r.Best, r.Cost, r.ChanceOfBetter)
	}
}

func TestABudgetCountsFullRunsAndLeavesAnAnswer(t *testing.T) {
	for _, budget := range []int{2, 5} {
		e := hill(smoothly).search(t.Context(), core.Strategy{Budget: budget})
		if e.Cost > float64(budget) || e.runs <= budget || e.Best == nil && e.Nearest == nil {
			t.Errorf("a budget of %d: %d runs at a cost of %v gave %v", budget, e.runs, e.Cost, e.Best)
		}
	}
}

func TestTheRunsOfARoundHaveOneLength(t *testing.T) {
	s := hill(smoothly)
	search, all := must(core.New(s.Problem, core.Strategy{})), s.search(t.Context(), core.Strategy{}).Observations
	var lengths []int
	for _, n := range []int{0, 24, len(all) - 3} {
		b := must(must(search.Fit(t.Context(), core.History{Observations: all[:n]})).Next(t.Context(), nil, 0))
		lengths = append(lengths, slices.Compact(b.Iterations)...)
	}
	if len(lengths) != 3 || lengths[0] != 50 || lengths[2] != allFutures {
		t.Errorf("three rounds had the lengths %v", lengths)
	}
}

// The errors of short runs are large here, as they are where few futures give a median.
func TestTheErrorOfAShortRunIsNoCollapse(t *testing.T) {
	s := hill(func(c core.Cell, _ int) (float64, float64) {
		return -60 + 15*math.Sin(1e4*c[0]+1e5*c[1]), 3 * math.Cos(1e5*c[0]+1e4*c[1])
	})
	for seed := range int64(3) {
		if e := s.search(t.Context(), core.Strategy{Seed: seed}); slices.ContainsFunc(e.Assumptions, func(a string) bool { return strings.Contains(a, "collapse") }) {
			t.Errorf("seed %d assumes %q", seed, e.Assumptions)
		}
	}
}

func TestOneCellCanShowThatTheLengthIsIgnored(t *testing.T) {
	s := hill(smoothly)
	search := must(core.New(s.Problem, core.Strategy{}))
	for want, m := range map[bool]metrics{true: {"catch": 93.17, "risk": 0.031}, false: {"catch": 90, "risk": 0}} {
		h := core.History{Observations: []core.Observation{{Cell: core.Cell{0.5, 0.5}, Metrics: m}, {Cell: core.Cell{0.5, 0.5}, Iterations: 50, Metrics: m}}}
		for _, c := range []core.Cell{{0, 0}, {0, 1}, {1, 0}, {1, 1}} {
			h.Observations = append(h.Observations, core.Observation{Cell: c, Iterations: 50, Metrics: s.simulate(c, 50)})
		}
		if e := (ending{Result: must(must(search.Fit(t.Context(), h)).Result(t.Context(), nil))}); e.warns("iterations_ignored") != want {
			t.Errorf("%v at two lengths: the warnings are %v", m, e.Warnings)
		}
	}
}
