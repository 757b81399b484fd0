package emulate_test

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
	"github.com/leadline-opt/leadline/core/internal/warp"
)

func square() *stagetest.Study { return stagetest.New(stagetest.Cube(21, 2)) }

func estimate(fit *emulate.Fit, k int, cell space.Cell) emulate.Estimate {
	e := fit.Emulators[k]
	return e.Estimate(e.Posterior.Predict([]space.Point{fit.Space.Point(cell)}).At(0))
}

func TestGatherTakesTheBestAndTheFarthestInTurn(t *testing.T) {
	runs := list.Map([]float64{0.2, 1, 0, 0.5, 0.1, 0.2}, func(x float64) emulate.Run {
		return emulate.Run{Cell: space.Cell{x}, Metrics: map[string]float64{"x": x}}
	})
	runs[5].Metrics["x"] = 0.4
	for range 2 {
		slices.Reverse(runs)
		records := emulate.Gather(stagetest.Cube(11, 1), runs, func(a, b *emulate.Record) int { return cmp.Compare(a.Means["x"], b.Means["x"]) })
		if got := emulate.CellsOf(records); !reflect.DeepEqual(got, []space.Cell{{0}, {0.1}, {1}, {0.2}, {0.5}}) {
			t.Fatalf("the order is %v", got)
		}
		if twice := records[3]; len(twice.Runs) != 2 || twice.Means["x"] != 0.3 {
			t.Errorf("runs of 0.2 and 0.4 give %+v", twice)
		}
	}
}

func TestEstimatesAreInTheUsersUnitsAndHoldTheTruth(t *testing.T) {
	for _, minimize := range []bool{false, true} {
		s := square()
		s.Plan.Metrics[0].Minimize = minimize
		fit := s.Fit(stagetest.Hill, s.Spread(24)...)
		cells := fit.Space.Cells(0, fit.Space.Size())
		for k, e := range fit.Emulators {
			inside, errors := 0, []float64{}
			for _, cell := range cells {
				got, want := estimate(fit, k, cell), stagetest.Hill(cell)[e.Name]
				if errors = append(errors, math.Abs(got.Median/want-1)); got.Lower <= want*(1+1e-6) && want <= got.Upper*(1+1e-6) {
					inside++
				}
			}
			if slices.Sort(errors); inside < len(cells)*85/100 || errors[len(cells)/2] > 0.02 {
				t.Errorf("%s: %d of %d intervals hold the truth, and the median error is %v", e.Name, inside, len(cells), errors[len(cells)/2])
			}
		}
		if w := fit.Emulators[0].Warp; (w.Apply(90) < w.Apply(80)) != minimize {
			t.Errorf("minimize is %v, but 80 and 90 map to %v and %v", minimize, w.Apply(80), w.Apply(90))
		}
	}
}

func TestARiskIsNeverEstimatedBelowZero(t *testing.T) {
	s := square()
	fit := s.Fit(func(c space.Cell) map[string]float64 {
		return map[string]float64{"catch": c[1], "risk": max(c[0]-0.5, 0)}
	}, s.Spread(8)...)
	if got := estimate(fit, 1, space.Cell{0, 0}); got.Lower != 0 || got.Upper <= 0 {
		t.Errorf("the estimate is %+v", got)
	}
}

func TestALogarithmNeedsValuesThatAllowIt(t *testing.T) {
	for shift, want := range map[float64]warp.Kind{0: warp.Log, -90: warp.Linear} {
		s := square()
		s.Plan.Metrics[0].Transform = warp.Log
		fit := s.Fit(stagetest.Altered(func(m map[string]float64) { m["catch"] += shift }), s.Spread(8)...)
		if got := fit.Emulators[0].Warp.Kind; got != want {
			t.Errorf("shifted by %v, the scale is of kind %d, want %d", shift, got, want)
		}
	}
}

func TestValuesThatSitOnALimitAreWellInsideIt(t *testing.T) {
	s := square()
	s.Plan.Metrics[1].Focus.Hi = 0
	e := s.Fit(stagetest.Altered(func(m map[string]float64) { m["risk"] = max(m["risk"]-0.03, 0) }), s.Spread(8)...).Emulators[1]
	if room := e.Scale(e.Focus).Hi - e.Warp.Apply(0); room < 0.2 {
		t.Errorf("a risk of 0 is only %v within a limit of 0", room)
	}
}

func TestThePublishedTrendsComeWithEnoughResults(t *testing.T) {
	for n, want := range map[int][]gp.Trend{8: {gp.Pairwise, gp.Pairwise}, 16: {gp.Yield, gp.Pairwise}} {
		s := square()
		s.Plan.Estimator, s.Plan.SimpleKriging = emulate.MaximumLikelihood{}, true
		for k, e := range s.Fit(stagetest.Hill, s.Spread(n)...).Emulators {
			if m := e.Posterior.Members; len(m) != 1 || m[0].Trend != want[k] || m[0].Kernel != gp.Exponential || !m[0].Simple {
				t.Errorf("%d results of %s: %d processes, the first with trend %d and %+v", n, e.Name, len(m), m[0].Trend, m[0].Settings)
			}
		}
	}
}

