package questions

import (
	"encoding/json"
	"flag"
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

var cache = flag.String("cache", "", "a `folder` that keeps the invented tables between benchmarks")

// A form is a grid of rules, with the rule for which each cell stands.
type form struct {
	name       string
	parameters []core.Parameter
	rule       func(core.Cell) stock.Rule
}

var (
	twoParameters = form{
		"two", []core.Parameter{stepped("Ftarget", stock.MinF, stock.MaxF, stock.StepF), stepped("Btrigger", stock.MinB, stock.MaxB, stock.StepB)},
		func(c core.Cell) stock.Rule { return stock.Rule{Ftarget: c[0], Btrigger: c[1]} },
	}
	threeParameters = form{
		"three", []core.Parameter{stepped("Ftarget", 0.1, 0.5, 0.025), stepped("Btrigger", 0.2, 0.5, 0.05), stepped("MaxChange", 0.1, 0.5, 0.1)},
		func(c core.Cell) stock.Rule { return stock.Rule{Ftarget: c[0], Btrigger: c[1], MaxChange: c[2]} },
	}
	fourParameters = form{
		"four", []core.Parameter{stepped("Ftarget", 0.1, 0.55, 0.05), stepped("Btrigger", 0.2, 0.5, 0.06), stepped("MaxChange", 0.1, 0.4, 0.1), stepped("Blower", 0, 0.15, 0.05)},
		func(c core.Cell) stock.Rule {
			return stock.Rule{Ftarget: c[0], Btrigger: c[1], MaxChange: c[2], Blower: c[3]}
		},
	}
	fiveParameters = form{
		"five", []core.Parameter{
			stepped("Ftarget", 0.1, 0.52, 0.06), stepped("Btrigger", 0.2, 0.5, 0.075), stepped("MaxChange", 0.1, 0.4, 0.15),
			stepped("Blower", 0, 0.15, 0.075), stepped("Fmin", 0, 0.08, 0.04),
		},
		func(c core.Cell) stock.Rule {
			return stock.Rule{Ftarget: c[0], Btrigger: c[1], MaxChange: c[2], Blower: c[3], Fmin: c[4]}
		},
	}
	sixVariants = form{
		"variants", []core.Parameter{
			labelled("HCR", "plain", "cutoff", "floor"), labelled("stability", "off", "on"), stepped("Ftarget", 0.1, 0.5, 0.025), stepped("Btrigger", 0.2, 0.5, 0.06),
		},
		func(c core.Cell) stock.Rule {
			return stock.Rule{
				Ftarget: c[2], Btrigger: c[3], MaxChange: 0.2 * c[1], Blower: [...]float64{0, 0.15, 0.15}[int(c[0])], Fmin: [...]float64{0, 0, 0.08}[int(c[0])],
			}
		},
	}
)

// invented returns the table of a stock, in which all rules meet the futures of one seed.
func invented(s stock.Stock, f form, futures int, seed uint64) study {
	t := study{name: fmt.Sprint(s.Name, "-", f.name, "-", futures, "-", seed), Problem: usual(f.parameters...)}
	return t.tabulating(func(c core.Cell, _ int) metrics { return s.Metrics(s.Under(f.rule(c), seed, futures)) })
}

// seededByCell returns a table in which each rule has futures of its own.
func seededByCell(s stock.Stock, seed uint64) study {
	const futures = 300
	t := study{name: fmt.Sprint(s.Name, "-apart-", seed), Problem: usual(twoParameters.parameters...)}
	return t.tabulating(func(c core.Cell, _ int) metrics {
		return s.Metrics(s.Futures(c[0], c[1], hash(fmt.Sprint(seed, c)), futures))
	})
}

var simulatedTables sync.Map

// tabulating simulates every cell once, when the first is asked for.
func (s study) tabulating(simulate func(core.Cell, int) metrics) study {
	table, _ := simulatedTables.LoadOrStore(s.name, sync.OnceValue(func() map[string]metrics {
		cells, table := s.cells(), map[string]metrics{}
		rows, path := make([]metrics, len(cells)), filepath.Join(*cache, s.name+".json")
		if text, err := os.ReadFile(path); *cache == "" || err != nil || json.Unmarshal(text, &rows) != nil {
			for i, cell := range cells {
				rows[i] = simulate(cell, 0)
			}
			if *cache != "" {
				must(0, os.WriteFile(path, must(json.Marshal(rows)), 0o644))
			}
		}
		for i, cell := range cells {
			table[space.Cell(cell).Key()] = rows[i]
		}
		return table
	}))
	s.simulate = func(c core.Cell, _ int) metrics { return table.(func() map[string]metrics)()[space.Cell(c).Key()] }
	return s
}

func (s study) cells() (cells []core.Cell) {
	search := must(core.New(s.Problem, core.Strategy{}))
	for i := range search.CellCount() {
		cells = append(cells, search.CellAt(i))
	}
	return cells
}

func hash(text string) uint64 {
	h := fnv.New64a()
	must(h.Write([]byte(text)))
	return h.Sum64()
}

// roughened multiplies each cell's catch by a factor of its own.
func (s study) roughened(name string, factor func(*rand.Rand) float64) study {
	smooth := s.simulate
	s.name += " " + name
	s.simulate = func(c core.Cell, futures int) metrics {
		m := maps.Clone(smooth(c, futures))
		m["catch"] *= factor(rand.New(rand.NewPCG(hash(s.name), hash(fmt.Sprint(c)))))
		return m
	}
	return s
}

// rareBumps is Student's t with two degrees of freedom, at a scale of 0.1%. One cell in a hundred is 1% off.
func rareBumps(rng *rand.Rand) float64 {
	return math.Exp(min(0.001*rng.NormFloat64()/math.Sqrt(rng.ExpFloat64()), 0.05))
}

func (s study) under(limit float64) study {
	s.name, s.Constraints = fmt.Sprint(s.name, " at ", limit), []core.Constraint{{Metric: "risk", Max: &limit}}
	return s
}

// twoPeaks has two broad hills far apart, of which one is from 2 to 6% higher.
func twoPeaks(seed uint64) study {
	rng := rand.New(rand.NewPCG(seed, 11))
	near := func(v, reach float64) float64 { return v + reach*(2*rng.Float64()-1) }
	lowX, lowY, highX, highY, height := near(0.15, 0.1), near(0.2, 0.1), near(0.58, 0.08), near(0.8, 0.1), near(43.5, 1.8)
	return study{
		name: fmt.Sprint("two peaks ", seed), Problem: usual(stepped("x", 0, 1, 1.0/30), stepped("y", 0, 1, 1.0/15)),
		simulate: func(c core.Cell, _ int) metrics {
			x, y := c[0], c[1]
			return metrics{"catch": 50 + 40*bump(x, y, lowX, lowY, 0.12) + height*bump(x, y, highX, highY, 0.1), "risk": 0.05 * math.Exp(5*(x-0.55-0.3*y))}
		},
	}
}
