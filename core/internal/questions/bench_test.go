package questions

import (
	"flag"
	"fmt"
	"regexp"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

// These benchmarks count simulations, and not time: run them with -benchtime 1x.
var (
	seeds = flag.Int("seeds", 100, "the searches of each study in a benchmark")
	first = flag.Int("first", 0, "the first seed")
	only  = flag.String("only", "", "a `pattern` for the names of the studies to search")
)

func (s score) String() string {
	return fmt.Sprintf("%5.1f%% right, %.0f unsafe, %4.1f%% stated, %5.1f runs, %4.1f rounds, %5.1f cost, %4.2f elapsed",
		100*s.right/s.answers, s.unsafe, 100*s.stated/s.answers, s.runs/s.searches, s.rounds/s.searches, s.cost/s.searches, s.elapsed/s.searches)
}

// report prints a line for each study, and one for them all.
func report(b *testing.B, title string, studies []study, change func(*study)) {
	b.Helper()
	var all score
	for _, s := range studies {
		if change(&s); regexp.MustCompile(*only).MatchString(title + " " + s.name) {
			one := s.score(b.Context(), *first, *first+*seeds)
			fmt.Printf("%-12s %-42s %v\n", title, s.name, one)
			all = all.plus(one)
		}
	}
	if all.searches > float64(*seeds) {
		fmt.Printf("%-12s %-42s %v\n", title, "all", all)
	}
}

func asItIs(*study)        {}
func eachVariant(s *study) { s.ForEach = []string{"HCR", "stability"} }
func safeInEach(s *study)  { s.Across = &core.Across{Parameter: "model"} }

var steadierCatches = core.Limits{Metric: "iav", Limits: []float64{0.08, 0.09, 0.1, 0.11}}

func modelTables(t testing.TB) []study {
	return slices.Concat(tables(t, "models/harvest-rate.csv"), tables(t, "models/trend-rule.csv"), tables(t, "models/mackerel.csv"))
}

func BenchmarkVariants(b *testing.B) {
	northSea := slices.Concat(tables(b, "variants/cod.csv"), tables(b, "variants/haddock.csv"))
	report(b, "best", slices.Concat(northSea, tables(b, "variants/short-lived.csv")), asItIs)
	report(b, "each", northSea, eachVariant)
}

func BenchmarkModels(b *testing.B) {
	studies := modelTables(b)
	report(b, "in each", studies, safeInEach)
	report(b, "on average", studies, func(s *study) { s.Across = &core.Across{Parameter: "model", Safe: core.SafeOnAverage} })
}

func BenchmarkTradeOffs(b *testing.B) {
	compare := func(studies []study, t core.Limits) {
		report(b, "together", studies, func(s *study) { s.TradeOff = &t })
		for _, limit := range t.Limits {
			report(b, fmt.Sprint("only ", limit), studies, func(s *study) {
				others := list.Filter(s.Constraints, func(c core.Constraint) bool { return c.Metric != t.Metric })
				s.Constraints = append(others, core.Constraint{Metric: t.Metric, Max: &limit})
			})
		}
	}
	compare(tables(b, "trade-offs/cod.csv"), steadierCatches)
	plaice := slices.Concat(tables(b, "plaice-annual.csv"), tables(b, "plaice-biennial.csv"), tables(b, "plaice-ties.csv"), tables(b, "plaice-fine.csv"))
	compare(plaice, core.Limits{Metric: "risk", Limits: []float64{0.01, 0.025, 0.05, 0.1}})
}

func BenchmarkShortRuns(b *testing.B) {
	studies := list.Map(stock.All, func(s stock.Stock) study { return fishery(s, sameFutures) })
	report(b, "full", studies, asItIs)
	report(b, "short", list.Map(studies, study.withShortRuns), asItIs)
	report(b, "full", []study{narrowPeak()}, asItIs)
	report(b, "short", []study{narrowPeak().withShortRuns()}, asItIs)
	report(b, "redrawn", list.Map(stock.All, func(s stock.Stock) study {
		return fishery(s, func(futures int) uint64 { return uint64(allFutures + 1 - futures) }).withShortRuns()
	}), asItIs)
}

// BenchmarkShortBatch fits the first design of 451 rules and a round more, and chooses the next batch.
func BenchmarkShortBatch(b *testing.B) {
	s := fishery(stock.All[0], sameFutures).withShortRuns()
	h := core.History{Observations: s.search(b.Context(), core.Strategy{}).Observations[:32]}
	search := must(core.New(s.Problem, core.Strategy{}))
	for b.Loop() {
		must(must(search.Fit(b.Context(), h)).Next(b.Context(), nil, 0))
	}
}

func BenchmarkDecades(b *testing.B) {
	var right, runs, most int
	for seed := range *seeds {
		e := decades().search(b.Context(), core.Strategy{Seed: int64(*first + seed)})
		if runs, most = runs+e.runs, max(most, e.runs); e.Best.Metrics["catch"] > 19.98 {
			right++
		}
	}
	fmt.Printf("%d of %d within 0.1%% of the higher peak, in %.1f runs and at most %d\n", right, *seeds, float64(runs)/float64(*seeds), most)
}
