package trials

import (
	"testing"

	"github.com/leadline-opt/leadline/core"
)

// wary is what the manual advises where a narrow peak or a cliff is possible.
var wary = core.Strategy{InitialSize: 24, Certainty: 0.999}

func TestMadeUpSurfaces(t *testing.T) { searchMadeUp(t, 0) }

func searchMadeUp(t *testing.T, seeds ...int64) {
	t.Helper()
	allowed := map[string]struct {
		core.Strategy
		runs int
	}{
		"plateau": {runs: 50}, "small-safe-region": {runs: 50}, "rough": {runs: 50},
		"two-broad-peaks": {wary, 80}, "narrow-second-peak": {wary, 80}, "collapse-past-the-limit": {wary, 100}, "cliff-in-the-safe-region": {wary, 250},
	}
	for _, surface := range madeUp {
		a := allowed[surface.name]
		for _, a.Seed = range seeds {
			if e := surface.search(t, a.Strategy); e.State != core.StateConverged || e.Best.Metrics["catch"] != surface.best().catch || e.runs > a.runs {
				t.Errorf("%s, seed %d: state %d after %d runs with %+v, want %v in %d", surface.name, a.Seed, e.State, e.runs, e.Best, surface.best(), a.runs)
			}
		}
	}
}
