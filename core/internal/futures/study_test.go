package futures

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

var (
	saitheFile = flag.String("saithe", "../../../../shared/futures/saithe.u16", "the `file` with the futures of North Sea saithe")
	cache      = flag.String("cache", "", "a `folder` that keeps the statistics of whole grids between benchmarks")
)

const allFutures = 1000

type metrics = map[string]float64

func must[T any](v T, err error) T { return stagetest.Must(v, err) }

func stepped(name string, lo, hi, step float64) core.Parameter {
	return core.Parameter{Name: name, Min: &lo, Max: &hi, Step: &step}
}

// A study is a problem with its simulator, which gets the index of a block's first future and its length. It
// returns nil where it fails.
type study struct {
	core.Problem
	name     string
	simulate func(cell core.Cell, from, n int) []core.Series
}

func newStudy(name string, statistics map[string]string, parameters ...core.Parameter) study {
	return study{name: name, Problem: core.Problem{
		Parameters: parameters, Statistics: statistics, Iterations: &core.Iterations{Full: allFutures},
		Objective: core.Objective{Metric: "catch"}, Constraints: []core.Constraint{{Metric: "risk", Max: new(0.05)}},
	}}
}

func ssbAndCatch(ssb, catch []float64) []core.Series {
	return []core.Series{{Name: "ssb", Years: stock.Years, Values: ssb}, {Name: "catch", Years: stock.Years, Values: catch}}
}

// fishery has the stock's 451 rules, which all meet the futures of a seed.
func fishery(s stock.Stock, seed uint64) study {
	t := newStudy(fmt.Sprint(s.Name, "-", seed), s.Statistics(), stepped("Ftarget", stock.MinF, stock.MaxF, stock.StepF), stepped("Btrigger", stock.MinB, stock.MaxB, stock.StepB))
	t.simulate = func(c core.Cell, from, n int) []core.Series {
		return ssbAndCatch(s.Series(stock.Rule{Ftarget: c[0], Btrigger: c[1]}, seed, from, n))
	}
	return t
}

var saitheValues = sync.OnceValues(func() ([]byte, error) { return os.ReadFile(*saitheFile) })

// saithe has the real stock, with a kind of risk against a biomass.
func saithe(t testing.TB, kind, blim int) study {
	t.Helper()
	values, err := saitheValues()
	if err != nil {
		t.Skipf("no futures of saithe: %v", err)
	}
	risk := fmt.Sprintf([]string{"mean(ssb < %d)", "mean(max(ssb < %d, year))", "max(mean(ssb < %d, iter))"}[kind-1], blim)
	s := newStudy(fmt.Sprint("saithe-risk", kind, "-", blim), map[string]string{"catch": "median(catch)", "risk": risk},
		stepped("Ftarget", 0.2, 0.6, 0.01), stepped("Btrigger", 100_000, 200_000, 10_000))
	s.simulate = func(c core.Cell, from, n int) []core.Series {
		var ssb, catch []float64
		cell := int(math.Round((c[0]-0.2)/0.01)*11 + math.Round(c[1]/10_000-10))
		for at := (cell*allFutures + from) * 40; len(ssb) < 10*n; at += 4 {
			ssb, catch = append(ssb, 50*float64(binary.LittleEndian.Uint16(values[at:]))), append(catch, 10*float64(binary.LittleEndian.Uint16(values[at+2:])))
		}
		return ssbAndCatch(ssb, catch)
	}
	return s
}

// with returns the study with other iterations.
func (s study) with(iterations core.Iterations) study {
	if iterations.Full != s.Iterations.Full {
		s.name += fmt.Sprint("-of", iterations.Full)
	}
	s.Iterations = &iterations
	return s
}

type ending struct {
	core.Result
	core.History
	belief *core.Belief
	rounds []core.Batch
}

func (s study) search(ctx context.Context, strategy core.Strategy) ending {
	return s.resume(ctx, strategy, core.History{})
}

// resume gives up after 60 rounds, and then leaves the state at searching.
func (s study) resume(ctx context.Context, strategy core.Strategy, h core.History) ending {
	search, e := must(core.New(s.Problem, strategy)), ending{History: h}
	for {
		e.belief = must(search.Fit(ctx, e.History))
		batch := must(e.belief.Suggest(ctx, core.Request{CheckNoise: true}))
		if batch.State != core.StateSearching || len(e.rounds) == 60 {
			e.Result = must(e.belief.Result(ctx, nil))
			return e
		}
		e.rounds = append(e.rounds, batch)
		for i, cell := range batch.Cells {
			s.run(&e.History, core.Run{Cell: cell, FirstIteration: batch.FirstIterations[i], Iterations: batch.Iterations[i]})
		}
	}
}

func (s study) run(h *core.History, r core.Run) {
	if series := s.simulate(r.Cell, r.FirstIteration-1, r.Iterations); series != nil {
		h.Observations = append(h.Observations, core.Observation{Cell: r.Cell, FirstIteration: r.FirstIteration, Series: series})
	} else {
		h.Failed = append(h.Failed, r.Cell)
	}
}

