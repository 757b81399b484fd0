package core

import "testing"

func TestRunsImportedFromOneCornerSayNothingOfTheRest(t *testing.T) {
	inCorner := func(change func(metrics) metrics) simulator {
		return func(c Cell) metrics {
			if c[0] < 0.46 && c[1] < 0.46 {
				return change(hill(c))
			}
			return hill(c)
		}
	}
	var corner []Cell
	for i := range 100 {
		corner = append(corner, Cell{float64(i/10) / 20, float64(i%10) / 20})
	}
	for name, simulate := range map[string]simulator{
		"all unsafe":    inCorner(func(m metrics) metrics { m["risk"] = 1; return m }),
		"no catch":      inCorner(func(m metrics) metrics { m["catch"] = 0; return m }),
		"all failed":    inCorner(func(metrics) metrics { return nil }),
		"a lesser peak": inCorner(func(m metrics) metrics { m["catch"] = 50 - sq(m["catch"]-70)/100; return m }),
	} {
		for presetName, preset := range bothPresets {
			h := observe(simulate, corner...)
			if r, _ := examine(t, must(New(square(), Strategy{Preset: preset})), h); r.State != StateSearching || r.PlausibleCount != 341 {
				t.Errorf("%s, %s: state %d with %d plausible cells", name, presetName, r.State, r.PlausibleCount)
			}
		}
	}
}

func TestOneSuccessAmongFailuresEnds(t *testing.T) {
	var only Cell
	r := drive(t, must(New(square(), Strategy{BatchSize: 20})), func(c Cell) metrics {
		if only != nil {
			return nil
		}
		only = c
		return metrics{"catch": 1, "risk": 0}
	})
	if r.State != StateConverged || len(r.Failed) > 250 || distance(r.PredictedBest.Cell, only) > 0.1 {
		t.Errorf("state %d after %d failures, recommending %v", r.State, len(r.Failed), r.PredictedBest.Cell)
	}
}
