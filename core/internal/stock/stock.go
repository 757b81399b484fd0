// Package stock simulates fish stocks under a harvest control rule, for the tests and benchmarks of
// the search. The stocks are invented.
package stock

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	ages = 10
	// Catch and risk are taken over the last judged of the years.
	years, judged = 30, 10
)

// A Stock is an age-structured population with Beverton-Holt recruitment.
type Stock struct {
	Name string
	// WorstYear takes the risk of the worst year (ICES risk 3), and not the mean over the years (risk 1).
	WorstYear bool

	mortality, growth, matureAt, caughtAt, steepness float64
	// Recruitment and the assessed biomass have log-normal errors, which persist from year to year.
	recruitSD, persistence, assessSD float64
	// blim is the share of the unfished biomass under which the stock is depleted.
	blim float64
}

// All has the stocks. The search's settings were tuned on the first three only.
var All = []Stock{
	{"gadoid", false, 0.25, 0.25, 3.5, 2.5, 0.8, 0.6, 0.3, 0.25, 0.2},
	{"flatfish", true, 0.15, 0.2, 3, 3, 0.85, 0.5, 0.5, 0.2, 0.21},
	{"pelagic", true, 0.4, 0.45, 2, 2, 0.75, 0.65, 0.2, 0.3, 0.19},
	{"spasmodic", false, 0.3, 0.3, 2.5, 3, 0.9, 0.95, 0.1, 0.2, 0.19},
	{"slow", true, 0.12, 0.15, 5, 4, 0.7, 0.45, 0.4, 0.25, 0.14},
	{"poorly-assessed", false, 0.35, 0.35, 2.5, 1.5, 0.85, 0.5, 0.4, 0.45, 0.16},
}

// The 451 rules have Ftarget from 0.1 to 0.5 by 0.01, and Btrigger, as a share of the unfished
// biomass, from 0.2 to 0.5 by 0.03.
const (
	MinF  = 0.1
	MaxF  = 0.5
	StepF = 0.01
	MinB  = 0.2
	MaxB  = 0.5
	StepB = 0.03
)

// A Future is what one run of the years gave.
type Future struct {
	Catch    [judged]float32
	Depleted [judged]bool
}

// Futures returns the first n futures of a seed under one rule. Every rule meets the same ones.
func (s Stock) Futures(ftarget, btrigger float64, seed uint64, n int) []Future {
	return s.Under(Rule{Ftarget: ftarget, Btrigger: btrigger}, seed, n)
}

// Under is Futures for a rule of any form.
func (s Stock) Under(rule Rule, seed uint64, n int) []Future {
	m, futures := s.model(), make([]Future, n)
	for i := range futures {
		futures[i], _ = m.run(rule, rand.New(rand.NewPCG(seed, uint64(i))))
	}
	return futures
}

// Metrics returns the median yearly catch and the risk over some futures.
func (s Stock) Metrics(futures []Future) map[string]float64 {
	catches := make([]float32, 0, len(futures)*judged)
	var depleted [judged]float64
	var all float64
	for _, f := range futures {
		catches = append(catches, f.Catch[:]...)
		for year, low := range f.Depleted {
			if low {
				depleted[year]++
				all++
			}
		}
	}
	slices.Sort(catches)
	risk := all / float64(len(catches))
	if s.WorstYear {
		risk = slices.Max(depleted[:]) / float64(len(futures))
	}
	return map[string]float64{"catch": float64(catches[len(catches)/2]+catches[len(catches)/2-1]) / 2, "risk": risk}
}

// A model has a stock's schedules by age, with biomass in shares of the unfished one.
type model struct {
	Stock
	weight, spawning, selected, unfished [ages]float64
}

func (s Stock) model() *model {
	m, biomass := &model{Stock: s}, 0.0
	for a := range ages {
		age := float64(a + 1)
		m.weight[a] = math.Pow(1-math.Exp(-s.growth*age), 3)
		m.spawning[a] = m.weight[a] / (1 + math.Exp(2*(s.matureAt-age)))
		m.selected[a] = 1 / (1 + math.Exp(2*(s.caughtAt-age)))
		if m.unfished[a] = math.Exp(-s.mortality * float64(a)); a == ages-1 {
			m.unfished[a] /= 1 - math.Exp(-s.mortality)
		}
		biomass += m.unfished[a] * m.spawning[a]
	}
	for a := range ages {
		m.unfished[a] /= biomass
	}
	return m
}

// run takes the catch as a pulse at the start of each year. An assessment that is too high makes
// the harvest too high as well.
func (m *model) run(rule Rule, rng *rand.Rand) (f Future, ssb [judged]float64) {
	numbers, survival := m.unfished, math.Exp(-m.mortality)
	for a := range numbers {
		numbers[a] *= 0.4
	}
	var recruitError, assessError, previous float64
	for year := range years {
		var biomass, exploitable, catch float64
		for a, n := range numbers {
			biomass, exploitable = biomass+n*m.spawning[a], exploitable+n*m.selected[a]*m.weight[a]
		}
		recruitError = m.persistence*recruitError + math.Sqrt(1-m.persistence*m.persistence)*m.recruitSD*rng.NormFloat64()
		assessError = 0.6*assessError + 0.8*m.assessSD*rng.NormFloat64()
		bias := math.Exp(assessError)
		harvest := rule.steadied(1-math.Exp(-rule.advice(biomass*bias)*bias), previous/exploitable, biomass*bias)
		for a := range numbers {
			taken := numbers[a] * harvest * m.selected[a]
			catch, numbers[a] = catch+taken*m.weight[a], (numbers[a]-taken)*survival
		}
		previous = catch
		oldest := numbers[ages-1]
		copy(numbers[1:], numbers[:])
		numbers[ages-1] += oldest
		recruits := 4 * m.steepness * biomass / (1 - m.steepness + (5*m.steepness-1)*biomass)
		numbers[0] = m.unfished[0] * recruits * math.Exp(recruitError-m.recruitSD*m.recruitSD/2)
		if i := year - (years - judged); i >= 0 {
			f.Catch[i], f.Depleted[i] = float32(1e6*catch), biomass < m.blim
			ssb[i] = biomass
		}
	}
	return f, ssb
}
