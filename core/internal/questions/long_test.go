//go:build long

package questions

import (
	"math/rand/v2"
	"slices"
	"testing"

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
	if t.Log(all); all.unsafe > 0 || all.right < 0.9*all.answers {
		t.Errorf("too many wrong answers: %v", all)
	}
	return all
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
