package match_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
)

// ramp gains catch with x, and is safe up to 0.5.
func ramp(c space.Cell) map[string]float64 {
	return map[string]float64{"catch": 10 + c[0], "risk": c[0] / 10}
}

func line() *stagetest.Study { return stagetest.New(stagetest.Cube(11, 1)) }

func TestEachQuestionOfOneFitHasItsOwnIncumbent(t *testing.T) {
	s := line()
	fit := s.Fit(ramp, space.Cell{0.2}, space.Cell{0.5}, space.Cell{0.6}, space.Cell{1})
	want := [][]space.Cell{{}, {{0.5}, {0.2}}, {{0.6}, {0.5}, {0.2}}}
	for i, q := range stagetest.Must(s.Question().UnderLimits(1, []float64{0.01, 0.05, 0.07})) {
		a := match.Ask(fit, q, s.Criterion)
		if got := match.Rated(a.Safe()); !reflect.DeepEqual(got, want[i]) || a.Goal().HasIncumbent() != (i > 0) {
			t.Errorf("under %v the safe cells are %v, want %v", q.Limits[1].Hi, got, want[i])
		}
		if i == 0 && a.Leader().Cell[0] != 0.2 {
			t.Errorf("the nearest to safe is %v", a.Leader().Cell)
		}
	}
}

func TestBetterMeansByMoreThanTheTolerance(t *testing.T) {
	for minimize, want := range map[bool]float64{false: 10.53, true: 10.17} {
		s := line()
		s.Plan.Metrics[0].Minimize, s.Criterion.Tolerance = minimize, new(0.03)
		fit := s.Fit(ramp, space.Cell{0.2}, space.Cell{0.5}, space.Cell{1})
		if got := fit.Emulators[0].Warp.Invert(s.Ask(fit).Goal().Better.Lo); math.Abs(got-want) > 1e-9 {
			t.Errorf("minimize is %v: a cell has to pass %v, want %v", minimize, got, want)
		}
	}
}

func TestUnderNoiseTheIncumbentGoesByTheEmulator(t *testing.T) {
	s := line()
	runs := list.Map(allCells(s), func(c space.Cell) emulate.Run {
		return emulate.Run{Cell: c, Metrics: ramp(c), StandardErrors: map[string]float64{"catch": 0.01}}
	})
	runs[1].Metrics["catch"], runs[1].StandardErrors["catch"] = 11, 1
	if a := s.Ask(s.FitRuns(runs, nil)); a.Best().Cell[0] != 0.5 || math.Abs(a.Tolerance()-0.0075) > 1e-6 {
		t.Errorf("the incumbent is %v, with a tolerance of %v", a.Best().Cell, a.Tolerance())
	}
}

func TestTheRecommendationMayBeUntriedButIsSafe(t *testing.T) {
	s := square()
	a := s.Ask(s.Fit(stagetest.Hill, s.Spread(20)...))
	cell := stagetest.Must(a.Recommend(t.Context())).Cell
	if m := stagetest.Hill(cell); m["risk"] > 0.05 || m["catch"] <= a.Best().Means["catch"] {
		t.Errorf("%v has %v, and the incumbent %v", cell, m, a.Best().Means)
	}
}

func TestPredictionsOfSimulatedCellsAreExact(t *testing.T) {
	s := line()
	cells := []space.Cell{{0.2}, {0.5}, {1}}
	predictions := stagetest.Must(s.Ask(s.Fit(ramp, cells...)).Predict(t.Context(), cells))
	got := list.Map(predictions, func(p match.Prediction) [3]float64 { return [3]float64{p.Safe, p.Better, p.Estimates["catch"].Upper} })
	if want := [][3]float64{{1, 0, 10.2}, {1, 0, 10.5}, {0, 1, 11}}; !slices.Equal(got, want) {
		t.Errorf("safe, better and catch are %v, want %v", got, want)
	}
}
