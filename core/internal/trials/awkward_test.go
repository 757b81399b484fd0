package trials

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

func shaped(name string, t table) table {
	return shapes[slices.IndexFunc(shapes, func(s shape) bool { return s.name == name })].of(t)
}

func (t table) search(tb testing.TB, strategy core.Strategy) ending {
	return search(tb.Context(), t.problem(), strategy, t.simulate)
}

func warns(r core.Result, code string) bool {
	return slices.ContainsFunc(r.Warnings, func(w core.Warning) bool { return w.Code == code })
}

func assumes(r core.Result, word string) bool {
	return slices.ContainsFunc(r.Assumptions, func(a string) bool { return strings.Contains(a, word) })
}

func TestAwkwardShapesCostLittleMoreThanTheCleanSurface(t *testing.T) {
	const seeds = 4
	clean := plain.score(t.Context(), 0, seeds).runs / seeds
	for name, most := range map[string]float64{
		"penalty-unsafe": 1.3 * clean, "penalty-beyond": 1.3 * clean, "penalty-both": 1.3 * clean, "penalty-scattered": 1.3 * clean,
		"collapse": 30, "collapse-catch": 30, "collapse-risk": 30, "quota-97": 45, "constant": 30,
	} {
		if s := shaped(name, plain).score(t.Context(), 0, seeds); s.roomiest < seeds || s.runs/seeds > most {
			t.Errorf("%s: %v; want all right in %.1f runs", name, s, most)
		}
	}
}

func TestAPenaltyOnAMinimizedObjective(t *testing.T) {
	costs := shaped("penalty-beyond", plain).changed(func(r *row) { r.catch = -r.catch })
	p := costs.problem()
	p.Objective.Minimize = true
	if e := search(t.Context(), p, core.Strategy{}, costs.simulate); !slices.Equal(e.Best.Cell, plain.best().cell) || e.runs > 26 {
		t.Errorf("best is %v after %d runs", e.Best.Cell, e.runs)
	}
}

func TestTheResultSaysThatCellsTie(t *testing.T) {
	capped := shaped("quota-97", plain)
	e, best := capped.search(t, core.Strategy{}), capped.best()
	tied := 0
	for _, o := range e.Observations {
		tied += int(count(o.Metrics["catch"] == best.catch && o.Metrics["risk"] <= limit))
	}
	if !slices.Equal(e.Best.Cell, best.cell) || e.Ties != tied-1 || e.Ties == 0 || !assumes(e.Result, "cap") {
		t.Errorf("best is %v, want %v; %d others tie, want %d; it assumes %q", e.Best.Cell, best.cell, e.Ties, tied-1, e.Assumptions)
	}
	for _, p := range must(e.belief.Predict(t.Context(), capped.problem().Points)) {
		if p.Estimates["catch"].Upper > best.catch {
			t.Fatalf("%v is predicted above the quota: %+v", p.Cell, p.Estimates)
		}
	}
	if e := plain.search(t, core.Strategy{}); e.Ties != 0 || assumes(e.Result, "cap") || !assumes(e.Result, "narrow peak") {
		t.Errorf("without a quota %d tie, and it assumes %q", e.Ties, e.Assumptions)
	}
}

func TestTiesOfOtherKindsAreNoCap(t *testing.T) {
	for name, c := range map[string]struct {
		catch func(x, y float64) float64
		cells []core.Cell
	}{
		"an idle parameter": {
			func(x, _ float64) float64 { return 100 - 50*square(x-0.33) },
			[]core.Cell{{0.2, 0}, {0.2, 0.2}, {0.2, 0.4}, {0.2, 0.6}, {0.2, 0.8}, {0.2, 1}},
		},
		"rounding": {
			func(x, y float64) float64 { return math.Round(100 - 20*square(x-0.3) - 20*square(y-0.5)) },
			[]core.Cell{{0.1, 0.5}, {0.5, 0.5}, {0.3, 0.3}, {0.3, 0.7}, {0.15, 0.4}, {0.45, 0.6}},
		},
	} {
		surface := formula(name, 21, 11, func(x, y float64) (float64, float64) { return c.catch(x, y), x / 20 })
		var runs []core.Observation
		for _, cell := range append(c.cells, core.Cell{0, 0.1}, core.Cell{0, 0.9}, core.Cell{0.6, 0.2}, core.Cell{0.6, 0.8}, core.Cell{0.9, 0.1}, core.Cell{0.9, 0.5}, core.Cell{0.9, 0.9}) {
			runs = append(runs, core.Observation{Cell: cell, Metrics: surface.simulate(cell)})
		}
		if r := must(believe(t, surface.problem(), core.Strategy{}, runs...).Result(t.Context(), nil)); r.Ties != 5 || !assumes(r, "narrow peak") || r.ChanceOfBetter < 0.5 {
			t.Errorf("%s: %d tie, the chance of a better cell is %v, and it assumes %q", name, r.Ties, r.ChanceOfBetter, r.Assumptions)
		}
	}
}

func TestAConstantObjectiveIsWarnedOfAfterTheFirstRound(t *testing.T) {
	if e := shaped("constant", plain).search(t, core.Strategy{Budget: 8}); !warns(e.Result, "constant_objective") || e.State != core.StateBudgetSpent {
		t.Errorf("state %d, with the warnings %v", e.State, e.Warnings)
	}
}

func TestPredictionsBeyondACliffShowIt(t *testing.T) {
	collapsed := shaped("collapse", plain)
	e := collapsed.search(t, core.Strategy{})
	var beyond, inside float64
	for _, p := range must(e.belief.Predict(t.Context(), collapsed.problem().Points)) {
		if truth := collapsed.at(p.Cell); truth.risk > 0.6 {
			beyond, inside = beyond+1, inside+count(p.Estimates["catch"].Lower < 2*truth.catch)
		}
	}
	if inside < 0.9*beyond || !assumes(e.Result, "collapse") {
		t.Errorf("%v of %v collapsed cells have intervals that reach down to them; it assumes %q", inside, beyond, e.Assumptions)
	}
}

// The catch spans many orders of magnitude, and only its lowest values are safe.
func TestValuesFarOffTheScaleCanBeTheAnswer(t *testing.T) {
	steps := formula("steps", 21, 11, func(x, y float64) (float64, float64) {
		if x < 0.5 {
			return -1e6 * (1 + square(x-0.3) + square(y-0.6)), 0.01 + x/20
		}
		return 10 + x + y, 0.06 + x/20
	})
	if s := steps.score(t.Context(), 0, 3); s.right < 3 {
		t.Error(s)
	}
}

func TestTheHigherOfTwoBroadPeaksIsFound(t *testing.T) {
	peaks := madeUp[slices.IndexFunc(madeUp, func(t table) bool { return t.name == "two-broad-peaks" })]
	if s := peaks.score(t.Context(), 0, 32); s.right < 30 {
		t.Error(s)
	}
}
