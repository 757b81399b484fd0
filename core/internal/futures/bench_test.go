//go:build unix

package futures

import (
	"flag"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"syscall"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

// All but BenchmarkRound count futures, and not time: run them with -benchtime 1x.
var (
	seeds = flag.Int("seeds", 50, "the searches of each study in a benchmark")
	first = flag.Int("first", 0, "the first seed")
	only  = flag.String("only", "", "a `pattern` for the names of the studies to search")
)

func stocks() []study { return list.Map(stock.All, func(s stock.Stock) study { return fishery(s, 1) }) }

func saithes(t testing.TB) (studies []study) {
	t.Helper()
	for k := range 9 {
		studies = append(studies, saithe(t, 1+k%3, 150_000+20_000*(k/3)))
	}
	return studies
}

// report prints a line for each study, and one for them all.
func report(b *testing.B, title string, studies []study, search func(study, core.Strategy) ending) {
	b.Helper()
	var all score
	for _, s := range studies {
		if !regexp.MustCompile(*only).MatchString(title + " " + s.name) {
			continue
		}
		var one score
		for seed := range *seeds {
			e := search(s, core.Strategy{Seed: int64(*first + seed)})
			one.add(s, e)
			all.add(s, e)
		}
		fmt.Printf("%-14s %-28s %v\n", title, s.name, &one)
	}
	if all.searches > float64(*seeds) {
		fmt.Printf("%-14s %-28s %v\n", title, "all", &all)
	}
}

func byBlocks(b *testing.B) func(study, core.Strategy) ending {
	return func(s study, strategy core.Strategy) ending { return s.search(b.Context(), strategy) }
}

// byShortRuns searches the same futures with a simulator that returns only the statistics of its first ones.
func byShortRuns(b *testing.B) func(study, core.Strategy) ending {
	known := map[string]metrics{}
	return func(s study, strategy core.Strategy) (e ending) {
		p := s.Problem
		p.Statistics, p.Iterations = nil, &core.Iterations{Full: allFutures, Min: 50}
		for search := must(core.New(p, strategy)); ; {
			belief := must(search.Fit(b.Context(), e.History))
			batch := must(belief.Next(b.Context(), nil, 0))
			if batch.State != core.StateSearching {
				e.Result = must(belief.Result(b.Context(), nil))
				return e
			}
			e.rounds = append(e.rounds, batch)
			for i, cell := range batch.Cells {
				key := fmt.Sprint(s.name, cell, batch.Iterations[i])
				if known[key] == nil {
					known[key] = s.statistics(cell, batch.Iterations[i])
				}
				e.Observations = append(e.Observations, core.Observation{Cell: cell, Iterations: batch.Iterations[i], Metrics: known[key]})
			}
		}
	}
}

func BenchmarkBlocks(b *testing.B) {
	report(b, "stocks", stocks(), byBlocks(b))
	report(b, "saithe", saithes(b), byBlocks(b))
}

func BenchmarkShortRuns(b *testing.B) {
	report(b, "stocks", stocks(), byShortRuns(b))
	report(b, "saithe", saithes(b), byShortRuns(b))
}

func BenchmarkLongBlocks(b *testing.B) {
	long := func(s study) study { return s.with(core.Iterations{Full: allFutures, Block: 100}) }
	report(b, "stocks", list.Map(stocks(), long), byBlocks(b))
	report(b, "saithe", list.Map(saithes(b), long), byBlocks(b))
}

func BenchmarkUnshared(b *testing.B) {
	report(b, "stocks", list.Map(stock.All, func(s stock.Stock) study { return fishery(s, 1).unshared(s) }), byBlocks(b))
}

// BenchmarkCoverage takes each stock's best rule, and twenty sets of futures for each seed.
func BenchmarkCoverage(b *testing.B) {
	for i, s := range stocks() {
		best := s.bestOf(core.Answer{})
		cell := s.cells()[slices.IndexFunc(s.cells(), func(c core.Cell) bool { return s.judge(c, nil) == best })]
		for n, sets := range map[int]int{200: 20 * *seeds, 1000: 10 * *seeds} {
			truth, covered := coverage(b, stock.All[i], cell, 100_000, n, sets)
			fmt.Printf("%-18s %4d futures, %4d sets:", s.name, n, sets)
			for _, name := range slices.Sorted(maps.Keys(truth)) {
				fmt.Printf("  %s %.3g %.1f%%", name, truth[name], 100*covered[name])
			}
			fmt.Println()
		}
	}
}

// BenchmarkConfidence gives each search 200 futures of its own, and judges its answer by 100,000 others.
func BenchmarkConfidence(b *testing.B) {
	risks := map[string]float64{}
	for _, confidence := range []float64{0.95, 0} {
		var answers, unsafe, cost float64
		for _, of := range stock.All {
			for seed := range *seeds {
				s := fishery(of, uint64(1000+*first+seed)).with(core.Iterations{Full: 200, Block: 10})
				s.Constraints[0].Confidence = confidence
				e := s.search(b.Context(), core.Strategy{Seed: int64(seed)})
				key := of.Name + space.Cell(e.Best.Cell).Key()
				if _, ok := risks[key]; !ok { // Where 5,000 futures leave no doubt, the rest are spared.
					if risks[key] = fishery(of, 7).statistics(e.Best.Cell, 5000)["risk"]; risks[key] > 0.039 && risks[key] < 0.064 {
						risks[key] = fishery(of, 7).statistics(e.Best.Cell, 100_000)["risk"]
					}
				}
				if answers, cost = answers+1, cost+e.Cost; risks[key] > 0.05 {
					unsafe++
				}
			}
		}
		fmt.Printf("confidence %v: %v of %v answers are truly unsafe, at a cost of %.2f\n", confidence, unsafe, answers, cost/answers)
	}
}

// BenchmarkRound fits and chooses a round on 451 rules: late in a search, and with a block or all futures in every cell.
func BenchmarkRound(b *testing.B) {
	for _, times := range []int{1, 10} {
		s := fishery(stock.All[0], 1)
		late := s.search(b.Context(), core.Strategy{})
		late.Observations = late.Observations[:len(late.Observations)-len(late.rounds[len(late.rounds)-1].Cells)]
		s = s.with(core.Iterations{Full: times * allFutures})
		search := must(core.New(s.Problem, core.Strategy{}))
		histories := map[string]func(*core.History){
			"late": func(h *core.History) {
				for _, o := range late.Observations {
					s.run(h, core.Run{Cell: o.Cell, FirstIteration: (o.FirstIteration-1)*times + 1, Iterations: search.BlockSize()})
				}
			},
			"every cell begun": func(h *core.History) {
				for _, cell := range s.cells() {
					s.run(h, core.Run{Cell: cell, FirstIteration: 1, Iterations: search.BlockSize()})
				}
				s.run(h, core.Run{Cell: late.Best.Cell, FirstIteration: 1, Iterations: s.Iterations.Full})
			},
			"every cell complete": func(h *core.History) {
				for _, cell := range s.cells() { // The same futures stand for further ones, which are dear to simulate.
					series := s.simulate(cell, 0, allFutures)
					for k := range times {
						h.Observations = append(h.Observations, core.Observation{Cell: cell, FirstIteration: k*allFutures + 1, Series: series})
					}
				}
			},
		}
		for _, name := range slices.Sorted(maps.Keys(histories)) {
			b.Run(fmt.Sprint(name, " ", s.Iterations.Full), func(b *testing.B) {
				var h core.History
				histories[name](&h)
				b.ReportAllocs()
				start := processorTime()
				for b.Loop() {
					must(must(search.Fit(b.Context(), h)).Suggest(b.Context(), core.Request{}))
				}
				b.ReportMetric((processorTime()-start)/float64(b.N), "processor-s/op")
			})
		}
	}
}

// processorTime returns the seconds that this process has used, which other programs hardly change.
func processorTime() float64 {
	var usage syscall.Rusage
	must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}
