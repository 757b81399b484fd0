package questions

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

func (e ending) repeats() int {
	return len(e.Observations) - len(space.Distinct(list.Map(e.Observations, func(o core.Observation) space.Cell { return space.Cell(o.Cell) })))
}

func TestTheNoiseCheckRepeatsOneCell(t *testing.T) {
	s := variants()
	s.checkNoise = true
	if e := s.search(t.Context(), core.Strategy{}); e.repeats() != 1 || e.Noisy {
		t.Errorf("%d repeats, and noisy is %v", e.repeats(), e.Noisy)
	}
	if e := s.search(t.Context(), core.Strategy{Repeatable: true}); e.repeats() != 0 {
		t.Errorf("%d repeats of a simulator that is declared repeatable", e.repeats())
	}
	if e := s.search(t.Context(), core.Strategy{Budget: 9}); e.runs != 9 {
		t.Errorf("%d runs on a budget of 9", e.runs)
	}
	exact, rng := s.simulate, rand.New(rand.NewPCG(1, 1))
	s.simulate = func(c core.Cell, n int) metrics {
		m := exact(c, n)
		m["catch"] += 0.2 * rng.NormFloat64()
		return m
	}
	if e := s.search(t.Context(), core.Strategy{}); !e.Noisy || !e.warns("not_repeatable") {
		t.Errorf("noisy is %v, with the warnings %v", e.Noisy, e.Warnings)
	}
}

func TestTheNoiseCheckTakesAPlaceInAFullBatchIfItWouldTell(t *testing.T) {
	for _, c := range []struct {
		name  string
		risk  float64
		count int
		want  bool
	}{
		{"a safe leader", 0.01, 8, true},
		{"a small batch", 0.01, 2, false},
		{"a risk of 0, which repeats by luck", 0, 8, false},
		{"nothing safe", 0.051, 8, false},
	} {
		search, h := must(core.New(narrowPeak().Problem, core.Strategy{})), core.History{}
		for _, cell := range must(must(search.Fit(t.Context(), h)).Next(t.Context(), nil, 0)).Cells {
			m := metrics{"catch": narrowPeak().simulate(cell, 0)["catch"], "risk": c.risk * (1 + cell[0])}
			h.Observations = append(h.Observations, core.Observation{Cell: cell, Metrics: m})
		}
		batch := must(must(search.Fit(t.Context(), h)).Suggest(t.Context(), core.Request{Count: c.count, CheckNoise: true}))
		if len(batch.Cells) != c.count || batch.NoiseCheck != c.want {
			t.Errorf("%s: %d cells of %d, and NoiseCheck is %v", c.name, len(batch.Cells), c.count, batch.NoiseCheck)
		}
	}
}

func TestRunsOffTheGridInformButAreNeverTheAnswer(t *testing.T) {
	s := variants()
	var h core.History
	for i := range 24 {
		cell := core.Cell{float64(i % 3), 0.54 + 0.15*float64(i/3-3)}
		h.Observations = append(h.Observations, core.Observation{Cell: cell, Metrics: s.simulate(cell, 0), OffGrid: true})
	}
	e, fresh := s.resume(t.Context(), core.Strategy{}, h), s.search(t.Context(), core.Strategy{})
	if e.wantBest(t, 1, 0.5); e.runs > 2*fresh.runs/3 || e.Cost != float64(e.runs) {
		t.Errorf("%d runs at a cost of %v, and %d without the earlier ones", e.runs, e.Cost, fresh.runs)
	}
}

func TestAnAbandonedCellIsNotSuggestedAgain(t *testing.T) {
	e := variants().resume(t.Context(), core.Strategy{}, core.History{Abandoned: []core.Cell{{1, 0.5}}})
	e.wantBest(t, 1, 0.45)
}

// BenchmarkNoiseCheck gives what the check adds for a repeatable simulator.
func BenchmarkNoiseCheck(b *testing.B) {
	studies := slices.Concat(tables(b, "cod.csv"), tables(b, "haddock.csv"), tables(b, "plaice-annual.csv"), tables(b, "megrim.csv"), tables(b, "pollack.csv"))
	for _, check := range []bool{false, true} {
		report(b, fmt.Sprint("check ", check), studies, func(s *study) { s.checkNoise = check })
	}
}
