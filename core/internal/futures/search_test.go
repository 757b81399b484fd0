package futures

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

// small has 68 rules and 200 futures in blocks of 10.
func small(name string) study {
	s := fishery(stock.All[0], 1).with(core.Iterations{Full: 200, Block: 10})
	s.name, s.Parameters = "small "+name, []core.Parameter{stepped("Ftarget", 0.1, 0.42, 0.02), stepped("Btrigger", 0.2, 0.5, 0.1)}
	return s
}

// changed returns the study with its simulator's series passed through a function.
func (s study) changed(change func(c core.Cell, from int, series []core.Series) []core.Series) study {
	simulate := s.simulate
	s.simulate = func(c core.Cell, from, n int) []core.Series { return change(c, from, simulate(c, from, n)) }
	return s
}

// unshared gives each cell futures of its own.
func (s study) unshared(of stock.Stock) study {
	s.name += " unshared"
	s.simulate = func(c core.Cell, from, n int) []core.Series {
		return ssbAndCatch(of.Series(stock.Rule{Ftarget: c[0], Btrigger: c[1]}, uint64(math.Round(1e6*c[0]+1e3*c[1])), from, n))
	}
	return s
}

// labelled puts a first parameter before the others: forms of the rule, or stocks.
func (s study) labelled(name string, stocks []stock.Stock, rules []stock.Rule) study {
	s.name += " " + name
	s.Parameters = slices.Concat([]core.Parameter{{Name: name, Labels: []string{"a", "b", "c"}[:max(len(stocks), len(rules))]}}, s.Parameters)
	s.simulate = func(c core.Cell, from, n int) []core.Series {
		rule := rules[int(c[0])%len(rules)]
		rule.Ftarget, rule.Btrigger = c[1], c[2]
		return ssbAndCatch(stocks[int(c[0])%len(stocks)].Series(rule, 1, from, n))
	}
	return s
}

func (s study) variants() study {
	return s.labelled("form", stock.All[:1], []stock.Rule{{}, {MaxChange: 0.2}, {Blower: 0.15}})
}

func (s study) models(safe core.Safety) study {
	s = s.labelled("model", []stock.Stock{stock.All[0], stock.All[3], stock.All[5]}, []stock.Rule{{}})
	s.Across = &core.Across{Parameter: "model", Safe: safe}
	return s
}

// wantRight also checks that no future of a cell was run twice, and that the cost is that of those which were.
func (s study) wantRight(t *testing.T, e ending, most float64) {
	t.Helper()
	var got score
	if got.add(s, e); got.right != got.answers || e.Cost > most || e.State == core.StateSearching {
		t.Errorf("%s: %v in the state %v, want all right for at most %v", s.name, &got, e.State, most)
	}
	type future struct {
		cell   string
		number int
	}
	run := map[future]bool{}
	for _, o := range e.Observations {
		for i := range len(o.Series[0].Values) / len(o.Series[0].Years) {
			f := future{space.Cell(o.Cell).Key(), o.FirstIteration + i}
			if run[f] {
				t.Fatalf("%s: future %d of %v was run twice", s.name, f.number, o.Cell)
			}
			run[f] = true
		}
	}
	if cost := float64(len(run)) / float64(s.Iterations.Full); math.Abs(e.Cost-cost) > 1e-9 {
		t.Errorf("%s: the cost is %v, want %v", s.name, e.Cost, cost)
	}
}

// wantCheap searches on from a history with four seeds, and returns the last ending. One search may
// meet a near tie, so it is their mean that has to be cheap.
func (s study) wantCheap(t *testing.T, h core.History, most float64) (e ending) {
	t.Helper()
	var cost float64
	for seed := range int64(4) {
		e = s.resume(t.Context(), core.Strategy{Seed: seed}, core.History{Observations: slices.Clone(h.Observations)})
		s.wantRight(t, e, 9)
		cost += e.Cost / 4
	}
	if cost > most {
		t.Errorf("the mean cost is %v, want at most %v", cost, most)
	}
	return e
}

