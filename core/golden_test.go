//go:build purego

package core_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

var renew = flag.Bool("renew", false, "record the golden batches anew, but for those of the published method")

// TestGoldenBatches repeats recorded searches. It needs the build tag purego, because the AVX2 loops
// round differently.
func TestGoldenBatches(t *testing.T) {
	// math.Exp fuses its multiplications where the processor can, which changes its last digit.
	if unfused := "cpu.fma=off"; runtime.GOARCH == "amd64" && os.Getenv("GODEBUG") != unfused {
		again := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestGoldenBatches$", fmt.Sprint("-renew=", *renew))
		again.Env = append(os.Environ(), "GODEBUG="+unfused)
		if output, err := again.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	for _, g := range goldenSearches() {
		t.Run(g.name, func(t *testing.T) {
			if runtime.GOARCH != "amd64" && strings.HasSuffix(g.name, "continuous-ckg") {
				t.Skip("this search turns on the last digit, which this compiler rounds differently")
			}
			t.Parallel()
			path, got := filepath.Join("testdata", "golden", g.name+".txt"), g.transcript(t)
			want, err := os.ReadFile(path)
			if *renew && (err != nil || !g.published) {
				want, err = []byte(got), os.WriteFile(path, []byte(got), 0o644)
			}
			if err != nil {
				t.Fatal(err)
			}
			lines := strings.Split(got, "\n")
			for i, line := range strings.Split(string(want), "\n") {
				if i >= len(lines) || !slices.EqualFunc(strings.Fields(line), strings.Fields(lines[i]), sameWord) {
					t.Fatalf("line %d of %s is\n%s\nbut the search gives\n%s", i+1, path, line, lines[min(i, len(lines)-1)])
				}
			}
		})
	}
}

// sameWord compares exactly, but for figures marked with ~, whose last digits vary with the
// architecture.
func sameWord(a, b string) bool {
	if a == b || a[0] != '~' || b[0] != '~' {
		return a == b
	}
	x, _ := strconv.ParseFloat(a[1:], 64)
	y, _ := strconv.ParseFloat(b[1:], 64)
	return math.Abs(x-y) <= 1e-4*math.Abs(x)+1e-9
}

type transcript struct{ strings.Builder }

func (w *transcript) line(words ...any) {
	for i, word := range words {
		if v, ok := word.(float64); ok {
			words[i] = fmt.Sprintf("~%.9g", v)
		}
	}
	fmt.Fprintln(w, words...)
}

func (w *transcript) prediction(title string, p core.Prediction) {
	w.line(title, p.Cell, "safe", p.ChanceOfSafe, "better", p.ChanceOfBetter, "plausible", p.Plausible)
	for _, name := range slices.Sorted(maps.Keys(p.Estimates)) {
		e := p.Estimates[name]
		w.line(" ", name, e.Lower, e.Median, e.Upper)
	}
}

func (w *transcript) simulated(title string, c *core.SimulatedCell) {
	if c != nil {
		w.line(title, c.Cell, "runs", c.ObservationCount, "safe", c.ChanceOfSafe)
	}
}

func checked[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// transcript searches to the end, and writes down what every belief on the way says.
func (g goldenSearch) transcript(t *testing.T) string {
	var (
		w       transcript
		history core.History
	)
	ctx, search := t.Context(), checked(core.New(g.problem, g.strategy))
	for round := 1; ; round++ {
		belief := checked(search.Fit(ctx, history))
		batch, result := checked(belief.Next(ctx, nil, 0)), checked(belief.Result(ctx, nil))
		w.line("round", round, "state", result.State, "plausible", result.PlausibleCount, "chance", result.ChanceOfBetter)
		w.simulated("best", result.Best)
		w.simulated("nearest", result.Nearest)
		if result.PredictedBest != nil {
			w.prediction("recommended", *result.PredictedBest)
		}
		w.line("batch", batch.Cells)
		if round == 2 && len(history.Observations) > 0 {
			g.probe(t, &w, belief, batch)
		}
		if len(batch.Cells) == 0 {
			return w.String()
		}
		for _, cell := range batch.Cells {
			if metrics := g.simulate(cell); metrics != nil {
				history.Observations = append(history.Observations, core.Observation{Cell: cell, Metrics: metrics})
			} else {
				history.Failed = append(history.Failed, cell)
			}
		}
	}
}

// probe asks one belief everything else that it can answer.
func (g goldenSearch) probe(t *testing.T, w *transcript, belief *core.Belief, batch core.Batch) {
	ctx, cells := t.Context(), batch.Cells[:min(2, len(batch.Cells))]
	w.line("beside pending", checked(belief.Next(ctx, cells, 3)).Cells)
	for i, score := range checked(belief.Score(ctx, cells)) {
		w.prediction("prediction", checked(belief.Predict(ctx, cells))[i])
		w.line("  score", score)
	}
	if len(g.problem.Constraints) > 0 {
		for _, other := range checked(belief.TradeOffs(ctx, "", []float64{0.1})) {
			w.line("limit", other.Limit, "plausible", other.PlausibleCount, "chance", other.ChanceOfBetter, "next", other.Next)
			w.simulated("  best", other.Best)
		}
	}
	for _, e := range checked(belief.Diagnostics(ctx)).Emulators {
		w.line("emulator", e.Metric, e.Kernel, e.Trend, e.Transform, e.ModelCount, e.Lengths[0], e.ProcessSD, e.NoiseSD)
	}
}
