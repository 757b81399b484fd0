package diagnose

import (
	"math"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
)

// spiked is Hill with far too much catch in one cell.
func spiked(at space.Cell) stagetest.Simulator {
	return func(c space.Cell) map[string]float64 {
		m := stagetest.Hill(c)
		if c.Key() == at.Key() {
			m["catch"] += 30
		}
		return m
	}
}

func TestValidationSinglesOutAValueThatTheOthersDoNotForesee(t *testing.T) {
	for _, minimize := range []bool{false, true} {
		s := stagetest.New(stagetest.Cube(21, 2)).Kriged()
		s.Plan.Metrics[0].Minimize = minimize
		cells := s.Spread(30)
		v := Validate(s.Fit(spiked(cells[0]), cells...).Emulators[0])
		var inside, squares float64
		for _, c := range v.Checks {
			squares += (c.Observed - c.Predicted.Median) * (c.Observed - c.Predicted.Median)
			if c.Inside {
				inside++
			}
			if c.Inside != (c.Predicted.Lower <= c.Observed && c.Observed <= c.Predicted.Upper) || c.Inside != (math.Abs(c.StandardizedError) < 1.96) {
				t.Errorf("the check %+v contradicts itself", c)
			}
			if c.Cell.Key() == cells[0].Key() && c.StandardizedError < 2 {
				t.Errorf("minimize is %v: the spike is %+v", minimize, c)
			}
		}
		if len(v.Checks) != 30 || v.Coverage != inside/30 || math.Abs(v.RMSError-math.Sqrt(squares/30)) > 1e-9 {
			t.Errorf("%d checks give a coverage of %v and an error of %v", len(v.Checks), v.Coverage, v.RMSError)
		}
	}
}

func TestTwoCellsAreTooFewToValidate(t *testing.T) {
	s := stagetest.New(stagetest.Cube(21, 2))
	if v := Validate(s.Fit(stagetest.Hill, s.Spread(2)...).Emulators[0]); len(v.Checks) > 0 {
		t.Errorf("%+v", v)
	}
}

func TestCoverageIsPoorOnlyBeyondChance(t *testing.T) {
	for _, c := range []struct {
		inside, n int
		poor      bool
	}{{8, 10, false}, {6, 10, true}, {88, 100, true}, {910, 1000, false}} {
		v := Validation{Checks: make([]Check, c.n), Coverage: float64(c.inside) / float64(c.n)}
		if got := v.poor(); got != c.poor {
			t.Errorf("%d of %d: poor is %v", c.inside, c.n, got)
		}
	}
}
