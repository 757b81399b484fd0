package questions

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"testing"
	"time"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

func numbered(name string, n int) core.Parameter {
	p := labelled(name)
	for i := range n {
		p.Labels = append(p.Labels, fmt.Sprint(name, i))
	}
	return p
}

// kindred has n labels, whose yield curves and risks differ a little.
func kindred(name string, n int) study {
	return study{Problem: usual(numbered(name, n), stepped("F", 0, 1, 0.05), stepped("B", 0, 1, 0.2)), simulate: func(c core.Cell, _ int) metrics {
		rng, f, b := rand.New(rand.NewPCG(uint64(c[0]), 5)), c[1], c[2]
		height, peak, danger := 90+20*rng.Float64(), 0.55+0.3*rng.Float64(), rng.Float64()-0.5
		return metrics{"catch": height - 60*(f-peak)*(f-peak) - 4*b, "risk": 0.05 * math.Exp(5*(f-0.45)-b+danger)}
	}}
}

// BenchmarkScaling gives the processor time of whole searches with few labels and with many.
func BenchmarkScaling(b *testing.B) {
	compare := func(name string, few, many int, ask func(*study)) {
		var took [2]time.Duration
		for i, n := range []int{few, many} {
			s, start := kindred(name, n), processorTime()
			ask(&s)
			searches := *seeds * []int{4, 1}[i]
			score := s.score(b.Context(), *first, *first+searches)
			took[i] = (processorTime() - start) / time.Duration(searches)
			fmt.Printf("%2d %ss: %v, %.2f s\n", n, name, score, took[i].Seconds())
		}
		fmt.Printf("%d %ss take %.1f times as long as %d\n", many, name, took[1].Seconds()/took[0].Seconds(), few)
	}
	if regexp.MustCompile(*only).MatchString("variants") {
		compare("variant", 6, 60, func(s *study) { s.ForEach = []string{"variant"} })
	}
	if regexp.MustCompile(*only).MatchString("models") {
		compare("model", 3, 24, safeInEach)
	}
}

// BenchmarkEverything gives the processor time of a round that has variants, models, limits and short runs.
func BenchmarkEverything(b *testing.B) {
	s := study{Problem: usual(labelled("HCR", "plain", "cutoff", "capped"), numbered("model", 3), twoParameters.parameters[0], twoParameters.parameters[1])}.withShortRuns()
	s.ForEach, s.Across, s.TradeOff = []string{"HCR"}, &core.Across{Parameter: "model"}, &fourRisks
	s.simulate = func(c core.Cell, futures int) metrics {
		rule, st := stock.Rule{Ftarget: c[2], Btrigger: c[3], Blower: [...]float64{0, 0.15, 0}[int(c[0])], MaxChange: [...]float64{0, 0, 0.2}[int(c[0])]}, stock.All[[...]int{0, 3, 5}[int(c[1])]]
		return st.Metrics(st.Under(rule, 1, futures))
	}
	search, rounds := must(core.New(s.Problem, core.Strategy{})), *seeds
	var h core.History
	var took time.Duration
	for range rounds {
		start := processorTime()
		belief := must(search.Fit(b.Context(), h))
		batch := must(belief.Next(b.Context(), nil, 0))
		must(belief.Result(b.Context(), nil))
		took += processorTime() - start
		for i, cell := range batch.Cells {
			h.Observations = append(h.Observations, core.Observation{Cell: cell, Iterations: batch.Iterations[i], Metrics: s.simulate(cell, batch.Iterations[i])})
		}
	}
	fmt.Printf("%.2f s a round, over the first %d rounds and %d runs\n", took.Seconds()/float64(rounds), rounds, len(h.Observations))
}