// elapsed returns the time that the rounds take on so many processors, in full runs on one.
func (e ending) elapsed(processors, full int) (total float64) {
	for _, batch := range e.rounds {
		busy := make([]int, processors)
		for _, n := range batch.Iterations {
			busy[slices.Index(busy, slices.Min(busy))] += n
		}
		total += float64(slices.Max(busy)) / float64(full)
	}
	return total
}

func (e ending) warns(code string) bool {
	return slices.ContainsFunc(e.Warnings, func(w core.Warning) bool { return w.Code == code })
}

// statistics returns those of a cell over its first n futures, or nil if the simulator fails there.
func (s study) statistics(cell core.Cell, n int) metrics {
	series, values := s.simulate(cell, 0, n), metrics{}
	if series == nil {
		return nil
	}
	for name, formula := range s.Statistics {
		values[name] = must(core.Evaluate(formula, nil, series))
	}
	return values
}

func (s study) cells() (cells []core.Cell) {
	search := must(core.New(s.Problem, core.Strategy{}))
	for i := range search.CellCount() {
		cells = append(cells, search.CellAt(i))
	}
	return cells
}

var grids sync.Map

// grid returns the statistics of every cell over all futures, by the cell's key. Studies of one name share it.
func (s study) grid() map[string]metrics {
	if known, ok := grids.Load(s.name); ok {
		return known.(map[string]metrics)
	}
	cells, grid := s.cells(), map[string]metrics{}
	rows, path := make([]metrics, len(cells)), filepath.Join(*cache, s.name+".json")
	if text, err := os.ReadFile(path); *cache == "" || err != nil || json.Unmarshal(text, &rows) != nil {
		for i, cell := range cells {
			rows[i] = s.statistics(cell, s.Iterations.Full)
		}
		if *cache != "" {
			must(0, os.WriteFile(path, must(json.Marshal(rows)), 0o644))
		}
	}
	for i, cell := range cells {
		grid[space.Cell(cell).Key()] = rows[i]
	}
	grids.Store(s.name, grid)
	return grid
}

// judge returns the true catch of a rule, or -Inf if it is not safe. A limit of a trade-off replaces that of the risk.
// Models are the first parameter.
func (s study) judge(rule core.Cell, limit *float64) float64 {
	cells, mean := []core.Cell{rule}, metrics{}
	if s.Across != nil {
		cells = nil
		for k := range s.Parameters[0].Labels {
			cells = append(cells, append(core.Cell{float64(k)}, rule[1:]...))
		}
	}
	unsafe := func(m metrics) bool {
		return m == nil || slices.ContainsFunc(s.Constraints, func(c core.Constraint) bool {
			if c.Metric == "risk" && limit != nil {
				c.Max = limit
			}
			return !c.Holds(space.Tidy(m[c.Metric]))
		})
	}
	for _, cell := range cells {
		m := s.grid()[space.Cell(cell).Key()]
		if m == nil || unsafe(m) && (s.Across == nil || s.Across.Safe != core.SafeOnAverage) {
			return math.Inf(-1)
		}
		for name, v := range m {
			mean[name] += v / float64(len(cells))
		}
	}
	if unsafe(mean) {
		return math.Inf(-1)
	}
	return mean["catch"]
}

// bestOf returns the highest true catch among the safe rules of an answer. Variants are the first parameter.
func (s study) bestOf(a core.Answer) float64 {
	best := math.Inf(-1)
	for _, cell := range s.cells() {
		if v, ok := a.Variant[s.Parameters[0].Name]; !ok || cell[0] == v {
			best = max(best, s.judge(cell, a.Limit))
		}
	}
	return best
}

// A score sums over searches, and over their answers.
type score struct {
	searches, rounds, mostRounds, cost, on8, on40 float64
	answers, right, unsafe, stated                float64
}

func (t *score) add(s study, e ending) {
	t.searches, t.rounds, t.mostRounds, t.cost = t.searches+1, t.rounds+float64(len(e.rounds)), max(t.mostRounds, float64(len(e.rounds))), t.cost+e.Cost
	t.on8, t.on40 = t.on8+e.elapsed(8, s.Iterations.Full), t.on40+e.elapsed(40, s.Iterations.Full)
	answers := e.Answers
	if answers == nil {
		answers = []core.Answer{{Best: e.Best, ChanceOfBetter: e.ChanceOfBetter, PlausibleCount: e.PlausibleCount}}
	}
	for _, a := range answers {
		found := math.Inf(-1)
		if a.Best != nil {
			if found = s.judge(a.Best.Cell, a.Limit); math.IsInf(found, -1) {
				t.unsafe++
			}
		}
		if t.answers, t.stated = t.answers+1, t.stated+a.ChanceOfBetter; found == s.bestOf(a) && a.PlausibleCount == 0 {
			t.right++
		}
	}
}

func (t *score) String() string {
	return fmt.Sprintf("%3.0f of %3.0f right, %.0f unsafe, %4.1f%% stated, %5.2f cost, %4.1f rounds (most %2.0f), elapsed %4.2f on 8 and %4.2f on 40",
		t.right, t.answers, t.unsafe, 100*t.stated/t.answers, t.cost/t.searches, t.rounds/t.searches, t.mostRounds, t.on8/t.searches, t.on40/t.searches)
}