func TestBlocksLeadToTheBestOfTheGrid(t *testing.T) {
	s := small("")
	e := s.wantCheap(t, core.History{}, 6.5)
	best, want := e.Best, s.statistics(e.Best.Cell, 200)
	if !reflect.DeepEqual(best.Metrics, want) || best.Iterations != 200 || best.ObservationCount != 20 || best.ChanceOfSafe != 1 || !(*best.Confidence > 0.5 && *best.Confidence < 1) {
		t.Errorf("the best is %+v, want %v from all futures", best, want)
	}
	for name, v := range want {
		if i := best.Intervals[name]; !(i.Lower < v && v < i.Upper) || i.Median != v {
			t.Errorf("the interval of %s is %v about %v", name, i, v)
		}
	}
	for i, round := range e.rounds {
		if cells := len(slices.CompactFunc(slices.Clone(round.Cells), slices.Equal)); cells > 8 && i > 0 || slices.Max(round.Iterations) > 10 || round.NoiseCheck {
			t.Errorf("round %d has %d cells, in blocks of %v", i+1, cells, round.Iterations)
		}
	}
	if len(e.Warnings) > 0 {
		t.Errorf("the warnings are %v", e.Warnings)
	}
}

func TestSaithe(t *testing.T) {
	s := saithe(t, 3, 150_000)
	s.Statistics["risk1"], s.Statistics["risk2"] = "mean(ssb < 150000)", "mean(max(ssb < 150000, year))"
	s.Statistics["iav"], s.Statistics["low"] = "median(change(catch))", "quantile(ssb, 0.05)"
	e := s.search(t.Context(), core.Strategy{})
	if !slices.Equal(e.Best.Cell, core.Cell{0.33, 200_000}) || e.Cost > 7 {
		t.Fatalf("the best is %v, at a cost of %v", e.Best.Cell, e.Cost)
	}
	for name, want := range (metrics{"catch": 130_385, "risk1": 0.0381, "risk2": 0.237, "risk": 0.046, "iav": 0.238445, "low": 155_750}) {
		if got := e.Best.Metrics[name]; math.Abs(got-want) > 1e-6 {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	// A new limit on another statistic goes on from the futures that are there.
	s.Constraints = append(s.Constraints, core.Constraint{Metric: "iav", Max: new(0.237)})
	if again := s.resume(t.Context(), core.Strategy{}, e.History); !slices.Equal(again.Best.Cell, core.Cell{0.32, 190_000}) || again.Cost > e.Cost+6 {
		t.Errorf("with steadier catches the best is %v, at a cost of %v", again.Best.Cell, again.Cost)
	}
}

func TestEveryKindOfQuestion(t *testing.T) {
	each, limits := small("").variants(), small("")
	each.ForEach, limits.TradeOff = []string{"form"}, &core.Limits{Metric: "risk", Limits: []float64{-1, 0.02, 0.1}}
	for _, c := range []struct {
		study
		most float64
	}{{small("").variants(), 10}, {each, 16}, {limits, 12}, {small("").models(core.SafeInEach), 16}, {small("").models(core.SafeOnAverage), 20}} {
		e := c.search(t.Context(), core.Strategy{})
		c.wantRight(t, e, c.most)
		if c.Across == nil {
			continue
		}
		risks := []float64{e.Best.Models[0].Metrics["risk"], e.Best.Models[1].Metrics["risk"], e.Best.Models[2].Metrics["risk"]}
		if worst := e.Best.Metrics["risk"] == slices.Max(risks); worst != (c.Across.Safe == core.SafeInEach) || e.Best.Models[2].Iterations != 200 || len(e.Best.Intervals) != 2 {
			t.Errorf("the best rule is %+v", e.Best)
		}
	}
}

func TestContinuousParameters(t *testing.T) {
	grid, s := small(""), small("continuous")
	s.Parameters = []core.Parameter{{Name: "Ftarget", Min: new(0.1), Max: new(0.42)}, {Name: "Btrigger", Min: new(0.2), Max: new(0.5)}}
	e := s.search(t.Context(), core.Strategy{})
	if best := grid.bestOf(core.Answer{}); e.State != core.StateConverged || e.Best.Metrics["catch"] < best || e.Best.Metrics["risk"] > 0.05 || e.Cost > 12 {
		t.Errorf("%v at a cost of %v with %v, want at least the grid's %v", e.State, e.Cost, e.Best.Metrics, best)
	}
}

func TestAwkwardSeries(t *testing.T) {
	truths := small("truths").changed(func(_ core.Cell, _ int, series []core.Series) []core.Series {
		for i, v := range series[0].Values {
			series[0].Values[i] = max(math.Copysign(1, 0.2-v), 0)
		}
		return series
	})
	truths.Statistics = map[string]string{"catch": "median(catch)", "risk": "mean(ssb > 0)"}
	holes := small("holes").changed(func(_ core.Cell, from int, series []core.Series) []core.Series {
		for i := range series[0].Values {
			if (10*from+i)%13 == 0 {
				series[0].Values[i] = math.NaN()
			}
		}
		return series
	})
	own := small("own Blim").changed(func(_ core.Cell, from int, series []core.Series) []core.Series {
		blim := core.Series{Name: "Blim"}
		for i := range len(series[0].Values) / 10 {
			blim.Values = append(blim.Values, math.Log(0.2)+0.1*math.Sin(float64(from+i)))
		}
		return append(series, blim)
	})
	own.Statistics = map[string]string{"catch": "mean(catch[2034:2038])", "risk": "mean(log(ssb[2031:2038]) < Blim)"}
	closures := small("closures").labelled("form", stock.All[:1], []stock.Rule{{Blower: 0.19, MaxChange: 0.15}})
	for _, c := range []struct {
		study
		most    float64
		warning string
	}{{small("").unshared(stock.All[0]), 20, "futures_not_shared"}, {truths, 12, ""}, {holes, 7, "missing_values"}, {own, 9, ""}, {closures, 9, ""}} {
		e := c.search(t.Context(), core.Strategy{})
		if c.wantRight(t, e, c.most); e.warns("futures_not_shared") != (c.warning == "futures_not_shared") || e.warns("missing_values") != (c.warning == "missing_values") {
			t.Errorf("%s: the warnings are %v", c.name, e.Warnings)
		}
	}
}

// The simulator crashes in the futures where the stock gets lowest, so the blocks that work look safe.
func TestAFailedBlockNeverMakesARuleLookSafer(t *testing.T) {
	s := small("crashing").changed(func(_ core.Cell, _ int, series []core.Series) []core.Series {
		if slices.Min(series[0].Values) < 0.14 {
			return nil
		}
		return series
	})
	e := s.search(t.Context(), core.Strategy{})
	if s.wantRight(t, e, 14); len(e.Failed) == 0 || e.Best.Iterations != 200 {
		t.Errorf("%d cells failed, and the best has %d futures", len(e.Failed), e.Best.Iterations)
	}
	broken := small("one bad block").changed(func(_ core.Cell, from int, series []core.Series) []core.Series {
		if from == 150 {
			return nil
		}
		return series
	})
	if e := broken.search(t.Context(), core.Strategy{}); e.Best != nil || e.Cost > 8 || e.State == core.StateSearching {
		t.Errorf("with a block that always fails: %v at a cost of %v, with the best %+v", e.State, e.Cost, e.Best)
	}
}

func TestABudgetKeepsBackWhatAnAnswerNeeds(t *testing.T) {
	s, answers := small(""), 0
	for _, budget := range []int{1, 2, 3} {
		for seed := range uint64(3) {
			s.simulate = fishery(stock.All[0], 1+seed).simulate
			e := s.search(t.Context(), core.Strategy{Budget: budget})
			if e.Cost > float64(budget) || e.Best == nil && e.Nearest == nil {
				t.Errorf("a budget of %d: a cost of %v, and no complete cell", budget, e.Cost)
			}
			if budget > 1 && e.Best != nil {
				answers++
			}
		}
	}
	if answers < 4 {
		t.Errorf("only %d of 6 searches found a safe cell", answers)
	}
}

func TestWorkersMayAskOneByOneAndFinishInAnyOrder(t *testing.T) {
	s, rng := small(""), rand.New(rand.NewPCG(1, 1))
	search, e := must(core.New(s.Problem, core.Strategy{})), ending{}
	var pending []core.Run
	for {
		e.belief = must(search.Fit(t.Context(), e.History))
		for len(pending) < 6 {
			b := must(e.belief.Suggest(t.Context(), core.Request{Pending: pending, Count: 1}))
			if len(b.Cells) == 0 {
				break
			}
			pending = append(pending, core.Run{Cell: b.Cells[0], FirstIteration: b.FirstIterations[0], Iterations: b.Iterations[0]})
		}
		if len(pending) == 0 {
			break
		}
		rng.Shuffle(len(pending), func(i, j int) { pending[i], pending[j] = pending[j], pending[i] })
		for range min(3, len(pending)) {
			s.run(&e.History, pending[0])
			pending = pending[1:]
		}
	}
	e.Result = must(e.belief.Result(t.Context(), nil))
	s.wantRight(t, e, 7)
}

func TestTheOrderAndTheCutsOfAHistoryDoNotMatter(t *testing.T) {
	s := small("")
	search, cells := must(core.New(s.Problem, core.Strategy{})), s.cells()
	var whole, cut core.History
	for i := 0; i < len(cells); i += 3 {
		from, n := []int{0, 0, 17, 150}[i%4], []int{30, 200, 45, 80}[i%4]
		s.run(&whole, core.Run{Cell: cells[i], FirstIteration: from + 1, Iterations: n})
		s.run(&cut, core.Run{Cell: cells[i], FirstIteration: from + 8, Iterations: n - 7})
		s.run(&cut, core.Run{Cell: cells[i], FirstIteration: from + 1, Iterations: 12})
	}
	slices.Reverse(cut.Observations)
	want := must(must(search.Fit(t.Context(), whole)).Suggest(t.Context(), core.Request{}))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if got := must(must(search.Fit(t.Context(), cut)).Suggest(t.Context(), core.Request{})); !reflect.DeepEqual(got, want) || len(want.Cells) == 0 {
		t.Errorf("got %v, want %v", got, want)
	}
	s.wantCheap(t, core.History{Observations: whole.Observations[:1]}, 7)
}

func TestMoreBegunCellsThanAreFilledIn(t *testing.T) {
	s := small("fine")
	s.Parameters[0] = stepped("Ftarget", 0.1, 0.42, 0.008)
	var h core.History
	for _, cell := range s.cells() {
		s.run(&h, core.Run{Cell: cell, FirstIteration: 1, Iterations: 10})
	}
	s.wantRight(t, s.resume(t.Context(), core.Strategy{}, h), 14)
}

func TestBadInputNamesItsField(t *testing.T) {
	for want, change := range map[string]func(*core.Problem){
		`statistics["risk"] is wrong at character 14: & cannot stand here; write && for and`: func(p *core.Problem) { p.Statistics["risk"] = "mean(ssb < 1 & ssb > 0)" },
		`constraints[0].metric is "risk", which is not one of the statistics ["catch"]`:      func(p *core.Problem) { delete(p.Statistics, "risk") },
		"iterations.full is missing":                     func(p *core.Problem) { p.Iterations = nil },
		"iterations.block is 201":                        func(p *core.Problem) { p.Iterations.Block = 201 },
		"iterations.block is 10, but the study has no":   func(p *core.Problem) { p.Statistics = nil },
		"metrics[0].noisy is set":                        func(p *core.Problem) { p.Metrics = []core.Metric{{Name: "risk", Noisy: true}} },
		"constraints[0].confidence is 95":                func(p *core.Problem) { p.Constraints[0].Confidence = 95 },
		"constraints[0].confidence is set, but the erro": func(p *core.Problem) { p.Constraints[0].Confidence, p.Statistics, p.Iterations = 0.95, nil, nil },
	} {
		p := small("").Problem
		change(&p)
		_, err := core.New(p, core.Strategy{})
		wantRefusal(t, err, want)
	}
	s := small("")
	search := must(core.New(s.Problem, core.Strategy{}))
	for want, change := range map[string]func(*core.Observation){
		"series is empty": func(o *core.Observation) { o.Series = nil },
		`series do not fit statistics["risk"] at character 6: there is no series or parameter "ssb"; the series found are ["SSB" "catch"]`: func(o *core.Observation) { o.Series[0].Name = "SSB" },
		`series[1].values of "catch" holds 9 futures, but "ssb" holds 10`:                                                                  func(o *core.Observation) { o.Series[1].Values = o.Series[1].Values[10:] },
		`series[0].values of "ssb" has 99 entries`:                                                                                         func(o *core.Observation) { o.Series[0].Values = o.Series[0].Values[1:] },
		`series[0].values[3] of "ssb" is +Inf`:                                                                                             func(o *core.Observation) { o.Series[0].Values[3] = math.Inf(1) },
		`series[0].years of "ssb" has 1 after 2`:                                                                                           func(o *core.Observation) { o.Series[0].Years = []int{2, 1} },
		"iterations is 25, but the series hold 10":                                                                                         func(o *core.Observation) { o.Iterations = 25 },
	} {
		o := core.Observation{Cell: core.Cell{0.2, 0.3}, Series: s.simulate(core.Cell{0.2, 0.3}, 0, 10)}
		change(&o)
		wantRefusal(t, search.Check(o), want)
	}
}

func wantRefusal(t *testing.T, err error, want string) {
	t.Helper()
	if e, ok := errors.AsType[*core.FieldError](err); !ok || !strings.HasPrefix(e.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestOddSeriesAreWarnedOf(t *testing.T) {
	s := small("")
	var h core.History
	for _, cell := range s.cells()[:3] {
		s.run(&h, core.Run{Cell: cell, FirstIteration: 1, Iterations: 200})
	}
	for i := range h.Observations[0].Series[1].Values {
		h.Observations[0].Series[1].Values[i] = math.NaN()
	}
	h.Observations[1].Series[0].Years = append([]int{2020}, stock.Years[1:]...)
	e := ending{Result: must(must(must(core.New(s.Problem, core.Strategy{})).Fit(t.Context(), h)).Result(t.Context(), nil))}
	if !e.warns("undefined_statistic") || !e.warns("years_differ") || len(e.RunnersUp) != 1 {
		t.Errorf("the warnings are %v, with %d runners-up", e.Warnings, len(e.RunnersUp))
	}
}

func TestAYearThatOneBlockLacksWithinAPeriodIsWarnedOf(t *testing.T) {
	s := small("")
	s.Statistics = map[string]string{"catch": "median(catch[2030:2038])", "risk": "mean(ssb[2030:2038] < 1)"}
	for lacking, want := range map[int]bool{2029: false, 2033: true} {
		var h core.History
		for _, cell := range s.cells()[:2] {
			s.run(&h, core.Run{Cell: cell, FirstIteration: 1, Iterations: 200})
		}
		years := slices.DeleteFunc(slices.Clone(stock.Years), func(year int) bool { return year == lacking })
		ssb := &h.Observations[1].Series[0]
		ssb.Years, ssb.Values = years, ssb.Values[:200*len(years)]
		e := ending{Result: must(must(must(core.New(s.Problem, core.Strategy{})).Fit(t.Context(), h)).Result(t.Context(), nil))}
		if e.warns("years_differ") != want {
			t.Errorf("without %d, the warnings are %v", lacking, e.Warnings)
		}
	}
}

func TestSameFutures(t *testing.T) {
	block := func(from, n int) []core.Series { return small("").simulate(core.Cell{0.2, 0.3}, from, n) }
	one := func(values ...float64) []core.Series { return []core.Series{{Name: "x", Values: values}} }
	for i, c := range []struct {
		a, b []core.Series
		want bool
	}{
		{block(0, 10), block(0, 10), true}, {block(0, 10), block(0, 4), true}, {block(0, 1), block(0, 1), true}, {block(0, 10), block(10, 10), false},
		{one(0, 0, 1, 0, 2), one(0, 0, 1, 0, 2), false}, {one(0.5, 0.5, 0.5), one(0.5, 0.5, 0.5), false},
	} {
		if got := core.SameFutures(c.a, c.b); got != c.want {
			t.Errorf("case %d: got %v", i, got)
		}
	}
}
