package core

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

func TestEveryStrategyFindsTheBestSafeCell(t *testing.T) {
	strategies := []Strategy{
		{Acquisition: AcquisitionKG, KGDraws: 100},
		{Acquisition: AcquisitionCKG, ConstraintDraws: 3},
		{Kernel: KernelGaussian, Trend: TrendPairwise, Transform: TransformNone, Kriging: KrigingUniversal},
		{Kernel: KernelMatern52, Trend: TrendYield, Transform: TransformLog},
		{BatchSize: 1},
	}
	for _, a := range slices.Sorted(maps.Keys(selectors)) {
		strategies = append(strategies, Strategy{Acquisition: a})
	}
	for name, preset := range bothPresets {
		for i, s := range strategies {
			s.Preset = preset
			t.Run(fmt.Sprint(name, i), func(t *testing.T) { wantRight(t, square(), s, hill, 80) })
		}
	}
}

func TestKindsOfProblem(t *testing.T) {
	simulate := func(c Cell) metrics {
		m := hill(c)
		m["loss"], m["sum"], m["debt"] = 200-m["catch"], c[0]+c[1], m["catch"]-1000
		m["zeros"], m["large"] = max(m["risk"]-0.03, 0), m["catch"]+1e7
		m["flag"] = 1 - math.Ceil(m["zeros"]/1000)
		return m
	}
	for name, change := range map[string]func(*Problem){
		"no constraint":      func(p *Problem) { p.Constraints = nil },
		"minimize":           func(p *Problem) { p.Objective = Objective{Metric: "loss", Minimize: true} },
		"negative objective": func(p *Problem) { p.Objective.Metric = "debt" },
		"zeros":              func(p *Problem) { p.Constraints[0] = Constraint{Metric: "zeros", Max: new(0.02)} },
		"limit of zero":      func(p *Problem) { p.Constraints[0] = Constraint{Metric: "zeros", Max: new(0.0)} },
		"flag":               func(p *Problem) { p.Constraints[0] = Constraint{Metric: "flag", Min: new(1.0), Max: new(1.0)} },
		"large offset":       func(p *Problem) { p.Objective.Metric = "large" },
		"two constraints": func(p *Problem) {
			p.Constraints = append(p.Constraints, Constraint{Metric: "sum", Min: new(0.48), Max: new(0.82)})
		},
		"constrained objective": func(p *Problem) { p.Constraints = append(p.Constraints, Constraint{Metric: "catch", Min: new(90.0)}) },
		"one level":             func(p *Problem) { p.Parameters[1] = Parameter{Name: "y", Values: []float64{0.4}} },
		"one cell":              func(p *Problem) { p.Parameters = []Parameter{stepped("x", 0.1, 0.1, 1), continuous("y", 0.4, 0.4)} },
		"ragged": func(p *Problem) {
			p.Parameters = []Parameter{{Name: "x"}, {Name: "y"}}
			for i := range 150 {
				p.Points = append(p.Points, Cell{float64(i%13) / 12, float64(i%17) / 16})
			}
		},
	} {
		for presetName, preset := range bothPresets {
			t.Run(name+"/"+presetName, func(t *testing.T) {
				p := square()
				change(&p)
				wantRight(t, p, Strategy{Preset: preset}, simulate, 150)
			})
		}
	}
}

func TestTheBoundItselfPasses(t *testing.T) {
	at := Observation{Cell: Cell{0.5, 0.5}, Metrics: metrics{"catch": 1, "risk": 0.05}}
	b := must(must(New(square(), Strategy{})).Fit(t.Context(), History{Observations: []Observation{at, at, at}}))
	if best := must(b.Result(t.Context(), nil)).Best; best == nil || best.ChanceOfSafe != 1 || best.ObservationCount != 3 {
		t.Errorf("best is %+v", best)
	}
}

