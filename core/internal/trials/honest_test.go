package trials

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/leadline-opt/leadline/core"
)

// withErrors searches a stock whose risk is counted among 200 futures, and has its standard error.
func withErrors(t *testing.T, depleted func(risk float64) float64) core.Result {
	search, h := must(core.New(oneParameter(), core.Strategy{})), core.History{}
	for len(h.Observations) < mostRuns {
		belief := must(search.Fit(t.Context(), h))
		batch := must(belief.Next(t.Context(), nil, 0))
		if batch.State != core.StateSearching {
			return must(belief.Result(t.Context(), nil))
		}
		for _, c := range batch.Cells {
			p := depleted(3*math.Pow(c[0], 4)) / 200
			h.Observations = append(h.Observations, within(ran(c[0], 1000*c[0]*(0.9-c[0]), p), "risk", math.Sqrt(p*(1-p)/200)))
		}
	}
	t.Fatal("the search does not end")
	return core.Result{}
}

func TestAnErrorThatAllRunsShareIsNotAveragedAway(t *testing.T) {
	r := withErrors(t, func(risk float64) float64 { // The count passes from 7 to 11 at F = 0.36.
		if risk > 0.05 {
			return math.Ceil(200 * risk)
		}
		return math.Floor(160 * risk)
	})
	risk := r.Best.Estimates["risk"]
	if risk.Median != 0.035 || math.Abs(risk.Lower-0.0142) > 1e-4 || math.Abs(risk.Upper-0.0708) > 1e-4 { // binom.test(7, 200) in R
		t.Errorf("a risk of 7 in 200 has the estimate %+v", risk)
	}
	if !r.Best.Safe || r.Best.ChanceOfSafe < 0.7 || r.Best.ChanceOfSafe > 0.9 || r.Noisy || r.Cost > 40 || !assumes(r, "share its standard error") {
		t.Errorf("best is %+v after %v runs, and it assumes %q", r.Best, r.Cost, r.Assumptions)
	}
}

func TestAnErrorThatIsDrawnAnewIsAveraged(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	r := withErrors(t, func(risk float64) float64 { return distuv.Binomial{N: 200, P: risk, Src: rng}.Rand() })
	if risk := r.Best.Estimates["risk"]; !r.Noisy || risk.Upper-risk.Lower > 0.035 || assumes(r, "futures that were run") {
		t.Errorf("the risk has the estimate %+v, and it assumes %q", risk, r.Assumptions)
	}
}

func TestTheResultSaysForWhichFuturesACellIsSafe(t *testing.T) {
	if e := plain.search(t, core.Strategy{}); !assumes(e.Result, "futures that were run") {
		t.Errorf("it assumes %q", e.Assumptions)
	}
}

func TestACountThatMayEqualItsLimitIsLikelyToPass(t *testing.T) {
	var runs []core.Observation
	for _, f := range []float64{0.1, 0.2, 0.26, 0.28, 0.32, 0.34, 0.4, 0.5} {
		runs = append(runs, ran(f, 100*f, math.Round(5*math.Exp(10*(f-0.3)))/100))
	}
	if p := predict(t, believe(t, oneParameter(), core.Strategy{}, runs...), 0.3); math.Abs(p.Estimates["risk"].Median-limit) > 0.002 || p.ChanceOfSafe < 0.6 {
		t.Errorf("between counts of 4 and 6 in 100, the prediction is %+v", p)
	}
}

func TestARoughSurfaceGetsMoreRunsThanASmoothOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	rough := plain.changed(func(r *row) { r.catch *= 1 + 0.02*rng.NormFloat64() })
	if smooth, rough := plain.score(t.Context(), 0, 3), rough.score(t.Context(), 0, 3); smooth.runs > 3*20 || rough.runs < 1.5*smooth.runs || rough.right < 3 {
		t.Errorf("smooth: %v\nrough: %v", smooth, rough)
	}
}

func TestTheLikelyGainIsAboutWhatWasLeft(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		surface := plain.changed(func(r *row) { r.catch *= sign })
		p := surface.problem()
		p.Objective.Minimize = sign < 0
		var ratios []float64
		for seed := range int64(9) {
			e := search(t.Context(), p, core.Strategy{Seed: seed, Budget: 8}, surface.simulate)
			if left := plain.best().catch - sign*e.Best.Metrics["catch"]; left > 0 {
				ratios = append(ratios, e.LikelyGain/left)
			}
		}
		// After one round the emulator cannot know how smooth this surface is, so it errs on the high side.
		if slices.Sort(ratios); ratios[0] < 0.5 || ratios[len(ratios)/2] > 3 {
			t.Errorf("with the sign %v, the stated gains over the true ones are %.2g", sign, ratios)
		}
	}
	if e := plain.search(t, core.Strategy{}); e.LikelyGain > 0.02*plain.best().catch {
		t.Errorf("at the end a better cell would gain %v", e.LikelyGain)
	}
}
