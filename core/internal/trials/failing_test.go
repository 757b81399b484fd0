package trials

import (
	"testing"

	"github.com/leadline-opt/leadline/core"
)

// The simulator works for a few runs and then no more, as when a licence runs out.
func TestAContinuousSearchEndsThoughNearlyEveryRunFails(t *testing.T) {
	for _, works := range []int{1, 3} {
		calls := 0
		e := search(t.Context(), usual(continuous("x", 0, 1)), core.Strategy{BatchSize: 16}, func(c core.Cell) metrics {
			if calls++; calls > works {
				return nil
			}
			return metrics{"catch": 100 + 50*c[0], "risk": 0.01 + 0.02*c[0]}
		})
		if e.State != core.StateConverged || e.runs > 130 {
			t.Errorf("with %d runs that work, the state is %d after %d runs", works, e.State, e.runs)
		}
	}
}
