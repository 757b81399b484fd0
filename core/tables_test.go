package core

import (
	"encoding/csv"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/list"
)

var (
	grids = flag.String("grids", "../../shared/grids", "a folder of tidy tables for the benchmarks")
	seeds = flag.Int("seeds", 50, "the seeds of the benchmarks that count simulations")
)

// tidyTable reads a table whose columns before catch are the parameters.
func tidyTable(b *testing.B, path string) (Problem, simulator) {
	b.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		b.Skipf("no table to replay: %v", err)
	}
	rows := must(csv.NewReader(strings.NewReader(string(text))).ReadAll())
	p, catch, risk := square(), slices.Index(rows[0], "catch"), slices.Index(rows[0], "risk")
	p.Parameters = list.Map(rows[0][:catch], func(name string) Parameter { return Parameter{Name: name} })
	results := map[string]metrics{}
	for _, row := range rows[1:] {
		values := list.Map(row[:max(catch, risk)+1], func(text string) float64 { return must(strconv.ParseFloat(text, 64)) })
		p.Points = append(p.Points, values[:catch])
		results[fmt.Sprintf("%.10g", values[:catch])] = metrics{"catch": values[catch], "risk": values[risk]}
	}
	return p, func(c Cell) metrics { return results[fmt.Sprintf("%.10g", c)] }
}

// BenchmarkCodBatch fits the first two batches of the cod grid, and chooses the third.
func BenchmarkCodBatch(b *testing.B) {
	p, simulate := tidyTable(b, filepath.Join(*grids, "cod.csv"))
	for _, preset := range []string{"auto", "classic"} {
		for i, a := range []Acquisition{0, AcquisitionKG, AcquisitionCKG} {
			b.Run(preset+"/"+[]string{"default", "KG", "cKG"}[i], func(b *testing.B) {
				strategy := Strategy{Preset: bothPresets[preset], Acquisition: a, Budget: 16}
				h := drive(b, must(New(p, strategy)), simulate).History
				strategy.Budget = 0
				benchmarkBatch(b, must(New(p, strategy)), h)
			})
		}
	}
}

// BenchmarkCalibration compares the chance of a better cell, in every round of the default search,
// with how often there was one. It also measures how many values the final intervals hold.
func BenchmarkCalibration(b *testing.B) {
	edges := []float64{0, 0.01, 0.05, 0.15, 0.35, 0.65, 0.9, 0.99, 1}
	bins := make([]struct{ rounds, said, was float64 }, len(edges)-1)
	var inside, intervals float64
	paths := must(filepath.Glob(filepath.Join(*grids, "*.csv")))
	if len(paths) == 0 {
		b.Skipf("no tables in %s", *grids)
	}
	for _, path := range paths {
		p, simulate := tidyTable(b, path)
		best := truth(must(New(p, Strategy{})), simulate)
		for seed := range *seeds {
			r := driveWatching(b, must(New(p, Strategy{Seed: int64(seed)})), simulate, func(belief *Belief) {
				if result := must(belief.Result(b.Context(), nil)); result.PredictedBest != nil {
					i, _ := slices.BinarySearch(edges[1:], result.ChanceOfBetter)
					bins[i].rounds++
					bins[i].said += result.ChanceOfBetter
					if result.Best == nil || result.Best.Metrics["catch"] < best {
						bins[i].was++
					}
				}
			})
			for _, prediction := range must(r.belief.Predict(b.Context(), p.Points)) {
				for name, e := range prediction.Estimates {
					if v := simulate(prediction.Cell)[name]; !prediction.Simulated {
						if intervals++; e.Lower <= v && v <= e.Upper {
							inside++
						}
					}
				}
			}
		}
	}
	for i, bin := range bins {
		fmt.Printf("| %g to %g | %.0f | %.3f | %.3f |\n", edges[i], edges[i+1], bin.rounds, bin.said/bin.rounds, bin.was/bin.rounds)
	}
	b.ReportMetric(100*inside/intervals, "coverage-%")
}
