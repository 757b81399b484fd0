//go:build long

package questions

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

func TestMoreRandomQuestions(t *testing.T) { compareWithBruteForce(t, 4, 24) }

func TestQuestionsUnderNoiseAndWithAContinuousParameter(t *testing.T) {
	for seed, kind := range []string{"noise", "continuous", "noise", "continuous"} {
		exact := randomStudy(uint64(100 + seed))
		exact.Across, exact.ForEach, exact.TradeOff = &core.Across{Parameter: "model"}, []string{"variant"}, nil
		if exact.Iterations = nil; seed >= 2 {
			exact.ForEach, exact.TradeOff = nil, &core.Limits{Metric: "risk", Limits: []float64{0.05, 0.1}}
		}
		s, rng := exact, rand.New(rand.NewPCG(1, 1))
		if kind == "noise" {
			s.Metrics = []core.Metric{{Name: "catch", Noisy: true}}
			s.simulate = func(c core.Cell, futures int) metrics {
				m := exact.simulate(c, futures)
				m["catch"] += 0.3 * rng.NormFloat64()
				return m
			}
		} else {
			s.Parameters = slices.Clone(s.Parameters)
			s.Parameters[2] = continuous("F", 0, 1)
		}
		e := s.search(t.Context(), core.Strategy{Tolerance: new(0.2)})
		if e.State != core.StateConverged || e.runs > 150 {
			t.Errorf("%s, study %d: state %v after %d runs", kind, seed, e.State, e.runs)
		}
		for _, a := range e.Answers {
			if a.Best == nil {
				t.Fatalf("%s, study %d: no best in %+v", kind, seed, a)
			}
			if found, grid := exact.judge(a.Best.Cell, a.Limit), exact.bestOf(a); found < grid-0.6 {
				t.Errorf("%s, study %d: %v gives %v, and the best of the grid %v", kind, seed, a.Best.Cell, found, grid)
			}
		}
	}
}

// The tests below are the benchmarks with few seeds, and so with bounds a little wider than their figures.

func pooled(t *testing.T, studies []study, seeds int, change func(*study)) (all score) {
	for _, s := range studies {
		change(&s)
		all = all.plus(s.score(t.Context(), 0, seeds))
	}
	if t.Log(all); all.unsafe > 0 || beyondLuck(all.missed(), 1.25*all.stated) {
		t.Errorf("more wrong answers than were stated: %v", all)
	}
	return all
}

// beyondLuck reports whether so many misses would come less than once in 50 times, if that many were expected.
func beyondLuck(missed, expected float64) bool {
	return missed > 0 && distuv.Poisson{Lambda: expected}.Survival(math.Ceil(missed)-1) < 0.02
}

// TestTheStatedChanceIsTrue is the part of BenchmarkCalibration whose tables are quick to make and to search.
func TestTheStatedChanceIsTrue(t *testing.T) {
	size := map[string]struct{ studies, searches int }{
		"100 futures": {6, 18}, "a seed for each cell": {3, 9}, "two broad peaks": {20, 20},
		"real tables, other limits": {12, 24}, "plaice-annual at 0.01": {1, 50},
	}
	var all score
	for _, f := range slices.Concat(inventedFamilies(), realFamilies(t), hardCases(t)) {
		if n, ok := size[f.name]; ok {
			s := calibrate(t.Context(), f.report[:n.studies], 0, n.searches)
			if t.Log(f.name, s); s.unsafe > 0 || beyondLuck(s.missed(), s.promised()) {
				t.Errorf("%s: %v", f.name, s)
			}
			all = all.plus(s)
		}
	}
	if beyondLuck(all.missed(), 1.25*all.stated) || all.stated > 0.05*all.answers {
		t.Errorf("all together: %v", all)
	}
}

func TestRealTablesTakeFewRuns(t *testing.T) {
	northSea := slices.Concat(tables(t, "variants/cod.csv"), tables(t, "variants/haddock.csv"))
	for _, c := range []struct {
		name    string
		studies []study
		seeds   int
		change  func(*study)
		most    float64
	}{
		{"best of all", northSea, 5, asItIs, 33},
		{"each variant", northSea, 2, eachVariant, 68},
		{"models", modelTables(t), 1, safeInEach, 24},
		{"trade-off", tables(t, "trade-offs/cod.csv"), 3, func(s *study) { s.TradeOff = &steadierCatches }, 45},
	} {
		if all := pooled(t, c.studies, c.seeds, c.change); all.runs > c.most*all.searches {
			t.Errorf("%s: %v, want at most %v runs", c.name, all, c.most)
		}
	}
}

func TestShortRunsHalveTheCost(t *testing.T) {
	studies := []study{fishery(stock.All[3], sameFutures), fishery(stock.All[4], sameFutures)}
	full := pooled(t, studies, 5, asItIs)
	if short := pooled(t, studies, 5, func(s *study) { *s = s.withShortRuns() }); short.cost > 0.55*full.cost || short.elapsed > 1.1*full.elapsed {
		t.Errorf("with short runs %v, and without %v", short, full)
	}
}

func TestShortRunsFindANarrowPeak(t *testing.T) {
	pooled(t, []study{narrowPeak().withShortRuns()}, 10, asItIs)
}

func TestEightDecadesWithMoreSeeds(t *testing.T) {
	for seed := range int64(12) {
		if e := decades().search(t.Context(), core.Strategy{Seed: 20 + seed}); e.Best.Metrics["catch"] < 19.98 || e.runs > 40 {
			t.Errorf("seed %d: %v after %d runs", 20+seed, e.Best.Cell, e.runs)
		}
	}
}
