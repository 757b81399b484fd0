package questions

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

const allFutures = 1000

// remembered runs each cell once at each length.
func remembered(simulate func(core.Cell, int) metrics) func(core.Cell, int) metrics {
	type run struct {
		cell    string
		futures int
	}
	var known sync.Map
	return func(cell core.Cell, futures int) metrics {
		if futures == 0 {
			futures = allFutures
		}
		key := run{space.Cell(cell).Key(), futures}
		m, ok := known.Load(key)
		if !ok {
			m = simulate(cell, futures)
			known.Store(key, m)
		}
		return m.(metrics)
	}
}

// fishery has the stock's 451 rules. seed gives the futures of a run of some length.
func fishery(s stock.Stock, seed func(futures int) uint64) study {
	return study{
		name:    s.Name,
		Problem: usual(stepped("Ftarget", stock.MinF, stock.MaxF, stock.StepF), stepped("Btrigger", stock.MinB, stock.MaxB, stock.StepB)),
		simulate: remembered(func(c core.Cell, futures int) metrics {
			return s.Metrics(s.Futures(c[0], c[1], seed(futures), futures))
		}),
	}
}

func sameFutures(int) uint64 { return 1 }

func (s study) withShortRuns() study {
	s.Iterations = &core.Iterations{Full: allFutures, Min: 50}
	return s
}

func bump(x, y, atX, atY, width float64) float64 {
	return math.Exp(-((x-atX)*(x-atX) + (y-atY)*(y-atY)) / width)
}

// narrowPeak is the surface "narrow second peak" of core's tests. In each future its catch is tilted
// and rippled at random, and the stock is depleted if the risk is above that future's luck.
func narrowPeak() study {
	return study{
		name: "narrow second peak", Problem: usual(stepped("x", 0, 1, 1.0/30), stepped("y", 0, 1, 1.0/15)),
		simulate: remembered(func(c core.Cell, futures int) metrics {
			x, y, rng := c[0], c[1], rand.New(rand.NewPCG(1, 1))
			catch, risk := 50+40*bump(x, y, 0.2, 0.25, 0.08)+44*bump(x, y, 0.65, 0.8, 0.04), 0.05*math.Exp(5*(x-0.55-0.3*y))
			var errors, depleted float64
			for range futures {
				errors += 0.25*rng.NormFloat64() + 0.1*(rng.NormFloat64()*(x-0.5)+rng.NormFloat64()*(y-0.5)) +
					0.04*math.Sin(20*rng.NormFloat64()*x+20*rng.NormFloat64()*y+2*math.Pi*rng.Float64())
				if rng.Float64() < risk {
					depleted++
				}
			}
			return metrics{"catch": catch * (1 + errors/float64(futures)), "risk": depleted / float64(futures)}
		}),
	}
}

// decades has a parameter from 1e-5 to 1e3, with a lower peak at 30 and the higher one at 0.002.
func decades() study {
	gain := continuous("gain", 1e-5, 1e3)
	gain.Scale = core.ScaleLog
	return study{name: "eight decades", Problem: usual(gain), simulate: func(c core.Cell, _ int) metrics {
		x := math.Log10(c[0])
		return metrics{"catch": 10 + 9*bump(x, 0, math.Log10(30), 0, 1) + 10*bump(x, 0, math.Log10(0.002), 0, 0.5), "risk": 0.02 + 0.002*x}
	}}
}
