package emulate_test

import (
	"math"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// The emulators learn nothing from an outlying run. If the limits left each such cell a small chance,
// the search would run the whole region.
func TestManySmallChancesOfSafetyDoNotExplainACollapse(t *testing.T) {
	s := square()
	s.Plan.Irregular = true
	cells := s.Spread(10)
	for i := range 9 {
		cells = append(cells, space.Cell{0.9 + 0.05*float64(i/3), 0.05 * float64(i%3)})
	}
	fit := s.Fit(func(c space.Cell) map[string]float64 {
		if c[0] > 0.87 && c[1] < 0.12 {
			return map[string]float64{"catch": -9999, "risk": 1}
		}
		return map[string]float64{"catch": 100 + c[0], "risk": 0.05 + 0.02*math.Sin(9*c[0]+7*c[1])}
	}, cells...)
	risk := fit.Emulators[1]
	forecast := risk.Posterior.Predict(emulate.PointsOf(fit.Outliers))
	for each, walls := range map[float64]int{0.01: 0, 0.15: 9} {
		limit := math.Inf(1)
		for i := range fit.Outliers {
			limit = min(limit, risk.Warp.Invert(forecast.At(i).Quantile(each)))
		}
		if under := fit.Under([]emulate.Range{emulate.Everything, {Lo: math.Inf(-1), Hi: limit}}); len(under.Walls) != walls {
			t.Errorf("with a chance of up to %v each, %d of %d outlying cells count as failed", each, len(under.Walls), len(fit.Outliers))
		}
	}
}
