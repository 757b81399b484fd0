package diagnose

import (
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
)

func TestEachWarningHasItsCause(t *testing.T) {
	runs := 0.0
	// along is safe in the lower half of a line.
	along := func(catch func(x float64) float64) stagetest.Simulator {
		return func(c space.Cell) map[string]float64 {
			return map[string]float64{"catch": catch(c[0]), "risk": c[0] / 10}
		}
	}
	rising, falling := along(func(x float64) float64 { return 2 + x }), along(func(x float64) float64 { return 2 - x })
	for name, c := range map[string]struct {
		levels   int
		simulate stagetest.Simulator
		want     []string
	}{
		"a best cell inside":    {11, rising, nil},
		"one on the edge":       {11, falling, []string{"edge_of_range"}},
		"a range of only edges": {2, falling, nil},
		"repeats that differ":   {11, along(func(x float64) float64 { runs++; return 2 + x + runs/1000 }), []string{"not_repeatable"}},
		"one catch everywhere":  {11, along(func(float64) float64 { return 2 }), []string{"constant_objective"}},
	} {
		s := stagetest.New(stagetest.Cube(c.levels, 1))
		fit := s.Fit(c.simulate, append(s.Spread(11), space.Cell{1})...)
		warnings := Warnings(fit, []*match.Answer{s.Ask(fit)})
		if got := list.Map(warnings, func(w Warning) string { return w.Code }); !slices.Equal(got, c.want) {
			t.Errorf("%s: the warnings are %q, want %q", name, warnings, c.want)
		}
	}
}
