package futures

import (
	"math"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

// told returns the belief after some cells have had n futures each.
func (s study) told(t testing.TB, n int, cells ...core.Cell) *core.Belief {
	t.Helper()
	var h core.History
	for _, cell := range cells {
		h.Observations = append(h.Observations, core.Observation{Cell: cell, Series: s.simulate(cell, 0, n), OffGrid: true})
	}
	return must(must(core.New(s.Problem, core.Strategy{})).Fit(t.Context(), h))
}

// coverage returns, for each statistic, the share of sets of n futures whose interval holds the value over all the
// futures of a long run. The sets are cut from futures that follow those.
func coverage(t testing.TB, of stock.Stock, cell core.Cell, long, n, sets int) (truth, covered metrics) {
	t.Helper()
	s := fishery(of, 7).with(core.Iterations{Full: n})
	s.Statistics = map[string]string{"catch": "median(catch)", "risk": of.Risk(1), "risk2": of.Risk(2), "risk3": of.Risk(3), "ratio": "mean(catch) / median(ssb)"}
	truth, covered = s.statistics(cell, long), metrics{}
	for k := range sets {
		set := s
		set.simulate = func(c core.Cell, _, n int) []core.Series { return s.simulate(c, long+k*n, n) }
		for name, e := range set.told(t, n, cell).Simulated(cell).Intervals {
			if e.Lower <= truth[name] && truth[name] <= e.Upper {
				covered[name] += 1 / float64(sets)
			}
		}
	}
	return truth, covered
}

func TestIntervalsCoverTheValueOfEndlessFutures(t *testing.T) {
	_, covered := coverage(t, stock.All[3], core.Cell{0.25, 0.35}, 20_000, 100, 200)
	for name, share := range covered {
		if share < 0.91 || len(covered) != 5 {
			t.Errorf("the intervals of %s cover %.3f", name, share)
		}
	}
}

func TestAConfidenceKeepsTheAnswerFromTheLimit(t *testing.T) {
	s := small("")
	s.Constraints[0].Confidence, s.Constraints[0].Max = 0.95, new(0.035)
	e := s.search(t.Context(), core.Strategy{})
	all, want := s.told(t, 200, s.cells()...), 0.0
	for _, cell := range s.cells() {
		if c := all.Simulated(cell); *c.Confidence >= 0.95 {
			want = max(want, c.Metrics["catch"])
		} else if c.Safe {
			t.Errorf("%v counts as safe with a confidence of %v", cell, *c.Confidence)
		}
	}
	if best := e.Best; best.Metrics["catch"] != want || want >= s.bestOf(core.Answer{}) || *best.Confidence < 0.95 || best.Estimates["risk"].Median != best.Metrics["risk"] {
		t.Errorf("the best is %+v, want a catch of %v", best, want)
	}
	if p := must(e.belief.Predict(t.Context(), []core.Cell{e.Best.Cell}))[0]; math.Abs(p.Estimates["risk"].Median-e.Best.Metrics["risk"]) > 0.002 {
		t.Errorf("its risk is predicted as %v, and is %v", p.Estimates["risk"], e.Best.Metrics["risk"])
	}
}

func TestAConfidenceServesANoisyMetric(t *testing.T) {
	p := core.Problem{
		Parameters: []core.Parameter{stepped("x", 0, 1, 0.1)}, Objective: core.Objective{Metric: "catch"},
		Constraints: []core.Constraint{{Metric: "risk", Max: new(0.051)}}, Metrics: []core.Metric{{Name: "risk", NoiseSD: 0.006}},
	}
	var h core.History
	for i := range 11 {
		h.Observations = append(h.Observations, core.Observation{Cell: core.Cell{float64(i) / 10}, Metrics: metrics{"catch": float64(i), "risk": 0.02 + 0.006*float64(i)}})
	}
	var best []*core.SimulatedCell
	for _, p.Constraints[0].Confidence = range []float64{0, 0.999} {
		best = append(best, must(must(must(core.New(p, core.Strategy{})).Fit(t.Context(), h)).Result(t.Context(), nil)).Best)
	}
	if best[0].ChanceOfSafe >= 0.999 || best[1].ChanceOfSafe < 0.999 {
		t.Errorf("the best is %+v, and with a confidence %+v", best[0], best[1])
	}
}

func TestFreshFuturesCheckTheAnswer(t *testing.T) {
	for _, worse := range []bool{false, true} {
		s := small("").with(core.Iterations{Full: 200, Block: 10, Fresh: 105}).changed(func(_ core.Cell, from int, series []core.Series) []core.Series {
			for i := 0; worse && from >= 200 && i < len(series[0].Values); i++ {
				series[0].Values[i] *= 0.7
			}
			return series
		})
		e := s.search(t.Context(), core.Strategy{})
		s.wantRight(t, e, 10)
		last, want := e.rounds[len(e.rounds)-1], must(core.Evaluate(s.Statistics["risk"], nil, s.simulate(e.Best.Cell, 200, 105)))
		if len(last.Cells) != 11 || last.FirstIterations[0] != 201 || e.Best.FreshMetrics["risk"] != want || e.warns("fresh_futures_unsafe") != worse || e.State != core.StateConverged {
			t.Errorf("the last round is %v, with %v and the warnings %v; want a risk of %v", last, e.Best.FreshMetrics, e.Warnings, want)
		}
	}
}

func TestRulesAreComparedFutureByFuture(t *testing.T) {
	s, rule, near, off := small(""), core.Cell{0.16, 0.3}, core.Cell{0.14, 0.3}, core.Cell{0.153, 0.55}
	b := s.told(t, 200, rule, near, off)
	gap, own := b.Compare(rule, near)["catch"], b.Simulated(rule).Intervals["catch"]
	truth := s.statistics(rule, 5000)["catch"] - s.statistics(near, 5000)["catch"]
	if gap.Median != s.statistics(rule, 200)["catch"]-s.statistics(near, 200)["catch"] || gap.Lower <= 0 || truth < gap.Lower || truth > gap.Upper || gap.Upper-gap.Lower > (own.Upper-own.Lower)/3 {
		t.Errorf("the difference is %v, against %v; the catch itself is %v", gap, truth, own)
	}
	if c := b.Simulated(off); c == nil || !c.Safe || c.Metrics["catch"] != s.statistics(off, 200)["catch"] || b.Compare(rule, off) == nil || b.Simulated(core.Cell{0.3, 0.3}) != nil {
		t.Errorf("the cell off the grid is %+v", c)
	}
	if r := must(b.Result(t.Context(), nil)); r.CloseSecond != nil {
		t.Errorf("%v cannot be told from %v", r.CloseSecond.Cell, r.Best.Cell)
	}
	twins := s
	twins.simulate = func(c core.Cell, from, n int) []core.Series {
		series := s.simulate(rule, from, n)
		for i := range series[1].Values {
			series[1].Values[i] *= 1 + 0.05*math.Sin(100*c[0]+float64(i))
		}
		return series
	}
	if r := must(twins.told(t, 200, rule, near).Result(t.Context(), nil)); r.CloseSecond == nil {
		t.Error("two rules that are nearly the same were told apart")
	}
	if c := b.Comparisons(rule); len(c) != 1 || c[0].Statistic != "risk" || c[0].Levels[9] != 0.2 {
		t.Errorf("the comparisons are %+v", c)
	}
}
