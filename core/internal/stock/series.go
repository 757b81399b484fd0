package stock

import (
	"fmt"
	"math/rand/v2"
)

// Years are those that are judged.
var Years = []int{2029, 2030, 2031, 2032, 2033, 2034, 2035, 2036, 2037, 2038}

// Series returns the spawning biomass and the catch of n futures of a seed, from one index on: future by future,
// each with its Years in order.
func (s Stock) Series(rule Rule, seed uint64, from, n int) (ssb, catch []float64) {
	m := s.model()
	for i := from; i < from+n; i++ {
		f, biomass := m.run(rule, rand.New(rand.NewPCG(seed, uint64(i))))
		for year, v := range f.Catch {
			ssb, catch = append(ssb, biomass[year]), append(catch, float64(v))
		}
	}
	return ssb, catch
}

// Risk returns the formula of ICES risk 1, 2 or 3 for the stock's series.
func (s Stock) Risk(kind int) string {
	return fmt.Sprintf([]string{"mean(ssb < %v)", "mean(max(ssb < %v, year))", "max(mean(ssb < %v, iter))"}[kind-1], s.blim)
}

// Statistics returns the formulas of the stock's Metrics.
func (s Stock) Statistics() map[string]string {
	if s.WorstYear {
		return map[string]string{"catch": "median(catch)", "risk": s.Risk(3)}
	}
	return map[string]string{"catch": "median(catch)", "risk": s.Risk(1)}
}
