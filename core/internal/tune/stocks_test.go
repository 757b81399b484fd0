package tune_test

import (
	"context"
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

// These benchmarks count simulations, and not time: run them with -benchtime 1x.
var (
	seeds = flag.Int("seeds", 50, "the sets of futures of each stock in a benchmark")
	first = flag.Int("first", 0, "the first seed")
)

const futures = 200

// A job tunes Ftarget of a stock, either for its risk or for the probability that it is not depleted.
type job struct {
	name      string
	targets   []float64 // the first is also tuned alone
	tolerance float64
	lo, hi    float64
	of        func(risk float64) float64
}

var jobs = []job{
	{"0.6 within 0.01", []float64{0.6, 0.51, 0.7}, 0.01, 0.05, 1.5, func(risk float64) float64 { return 1 - risk }},
	{"0.05 within 0.005", []float64{0.05, 0.025, 0.1}, 0.005, 0.05, 0.8, func(risk float64) float64 { return risk }},
}

// brent returns the evaluations that Brent's (1973) method takes until f is within the tolerance of 0.
func brent(f func(float64) float64, a, b, tolerance float64) (runs int) {
	fa, fb := f(a), f(b)
	c, fc, stride, before := a, fa, b-a, b-a
	for runs = 2; ; runs++ {
		if fb*fc > 0 {
			c, fc, stride, before = a, fa, b-a, b-a
		}
		if math.Abs(fc) < math.Abs(fb) {
			a, b, c, fa, fb, fc = b, c, b, fb, fc, fb
		}
		const least = 1e-7
		half := (c - b) / 2
		if math.Abs(fb) <= tolerance+1e-12 || math.Abs(half) <= least {
			return runs
		}
		step := -fb * (b - a) / (fb - fa) // the secant
		if a != c && fa != fc {           // inverse quadratic interpolation
			step = (a-b)*fb*fc/((fa-fb)*(fa-fc)) + (c-b)*fa*fb/((fc-fa)*(fc-fb))
		}
		if math.Abs(before) >= least && math.Abs(fa) > math.Abs(fb) && step/half > 0 && step/half < 1.5 && math.Abs(step) < math.Abs(before)/2 {
			before, stride = stride, step
		} else {
			before, stride = half, half
		}
		a, fa = b, fb
		b += math.Copysign(max(math.Abs(stride), least), half)
		fb = f(b)
	}
}

// A tally sums over searches.
type tally struct {
	searches, met, brent           float64
	single, batched, twoRounds     float64 // for one target
	threeSingle, threeBatched, all float64
}

func (t *tally) add(ctx context.Context, j job, s stock.Stock, seed int) {
	p := func(f float64) float64 {
		return j.of(s.Metrics(s.Futures(f, stock.MinB, uint64(seed), futures))["risk"])
	}
	problem := tuning(j.targets[0], j.tolerance, continuous("F", j.lo, j.hi))
	tune := func(batch int) ending {
		e := search(ctx, problem, core.Strategy{BatchSize: batch, Repeatable: batch == 1}, along(p))
		answers := e.Answers
		if answers == nil {
			answers = []core.Answer{{Best: e.Best, Limit: &j.targets[0]}}
		}
		for _, a := range answers {
			if t.all++; a.Best != nil && math.Abs(p(a.Best.Cell[0])-*a.Limit) <= j.tolerance+1e-12 {
				t.met++
			}
		}
		return e
	}
	t.searches++
	t.brent += float64(brent(func(f float64) float64 { return p(f) - j.targets[0] }, j.lo, j.hi, j.tolerance))
	t.single += float64(tune(1).runs)
	e := tune(8)
	if t.batched += float64(e.runs); e.rounds <= 2 {
		t.twoRounds++
	}
	problem.TradeOff = &core.Limits{Limits: j.targets}
	t.threeSingle += float64(tune(1).runs)
	t.threeBatched += float64(tune(8).runs)
}

func (t tally) String() string {
	n := t.searches
	return fmt.Sprintf("%5.1f%% met; one at a time %4.1f runs, Brent %4.1f, three targets %4.1f; batches of 8 %4.1f runs, %5.1f%% in two rounds, three targets %4.1f",
		100*t.met/t.all, t.single/n, t.brent/n, t.threeSingle/n, t.batched/n, 100*t.twoRounds/n, t.threeBatched/n)
}

// The settings were chosen on the first three stocks, with seeds from 1000.
func BenchmarkStocks(b *testing.B) {
	for _, j := range jobs {
		for _, half := range [][]stock.Stock{stock.All[:3], stock.All[3:]} {
			var t tally
			for _, s := range half {
				for seed := range *seeds {
					t.add(b.Context(), j, s, *first+seed)
				}
			}
			fmt.Printf("%-18s %-8s and two more: %v\n", j.name, half[0].Name, t)
		}
	}
}

func TestTuningTheStocksBeatsBrent(t *testing.T) {
	var all tally
	for seed, s := range stock.All {
		for _, j := range jobs {
			all.add(t.Context(), j, s, seed)
		}
	}
	if all.met < all.all || all.single > all.brent || all.twoRounds < 0.8*all.searches || all.threeSingle > 2*all.single || all.threeBatched > 2*all.batched {
		t.Error(all)
	}
}
