package core

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/acquire"
	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/gp"
)

func ripple(c Cell) metrics {
	x, y := c[0], c[1]
	return metrics{"catch": math.Sin(5*x) + math.Cos(4*y+x), "risk": math.Sin(3*x + 4*y), "effort": math.Cos(6*x) * y}
}

// kriged is a strategy with one untransformed process for each metric.
func kriged(a Acquisition) Strategy {
	return Strategy{Preset: PresetClassic, Acquisition: a, Kernel: KernelMatern52, Trend: TrendConstant, Transform: TransformNone, Kriging: KrigingUniversal}
}

func coarse(constraints ...Constraint) Problem {
	return Problem{
		Parameters:  []Parameter{stepped("x", 0, 1, 0.25), stepped("y", 0, 1, 0.25)},
		Objective:   Objective{Metric: "catch"},
		Constraints: constraints,
	}
}

var (
	scattered = []Cell{{0, 0.25}, {0.25, 1}, {0.25, 0.5}, {0.5, 0}, {0.5, 0.75}, {0.75, 0.25}, {1, 0.5}, {0.75, 1}}
	untried   = []Cell{{0.25, 0}, {0, 0}, {0.25, 0.25}, {0.5, 1}, {1, 0}}
)

// conditioned fits emulator k anew, with the outcome z of a run at the cell added to its data.
func conditioned(b *Belief, k int, cell Cell, z float64) *gp.Mixture {
	e, point := b.emulators[k], b.search.space.Point(cell)
	m, now, noise := e.mixture.Members[0], e.mixture.Predict([][]float64{point}).At(0), e.noiseAt(point)
	data := e.data(b.records, e.NoiseSD)
	data.X, data.Y = append(data.X, point), append(data.Y, now.Mean()+z*math.Hypot(now.SD(), noise))
	if e.noisy {
		data.Known = append(data.Known, noise*noise)
	}
	return gp.Single(must(gp.Fit(data, m.Trend, m.Settings)))
}

func TestCKGMatchesConditioningAnew(t *testing.T) {
	risk, effort := Constraint{Metric: "risk", Max: new(0.5)}, Constraint{Metric: "effort", Min: new(-0.4), Max: new(0.3)}
	noisy := coarse(risk, effort)
	noisy.Metrics = []Metric{{Name: "catch", NoiseSD: 0.2}, {Name: "risk", NoiseSD: 0.1}}
	for _, p := range []Problem{coarse(risk), noisy} {
		b := must(must(New(p, kriged(AcquisitionCKG))).Fit(t.Context(), observe(ripple, scattered...)))
		r, scores := must(b.recommend(t.Context())), must(b.Score(t.Context(), untried))
		points := b.search.space.Points(append([][]float64{r.cell}, b.search.space.Cells(0, 25)...))
		for i, cell := range untried {
			var want float64
			for _, o := range acquire.Outcomes(b.search.strategy.ConstraintDraws, len(p.Constraints), b.random(forKnowledge)) {
				safe := slices.Repeat([]float64{1}, len(points))
				for c, bounds := range b.goal.Safe {
					after := conditioned(b, c+1, cell, o.Z[c]).Predict(points)
					for j := range safe {
						safe[j] *= after.At(j).Between(bounds.Lo, bounds.Hi)
					}
				}
				const step = 0.05
				for z := -6.0; z < 6; z += step {
					after, utility := conditioned(b, 0, cell, z).Predict(points), make([]float64, len(points))
					for j := range utility {
						utility[j] = after.At(j).Mean()*safe[j] + r.penalty*(1-safe[j])
					}
					want += o.Weight * step * dist.Density(z) * (floats.Max(utility) - utility[0])
				}
			}
			if scores[i] < 0 || math.Abs(scores[i]-want) > 2e-5+1e-3*want {
				t.Errorf("%d constraints: cKG%v = %v, brute force gives %v", len(p.Constraints), cell, scores[i], want)
			}
		}
		if floats.Max(scores) < 0.01 {
			t.Errorf("the scores %v are too small to tell anything", scores)
		}
	}
}

func scoresOf(t *testing.T, p Problem, a Acquisition, simulate simulator) []float64 {
	return must(must(must(New(p, kriged(a))).Fit(t.Context(), observe(simulate, scattered...))).Score(t.Context(), untried))
}

func TestCKGIsKGWhereAllIsSafe(t *testing.T) {
	p := coarse(Constraint{Metric: "risk", Max: new(1000.0)})
	if ckg, kg := scoresOf(t, p, AcquisitionCKG, ripple), scoresOf(t, p, AcquisitionKG, ripple); !floats.EqualApprox(ckg, kg, 1e-8) || floats.Max(kg) < 0.01 {
		t.Errorf("cKG %v, KG %v", ckg, kg)
	}
}

func TestCKGIgnoresAShiftOfTheObjective(t *testing.T) {
	p := coarse(Constraint{Metric: "risk", Max: new(0.5)})
	shifted := scoresOf(t, p, AcquisitionCKG, func(c Cell) metrics {
		m := ripple(c)
		m["catch"] -= 1000
		return m
	})
	if plain := scoresOf(t, p, AcquisitionCKG, ripple); !floats.EqualApprox(plain, shifted, 1e-6) {
		t.Errorf("cKG %v became %v", plain, shifted)
	}
}
