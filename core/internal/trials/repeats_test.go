package trials

import (
	"math"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

func oneParameter() core.Problem { return usual(stepped("F", 0.05, 0.6, 0.01)) }

func ran(f, catch, risk float64) core.Observation {
	return core.Observation{Cell: core.Cell{f}, Metrics: metrics{"catch": catch, "risk": risk}}
}

func within(o core.Observation, metric string, standardError float64) core.Observation {
	o.StandardErrors = metrics{metric: standardError}
	return o
}

func predict(t *testing.T, b *core.Belief, f float64) core.Prediction {
	t.Helper()
	return must(b.Predict(t.Context(), []core.Cell{{f}}))[0]
}

func TestRepeatsAreWeighedByTheirStandardErrors(t *testing.T) {
	precise := func(f, catch, risk float64) core.Observation { return within(ran(f, catch, risk), "catch", 0.1) }
	b := believe(t, oneParameter(), core.Strategy{},
		precise(0.1, 80, 0.001), precise(0.2, 95, 0.005), precise(0.3, 105, 0.02), within(ran(0.3, 75, 0.02), "catch", 30),
		precise(0.4, 96, 0.07), precise(0.5, 70, 0.2))
	best := must(b.Result(t.Context(), nil)).Best
	if math.Abs(best.Metrics["catch"]-105) > 0.01 || math.Abs(best.Estimates["catch"].Median-105) > 0.05 {
		t.Errorf("the best cell is %+v, want a catch of 105", best)
	}
}

func TestALuckyProportionGetsNoMoreWeight(t *testing.T) {
	of100 := func(risk float64) core.Observation {
		return within(ran(0.3, 100, risk), "risk", math.Sqrt(risk*(1-risk)/100))
	}
	r := must(believe(t, oneParameter(), core.Strategy{}, of100(0.01), of100(0.08), of100(0.09)).Result(t.Context(), nil))
	if r.Best != nil || math.Abs(r.Nearest.Metrics["risk"]-0.06) > 1e-9 {
		t.Errorf("best is %+v and nearest %+v, want a risk of 0.06", r.Best, r.Nearest)
	}
}

func TestACellWhoseRunsStraddleTheLimitIsNotSurelySafe(t *testing.T) {
	for _, preset := range []core.Preset{core.PresetAuto, core.PresetClassic} {
		for _, se := range []float64{0, 0.001} {
			b := believe(t, oneParameter(), core.Strategy{Preset: preset},
				ran(0.1, 80, 0.001), within(ran(0.3, 180, 0.08), "risk", se), within(ran(0.3, 181, 0.01), "risk", se), ran(0.5, 200, 0.2))
			if p := predict(t, b, 0.3); p.ChanceOfSafe > 0.85 {
				t.Errorf("preset %d, standard error %v: the chance of being safe is %v", preset, se, p.ChanceOfSafe)
			}
		}
	}
}

func TestRepeatsDecideWhichMetricsAreNoisy(t *testing.T) {
	for name, c := range map[string]struct {
		first, second core.Observation
		catch, risk   bool
	}{
		"rounded":              {ran(0.2, 140.0412, 0.0123456), ran(0.2, 140, 0.01235), false, false},
		"both differ":          {ran(0.2, 140, 0.012), ran(0.2, 141, 0.014), true, true},
		"a risk of 0 twice":    {ran(0.2, 140, 0), ran(0.2, 141, 0), true, true},
		"a coarse risk twice":  {ran(0.2, 140, 0.012), ran(0.2, 141, 0.012), true, true},
		"a precise risk twice": {ran(0.2, 140, 0.0123456), ran(0.2, 141, 0.0123456), true, false},
	} {
		b := believe(t, oneParameter(), core.Strategy{}, ran(0.1, 80, 0), c.first, c.second, ran(0.3, 180, 0.024), ran(0.4, 200, 0.077), ran(0.5, 199, 0.19))
		e := predict(t, b, 0.3).Estimates
		if catch, risk := e["catch"].Lower < e["catch"].Upper, e["risk"].Lower < e["risk"].Upper; catch != c.catch || risk != c.risk {
			t.Errorf("%s: a cell that was run once has the estimates %+v", name, e)
		}
	}
}
