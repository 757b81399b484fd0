// Package fishery is a small management strategy evaluation: it plays a harvest control rule
// against many futures of an age-structured stock, with random recruitment and assessment error.
package fishery

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// usualFutures is the number that [New] draws.
	usualFutures = 500
	years        = 40
	// longTerm is the number of final years over which a rule is judged.
	longTerm = 15
	// maxHarvestRate is the most that the fleet can take, however large the TAC.
	maxHarvestRate = 0.9
)

// The years of a projection, and the first of its long term.
const (
	FirstYear    = 2026
	LastYear     = FirstYear + years - 1
	LongTermYear = LastYear - longTerm + 1
)

// An Outcome is how a rule fares in the long term.
type Outcome struct {
	// Catch is the median annual catch over years and futures, in tonnes.
	Catch float64
	// Risk is the share of futures below Blim in the worst year, which ICES calls risk 3.
	Risk float64
	// MeanRisk is the mean of that share over the years, which ICES calls risk 1.
	MeanRisk float64
	// Variability is the mean change of the catch from one year to the next, over the mean catch.
	Variability float64
}

// An Evaluation holds a stock and its futures. Every rule meets the same futures, so that
// differences between rules are not luck. It is safe for concurrent use.
type Evaluation struct {
	stock      Stock
	population population
	futures    []future
}

// A future holds the random factors of each year.
type future struct {
	recruitment, assessment [years]float64
}

// New draws 500 futures of a stock from a seed.
func New(stock Stock, seed uint64) *Evaluation { return Draw(stock, seed, usualFutures) }

// Draw draws so many futures of a stock from a seed. The first do not depend on how many follow.
func Draw(stock Stock, seed uint64, count int) *Evaluation {
	random := rand.New(rand.NewPCG(seed, 0))
	futures := make([]future, count)
	for i := range futures {
		futures[i] = future{stock.Recruitment.series(random), stock.Assessment.series(random)}
	}
	return &Evaluation{stock: stock, population: newPopulation(stock), futures: futures}
}

// Block returns the evaluation of some futures, of which the first is counted from 1.
func (e *Evaluation) Block(first, count int) *Evaluation {
	return &Evaluation{stock: e.stock, population: e.population, futures: e.futures[first-1 : first-1+count]}
}

// Project plays a rule through every future. It returns the spawning biomass and the catch in
// tonnes, with a row for each future and a value for each year from [FirstYear] to [LastYear].
func (e *Evaluation) Project(rule Rule) (ssb, catch [][]float64) {
	start := e.population.equilibrium(harvestRate(e.stock.PastF))
	numbers := make([]float64, len(start))
	ssb = slices.Collect(slices.Chunk(make([]float64, len(e.futures)*years), years))
	catch = slices.Collect(slices.Chunk(make([]float64, len(e.futures)*years), years))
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
			ssb[i][year], catch[i][year] = spawning, rate*exploitable
		}
	}
	return ssb, catch
}

// Simulate plays a rule through every future, and sums up the long term.
func (e *Evaluation) Simulate(rule Rule) Outcome {
	ssb, catch := e.Project(rule)
	catches := make([]float64, 0, len(e.futures)*longTerm)
	var belowBlim [longTerm]float64
	var change float64
	for i := range e.futures {
		for judged := range longTerm {
			year := years - longTerm + judged
			catches = append(catches, catch[i][year])
			change += math.Abs(catch[i][year] - catch[i][year-1])
			if ssb[i][year] < e.stock.Blim {
				belowBlim[judged]++
			}
		}
	}
	return Outcome{
		Catch:       median(catches),
		Risk:        slices.Max(belowBlim[:]) / float64(len(e.futures)),
		MeanRisk:    floats.Sum(belowBlim[:]) / float64(longTerm*len(e.futures)),
		Variability: change / cmp.Or(floats.Sum(catches), 1),
	}
}

// median sorts its argument.
func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
