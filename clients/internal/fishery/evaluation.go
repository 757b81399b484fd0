// Package fishery is a small management strategy evaluation: it plays a harvest control rule
// against many futures of an age-structured stock, with random recruitment and assessment error.
package fishery

import (
	"math/rand/v2"
	"slices"
)

const (
	// Replicates is the number of futures in which each rule is tried.
	Replicates = 500
	years      = 40
	// longTerm is the number of final years over which a rule is judged.
	longTerm = 15
	// maxHarvestRate is the most that the fleet can take, however large the TAC.
	maxHarvestRate = 0.9
)

// An Outcome is how a rule fares in the long term.
type Outcome struct {
	// Catch is the median annual catch over years and replicates, in tonnes.
	Catch float64
	// Risk is the share of replicates below Blim in the worst year, which ICES calls risk 3.
	Risk float64
}

// An Evaluation holds a stock and its futures. Every rule meets the same futures, so that
// differences between rules are not luck. It is safe for concurrent use.
type Evaluation struct {
	stock      Stock
	population population
	futures    []future
}

// A future holds one replicate's random factors.
type future struct {
	recruitment, assessment [years]float64
}

// New draws the futures of a stock from a seed.
func New(stock Stock, seed uint64) *Evaluation {
	random := rand.New(rand.NewPCG(seed, 0))
	futures := make([]future, Replicates)
	for i := range futures {
		futures[i] = future{stock.Recruitment.series(random), stock.Assessment.series(random)}
	}
	return &Evaluation{stock: stock, population: newPopulation(stock), futures: futures}
}

// Simulate plays a rule through every future.
func (e *Evaluation) Simulate(rule Rule) Outcome {
	start := e.population.equilibrium(harvestRate(e.stock.PastF))
	numbers := make([]float64, len(start))
	catches := make([]float64, 0, len(e.futures)*longTerm)
	var belowBlim [longTerm]int
	for i := range e.futures {
		future := &e.futures[i]
		copy(numbers, start)
		tac := 0.0
		for year := range years {
			spawning, exploitable := e.population.biomass(numbers)
			seen := future.assessment[year] * (1 + e.stock.AssessmentBias)
			tac = rule.tac(seen*spawning, seen*exploitable, tac)
			rate := min(tac/exploitable, maxHarvestRate)
			e.population.advance(numbers, rate, e.population.recruits(spawning)*future.recruitment[year])

			if judged := year - (years - longTerm); judged >= 0 {
				catches = append(catches, rate*exploitable)
				if spawning < e.stock.Blim {
					belowBlim[judged]++
				}
			}
		}
	}
	return Outcome{
		Catch: median(catches),
		Risk:  float64(slices.Max(belowBlim[:])) / float64(len(e.futures)),
	}
}

// median sorts its argument.
func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