func TestOutputDependsOnNeitherThreadsNorOrder(t *testing.T) {
	mixed := square()
	mixed.Parameters[0] = continuous("x", 0, 1)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for i, p := range []Problem{square(), mixed} {
		for _, strategy := range []Strategy{{Seed: 3}, {Preset: PresetClassic, Acquisition: AcquisitionCKG}} {
			s := must(New(p, strategy))
			h := observe(hill, must(must(s.Fit(t.Context(), History{})).Next(t.Context(), nil, 12)).Cells...)
			var outputs [][]any
			for _, threads := range []int{1, 5} {
				runtime.GOMAXPROCS(threads)
				slices.Reverse(h.Observations)
				b := must(s.Fit(t.Context(), h))
				outputs = append(outputs, []any{must(b.Next(t.Context(), []Cell{{0.5, 0.5}}, 3)), must(b.Result(t.Context(), nil))})
			}
			if !reflect.DeepEqual(outputs[0], outputs[1]) {
				t.Errorf("problem %d: %v on one thread, %v on five", i, outputs[0], outputs[1])
			}
		}
	}
}

func TestFirstDesignIsTheSameOneAtATime(t *testing.T) {
	b := must(must(New(square(), Strategy{Seed: 5})).Fit(t.Context(), History{}))
	var singly []Cell
	for range 40 {
		singly = append(singly, must(b.Next(t.Context(), singly, 1)).Cells...)
	}
	if together := must(b.Next(t.Context(), nil, 0)).Cells; !reflect.DeepEqual(together, singly[:8]) {
		t.Errorf("%v together, %v one at a time", together, singly[:8])
	}
	wantDistinct(t, singly, 40)
}

func wantDistinct(t *testing.T, cells []Cell, n int) {
	t.Helper()
	if got := len(space.Distinct(list.Map(cells, func(c Cell) space.Cell { return space.Cell(c) }))); got != n || len(cells) != n {
		t.Errorf("%d cells, of which %d distinct, want %d", len(cells), got, n)
	}
}

func TestBatchesOfAnySizeAvoidPendingCells(t *testing.T) {
	p := square()
	p.Parameters = []Parameter{stepped("x", 0, 1, 0.01), stepped("y", 0, 1, 0.01)}
	for _, a := range slices.Sorted(maps.Keys(selectors)) {
		s := must(New(p, Strategy{Acquisition: a}))
		cells := must(must(s.Fit(t.Context(), History{})).Next(t.Context(), nil, 200)).Cells
		wantDistinct(t, cells, 200)
		cells = cells[:5]
		b := must(s.Fit(t.Context(), observe(hill, cells...)))
		for _, n := range []int{1, 96, 200} {
			cells = append(cells, must(b.Next(t.Context(), cells[5:], n)).Cells...)
		}
		wantDistinct(t, cells, 302)
	}
}

func TestStates(t *testing.T) {
	p := square()
	p.Parameters = []Parameter{stepped("x", 0, 1, 1), stepped("y", 0, 1, 1)}
	s := must(New(p, Strategy{}))
	empty := must(s.Fit(t.Context(), History{}))
	cells := must(empty.Next(t.Context(), nil, 5)).Cells
	wantDistinct(t, cells, 4)
	if got := must(empty.Next(t.Context(), cells, 5)); got.State != StateWaiting || len(got.Cells) > 0 {
		t.Errorf("with every cell pending: %+v", got)
	}
	if got := must(must(s.Fit(t.Context(), observe(hill, cells...))).Result(t.Context(), nil)); got.State != StateConverged || got.ChanceOfBetter != 0 {
		t.Errorf("with every cell simulated: %+v", got)
	}
	if r := drive(t, must(New(square(), Strategy{Budget: 9})), hill); r.State != StateBudgetSpent || len(r.Observations) != 9 {
		t.Errorf("a budget of 9 ends in state %d after %d", r.State, len(r.Observations))
	}
}

