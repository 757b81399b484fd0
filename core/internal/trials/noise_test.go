package trials

import (
	"context"
	"encoding/binary"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

var futuresFolder = flag.String("futures", "", "a `folder` that keeps the stocks' futures between benchmarks")

// A run draws its futures anew from a pool of them.
const runFutures, poolFutures = 1000, 2000

// An unseeded stock has the mean outcome of a run as its truth.
type unseeded struct {
	table
	stock.Stock
	pools map[[2]float64][]stock.Future
}

func rules() core.Problem {
	return usual(stepped("Ftarget", stock.MinF, stock.MaxF, stock.StepF), stepped("Btrigger", stock.MinB, stock.MaxB, stock.StepB))
}

func newUnseeded(s stock.Stock) unseeded {
	u, grid := unseeded{table{name: s.Name}, s, map[[2]float64][]stock.Future{}}, must(core.New(rules(), core.Strategy{}))
	for i := range grid.CellCount() {
		cell := grid.CellAt(i)
		pool := kept(fmt.Sprint(s.Name, i), func() []stock.Future { return s.Futures(cell[0], cell[1], 1, poolFutures) })
		m := s.Metrics(pool)
		if s.WorstYear && m["risk"] > limit/2 && m["risk"] < limit*1.2 {
			m["risk"] = meanWorstYear(pool)
		}
		u.pools[[2]float64(cell)], u.rows = pool, append(u.rows, row{cell, m["catch"], m["risk"]})
	}
	return u
}

func kept(name string, compute func() []stock.Future) []stock.Future {
	if *futuresFolder == "" {
		return compute()
	}
	path, pool := filepath.Join(*futuresFolder, name), make([]stock.Future, poolFutures)
	if data, err := os.ReadFile(path); err == nil {
		must(binary.Decode(data, binary.LittleEndian, pool))
		return pool
	}
	pool = compute()
	must(0, os.WriteFile(path, must(binary.Append(nil, binary.LittleEndian, pool)), 0o644))
	return pool
}

// meanWorstYear is above the pool's own risk, since the worst of ten years is partly bad luck.
func meanWorstYear(pool []stock.Future) (risk float64) {
	const runs = 400
	rng := rand.New(rand.NewPCG(1, 1))
	for range runs {
		var depleted [len(pool[0].Depleted)]float64
		for range runFutures {
			for year, low := range &pool[rng.IntN(len(pool))].Depleted {
				if low {
					depleted[year]++
				}
			}
		}
		risk += slices.Max(depleted[:]) / runFutures / runs
	}
	return risk
}

func (u unseeded) simulator(seed int) simulator {
	rng, futures := rand.New(rand.NewPCG(uint64(seed), 2)), make([]stock.Future, runFutures)
	return func(cell core.Cell) metrics {
		pool := u.pools[[2]float64(cell)]
		for i := range futures {
			futures[i] = pool[rng.IntN(len(pool))]
		}
		return u.Metrics(futures)
	}
}

// A noisyScore sums over searches.
type noisyScore struct{ searches, unsafe, claimed, short, bias, inside, runs, rounds, stated, beaten float64 }

func (s noisyScore) String() string {
	n := s.searches / 100
	return fmt.Sprintf("%4.1f%% unsafe (%.1f%% stated), %.2f%% short, catch %+.2f%% off and %3.0f%% inside, %5.1f runs, %4.1f rounds, %4.1f%% beaten (%.1f%% stated)",
		s.unsafe/n, s.claimed/n, s.short/n, s.bias/n, s.inside/n, s.runs/s.searches, s.rounds/s.searches, s.beaten/n, s.stated/n)
}

func count(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// add counts an unsafe answer's excess of catch as no shortfall.
func (s *noisyScore) add(t table, e ending) {
	found, best, estimate := t.at(e.Best.Cell), t.best(), e.Best.Estimates["catch"]
	s.searches++
	s.unsafe += count(found.risk > limit)
	s.claimed += 1 - e.Best.ChanceOfSafe
	s.short += max(1-found.catch/best.catch, 0)
	s.bias += estimate.Median/found.catch - 1
	s.inside += count(estimate.Lower <= found.catch && found.catch <= estimate.Upper)
	s.runs, s.rounds = s.runs+float64(e.runs), s.rounds+float64(e.rounds)
	s.stated += e.ChanceOfBetter
	s.beaten += count(best.catch > found.catch+e.tolerance)
}

// A calibration sorts stated chances into bands, and counts how often they came true.
type calibration [len(bands)]struct{ n, stated, happened float64 }

var bands = [...]float64{0.05, 0.2, 0.5, 0.7, 0.85, 0.95, 0.99, 1}

func (c *calibration) add(chance float64, happened bool) {
	band := &c[slices.IndexFunc(bands[:], func(top float64) bool { return chance <= top })]
	band.n, band.stated, band.happened = band.n+1, band.stated+chance, band.happened+count(happened)
}

func (c *calibration) print(title string) {
	for i, band := range c {
		if band.n > 0 {
			fmt.Printf("%s, up to %.2f: %5.0f, %.3f stated, %.3f true\n", title, bands[i], band.n, band.stated/band.n, band.happened/band.n)
		}
	}
}

func (u unseeded) search(ctx context.Context, declared bool, seed int) ending {
	p := rules()
	if declared {
		p.Metrics = []core.Metric{{Name: "catch", Noisy: true}, {Name: "risk", Noisy: true}}
	}
	return searchWith(ctx, p, core.Strategy{Seed: int64(seed)}, core.Request{CheckNoise: true}, u.simulator(seed))
}

// BenchmarkNoise declares the noise for the even seeds, and leaves the others to find it.
func BenchmarkNoise(b *testing.B) {
	var all [2]noisyScore
	var answers, cells calibration
	for _, s := range stock.All {
		if !regexp.MustCompile(*only).MatchString(s.Name) {
			continue
		}
		u, own := newUnseeded(s), noisyScore{}
		for seed := *first; seed < *first+*seeds; seed++ {
			e := u.search(b.Context(), seed%2 == 0, seed)
			own.add(u.table, e)
			all[seed%2].add(u.table, e)
			answers.add(e.Best.ChanceOfSafe, u.at(e.Best.Cell).risk <= limit)
			for _, p := range must(e.belief.Predict(b.Context(), u.problem().Points)) {
				if p.Simulated && math.Abs(p.ChanceOfSafe-0.5) < 0.499 {
					cells.add(p.ChanceOfSafe, u.at(p.Cell).risk <= limit)
				}
			}
		}
		fmt.Printf("%-16s %v\n", s.Name, own)
	}
	fmt.Printf("%-16s %v\n%-16s %v\n", "declared", all[0], "found", all[1])
	answers.print("answers")
	cells.print("simulated cells")
}

// The cell at 0.36 has a risk of 0.0504, which a thousand futures cannot tell from the limit.
func TestAnUnseededSearchIsSafeAndCheapBesideTheLimit(t *testing.T) {
	const searches = 48
	var s noisyScore
	truth := table{}
	for i := range 56 {
		f := 0.05 + 0.01*float64(i)
		truth.rows = append(truth.rows, row{core.Cell{f}, 1000 * f * (0.9 - f), 3 * math.Pow(f, 4)})
	}
	for seed := range searches {
		rng := rand.New(rand.NewPCG(uint64(seed), 3))
		s.add(truth, searchWith(t.Context(), oneParameter(), core.Strategy{Seed: int64(seed)}, core.Request{CheckNoise: true}, func(c core.Cell) metrics {
			r := truth.at(c)
			return metrics{"catch": r.catch * (1 + 0.015*rng.NormFloat64()), "risk": distuv.Binomial{N: runFutures, P: r.risk, Src: rng}.Rand() / runFutures}
		}))
	}
	if s.unsafe > searches/16 || s.short/searches > 0.01 || math.Abs(s.bias)/searches > 0.005 || s.runs/searches > 55 {
		t.Error(s)
	}
}
