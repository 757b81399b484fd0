//go:build purego

package core_test

import (
	"math"
	"math/rand/v2"

	"github.com/leadline-opt/leadline/core"
)

// A goldenSearch is a study on a surface of our own, whose every batch is on record.
type goldenSearch struct {
	name     string
	problem  core.Problem
	strategy core.Strategy
	simulate func(core.Cell) map[string]float64
	// published marks the classic preset without noise, whose record is never renewed.
	published bool
}

func dome(c core.Cell) map[string]float64 {
	x, y := c[0], c[1]
	return map[string]float64{
		"catch":  100 - 80*(x-0.72)*(x-0.72) - 30*(y-0.41)*(y-0.41) + 2*math.Sin(7*x+3*y),
		"risk":   0.05 * math.Exp(6*(x-0.413-0.3*y)),
		"effort": x + y*y,
	}
}

func (g *goldenSearch) addNoise(metrics ...core.Metric) {
	rng := rand.New(rand.NewPCG(1, 2))
	g.problem.Metrics, g.strategy.Budget, g.published = metrics, 32, false
	g.simulate = func(c core.Cell) map[string]float64 {
		m := dome(c)
		m["catch"] += rng.NormFloat64()
		m["risk"] *= math.Exp(0.1 * rng.NormFloat64())
		return m
	}
}

func (g *goldenSearch) makeContinuous(parameters int) {
	for i := range parameters {
		g.problem.Parameters[i].Step = nil
	}
	g.strategy.BatchSize, g.strategy.Budget = 4, 12
}

func (g *goldenSearch) failWhere(fails func(core.Cell) bool) {
	g.simulate = func(c core.Cell) map[string]float64 {
		if fails(c) {
			return nil
		}
		return dome(c)
	}
}

var goldenChanges = map[string]func(*goldenSearch){
	"grid":   func(*goldenSearch) {},
	"ei":     func(g *goldenSearch) { g.strategy.Acquisition = core.AcquisitionEI },
	"aei":    func(g *goldenSearch) { g.strategy.Acquisition = core.AcquisitionAEI },
	"kg":     func(g *goldenSearch) { g.strategy.Acquisition, g.strategy.KGDraws = core.AcquisitionKG, 50 },
	"ckg":    func(g *goldenSearch) { g.strategy.Acquisition = core.AcquisitionCKG },
	"random": func(g *goldenSearch) { g.strategy.Acquisition = core.AcquisitionRandom },
	"qei":    func(g *goldenSearch) { g.strategy.Acquisition, g.strategy.Certainty = core.AcquisitionQEI, 0.99 },
	"threes": func(g *goldenSearch) { g.strategy.BatchSize, g.strategy.Budget = 3, 18 },
	"minimized": func(g *goldenSearch) {
		g.problem.Objective, g.problem.Constraints = core.Objective{Metric: "risk", Minimize: true}, nil
	},
	"two-limits": func(g *goldenSearch) {
		g.problem.Constraints = append(g.problem.Constraints, core.Constraint{Metric: "effort", Min: new(0.3), Max: new(0.7)})
	},
	"infeasible": func(g *goldenSearch) { g.problem.Constraints[0].Max = new(1e-4) },
	"uneven": func(g *goldenSearch) {
		g.problem.Parameters[1] = core.Parameter{Name: "y", Values: []float64{0, 0.05, 0.1, 0.2, 0.4, 0.5, 1}}
		g.problem.Parameters = append(g.problem.Parameters, core.Parameter{Name: "z", Values: []float64{1}})
	},
	"ragged": func(g *goldenSearch) {
		g.problem.Parameters = []core.Parameter{{Name: "x"}, {Name: "y"}}
		for i := range 150 {
			g.problem.Points = append(g.problem.Points, core.Cell{float64(i%11) / 10, float64(i%17) / 16})
		}
	},
	"continuous":     func(g *goldenSearch) { g.makeContinuous(2) },
	"continuous-ckg": func(g *goldenSearch) { g.makeContinuous(2); g.strategy.Acquisition = core.AcquisitionCKG },
	"mixed-kg":       func(g *goldenSearch) { g.makeContinuous(1); g.strategy.Acquisition = core.AcquisitionKG },
	"failing-region": func(g *goldenSearch) { g.failWhere(func(c core.Cell) bool { return c[0] > 0.47 }) },
	"failing-ckg": func(g *goldenSearch) {
		g.failWhere(func(c core.Cell) bool { return math.Sin(1e3*c[0]*(c[1]+1)) > 0.7 })
		g.strategy.Acquisition = core.AcquisitionCKG
	},
	"failing-continuous": func(g *goldenSearch) {
		g.makeContinuous(2)
		g.failWhere(func(c core.Cell) bool { return c[1] > 0.7 })
	},
	"known-noise": func(g *goldenSearch) {
		g.addNoise(core.Metric{Name: "catch", NoiseSD: 1}, core.Metric{Name: "risk", NoiseSD: 0.005})
	},
	"unknown-noise": func(g *goldenSearch) {
		g.addNoise(core.Metric{Name: "catch", Noisy: true}, core.Metric{Name: "risk", Noisy: true})
	},
	"noisy-aei": func(g *goldenSearch) {
		g.addNoise(core.Metric{Name: "catch", NoiseSD: 1}, core.Metric{Name: "risk", Noisy: true})
		g.strategy.Acquisition = core.AcquisitionAEI
	},
}

func goldenSearches() (searches []goldenSearch) {
	for presetName, preset := range map[string]core.Preset{"auto": core.PresetAuto, "classic": core.PresetClassic} {
		for name, change := range goldenChanges {
			g := goldenSearch{
				name: presetName + "-" + name, simulate: dome, published: preset == core.PresetClassic,
				strategy: core.Strategy{Preset: preset, Seed: int64(len(name)), Budget: 48},
				problem: core.Problem{
					Parameters: []core.Parameter{
						{Name: "x", Min: new(0.0), Max: new(1.0), Step: new(0.05)},
						{Name: "y", Min: new(0.0), Max: new(1.0), Step: new(0.1)},
					},
					Objective:   core.Objective{Metric: "catch"},
					Constraints: []core.Constraint{{Metric: "risk", Max: new(0.05)}},
				},
			}
			change(&g)
			searches = append(searches, g)
		}
	}
	return searches
}