func TestItIsTooEarlyUntilEnoughResultsCoverTheSpace(t *testing.T) {
	s := square()
	design, edge := s.Plan.Design().Cells, s.Plan.Space.Cells(0, 21)
	mostFail := func(c space.Cell) map[string]float64 {
		if slices.ContainsFunc(design[:3], func(d space.Cell) bool { return slices.Equal(c, d) }) {
			return nil
		}
		return stagetest.Hill(c)
	}
	for name, c := range map[string]struct {
		fit  *emulate.Fit
		want bool
	}{
		"the design":       {s.Fit(stagetest.Hill, design...), false},
		"most of it":       {s.Fit(stagetest.Hill, design[1:]...), true},
		"five results":     {s.Fit(mostFail, design...), true},
		"many on one edge": {s.Fit(stagetest.Hill, edge...), true},
	} {
		if c.fit.TooEarly != c.want {
			t.Errorf("%s: too early is %v", name, c.fit.TooEarly)
		}
	}
}

func TestEqualValuesAreAConstantOnlyWhenMany(t *testing.T) {
	for n, constant := range map[int]bool{20: false, 120: true} {
		s := stagetest.New(stagetest.Cube(101, 2))
		fit := s.Fit(func(space.Cell) map[string]float64 { return map[string]float64{"catch": 7, "risk": 0} }, s.Spread(n)...)
		got, e := estimate(fit, 0, space.Cell{0.505, 0.505}), fit.Emulators[0]
		if !e.Flat || e.Constant != constant || (got.Upper-got.Lower < 1e-3) != constant {
			t.Errorf("%d equal values: flat is %v and constant %v, with the estimate %+v", n, e.Flat, e.Constant, got)
		}
	}
}

func TestReplicatesShrinkKnownNoiseByTheirRoot(t *testing.T) {
	s := square().Kriged()
	s.Plan.Metrics[0].Noisy, s.Plan.Metrics[0].NoiseSD = true, 0.01
	cells := s.Spread(8)
	fit := s.Fit(stagetest.Hill, append(cells, slices.Repeat(cells[:1], 24)...)...)
	e := fit.Emulators[0]
	for i, want := range []float64{0.002, 0.01} {
		got, point := estimate(fit, 0, cells[i]), fit.Space.Point(cells[i])
		if sd := (got.Upper - got.Lower) / 2 / 1.96; math.Abs(sd/want-1) > 0.05 {
			t.Errorf("cell %d is known to %v, want %v", i, sd, want)
		}
		if settled := e.SettledAt(point, want/e.Warp.Unit(got.Median)); settled != (i == 0) {
			t.Errorf("cell %d: settled is %v", i, settled)
		}
	}
	if sd := e.NoiseOf(fit.Records[0]); !fit.Noisy || fit.Emulators[1].Noisy || math.Abs(sd-0.01) > 1e-9 {
		t.Errorf("noisy is %v, and %v for the exact metric, with a deviation of %v", fit.Noisy, fit.Emulators[1].Noisy, sd)
	}
}

func TestUnknownNoiseIsUnmeasuredUntilRunsRepeat(t *testing.T) {
	s := square()
	s.Plan.Metrics[0].Noisy = true
	cells, sign := s.Spread(12), 1.0
	jitter := stagetest.Altered(func(m map[string]float64) { m["catch"], sign = m["catch"]+sign, -sign })
	if !s.Fit(jitter, append(cells, cells[0])...).Emulators[0].Unmeasured {
		t.Error("one repeat has measured the noise")
	}
	fit := s.Fit(jitter, append(cells, slices.Repeat(cells[:1], 19)...)...)
	repeated := fit.Records[slices.IndexFunc(fit.Records, func(r *emulate.Record) bool { return len(r.Runs) > 1 })]
	if e := fit.Emulators[0]; e.Unmeasured || math.Abs(e.NoiseOf(repeated)-1) > 0.25 {
		t.Errorf("after 19 repeats unmeasured is %v, and noise of 1 is put at %v", e.Unmeasured, e.NoiseOf(repeated))
	}
}

func TestARegionOfFailuresIsLearnt(t *testing.T) {
	s := square()
	if s.Fit(stagetest.Hill, s.Spread(8)...).Works != nil {
		t.Error("failure is emulated although nothing failed")
	}
	fit := s.Fit(stagetest.FailsBeyond(0.5), s.Spread(30)...)
	forecast := fit.Works.Posterior.Predict([]space.Point{{0.12, 0.5}, {0.88, 0.5}})
	if left, right := forecast.At(0).Between(0, math.Inf(1)), forecast.At(1).Between(0, math.Inf(1)); left < 0.9 || right > 0.1 {
		t.Errorf("the chance of working is %v outside the region, and %v inside", left, right)
	}
}

func TestACellThatWorkedOnceHasNotFailed(t *testing.T) {
	a, b := space.Cell{0, 0}, space.Cell{1, 1}
	if fit := square().FitRuns([]emulate.Run{{Cell: a, Metrics: stagetest.Hill(a)}}, []space.Cell{b, a, b}); !reflect.DeepEqual(fit.Failed, []space.Cell{b}) {
		t.Errorf("the failed cells are %v", fit.Failed)
	}
}