func TestToleranceAndCertainty(t *testing.T) {
	p := square()
	p.Parameters = []Parameter{stepped("x", 0, 1, 0.01), stepped("y", 0, 1, 0.01)}
	search := func(s Strategy) run { return drive(t, must(New(p, s)), hill) }
	loose, plain, sure := search(Strategy{Tolerance: new(1.0)}), search(Strategy{}), search(Strategy{Certainty: 0.9999})
	if a, b, c := len(loose.Observations), len(plain.Observations), len(sure.Observations); a >= b || b >= c {
		t.Errorf("%d simulations with a tolerance, %d by default, %d with more certainty", a, b, c)
	}
	if regret := truth(loose.belief.search, hill) - loose.Best.Metrics["catch"]; regret > 1 {
		t.Errorf("regret %v is beyond the tolerance", regret)
	}
	if sure.ChanceOfBetter > 0.0001 || !sure.right(hill) {
		t.Errorf("stopped at a chance of %v with %v", sure.ChanceOfBetter, sure.Best)
	}
}

func TestPredictionsAgreeWithTheResult(t *testing.T) {
	s := must(New(square(), Strategy{Budget: 12}))
	r := drive(t, s, hill)
	cells := list.Map(s.space.Cells(0, s.CellCount()), publicCell)
	scores, plausible, inside := must(r.belief.Score(t.Context(), cells)), 0, 0
	for i, p := range must(r.belief.Predict(t.Context(), cells)) {
		e, value := p.Estimates["catch"], hill(p.Cell)["catch"]
		if p.Plausible {
			plausible++
		}
		if e.Lower <= value && value <= e.Upper {
			inside++
		}
		if p.Simulated && (e != Estimate{value, value, value} || p.Plausible || scores[i] != 0) || p.Plausible && scores[i] <= 0 {
			t.Errorf("%+v has the score %v", p, scores[i])
		}
		if p.ChanceOfSafe*p.ChanceOfBetter > r.ChanceOfBetter+1e-9 {
			t.Errorf("%+v is likelier than all cells together, %v", p, r.ChanceOfBetter)
		}
	}
	if plausible != r.PlausibleCount || inside < len(cells)*8/10 {
		t.Errorf("%d plausible cells against a count of %d; %d intervals hold the truth", plausible, r.PlausibleCount, inside)
	}
}

func TestTradeOffs(t *testing.T) {
	r := drive(t, must(New(square(), Strategy{})), hill)
	last := math.Inf(-1)
	for _, o := range must(r.belief.TradeOffs(t.Context(), "", nil)) {
		if o.Best != nil {
			if o.Best.Metrics["risk"] > o.Limit || o.Best.Metrics["catch"] < last {
				t.Errorf("at %v the best is %+v", o.Limit, o.Best)
			}
			last = o.Best.Metrics["catch"]
		}
		if o.Limit == 0.05 && (!reflect.DeepEqual(o.Best, r.Best) || len(o.Next) > 0) || o.Limit == 0.1 && len(o.Next) == 0 {
			t.Errorf("at %v: %+v", o.Limit, o)
		}
	}
	if math.IsInf(last, -1) {
		t.Error("no limit has a safe cell")
	}
}

func TestCancellationIsNotRemembered(t *testing.T) {
	s := must(New(square(), Strategy{Budget: 8}))
	h := drive(t, s, hill).History
	ctx, cancel := context.WithCancel(t.Context())
	b := must(s.Fit(ctx, h))
	cancel()
	_, fitErr := s.Fit(ctx, h)
	if _, err := b.Result(ctx, nil); !errors.Is(err, context.Canceled) || !errors.Is(fitErr, context.Canceled) {
		t.Errorf("Result gives %v and Fit %v", err, fitErr)
	}
	if must(b.Result(t.Context(), nil)).PlausibleCount == 0 {
		t.Error("the cancelled survey was kept")
	}
}
