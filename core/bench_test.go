package core

import (
	"fmt"
	"math"
	"runtime"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// cube returns a problem with the given levels on each of dim axes, and n spread observations.
func cube(levels, dim, n int, strategy Strategy) (*Search, History) {
	p := square()
	p.Parameters = nil
	for d := range dim {
		p.Parameters = append(p.Parameters, stepped(fmt.Sprint("x", d), 0, 1, 1/float64(levels-1)))
	}
	s := must(New(p, strategy))
	cells := space.Set{}.Fresh(each(space.Halton(n, dim, s.random(forDesign)), s.space.Nearest))
	return s, observe(func(c Cell) metrics {
		m := hill(c)
		for d, x := range c {
			m["catch"] += 3 * math.Sin(7*x+float64(d)+3*c[0])
		}
		return m
	}, each(cells, func(c []float64) Cell { return c })...)
}

func TestBoundsRuleOutOnlyHopelessCells(t *testing.T) {
	for _, preset := range bothPresets {
		s, h := cube(16, 3, 100, Strategy{Preset: preset})
		b := must(s.Fit(t.Context(), h))
		for first := 0; first < s.CellCount(); first += chunk {
			cells := s.space.Cells(first, first+chunk)
			exact := b.prospects(cells, 0)
			for i, p := range b.prospects(cells, 1e-6) {
				if want := exact[i].plausibility; want >= 1e-6 && p.plausibility != want {
					t.Fatalf("%v has the plausibility %v, but %v after bounds", p.cell, want, p.plausibility)
				}
			}
		}
	}
}

// A matrix of 100,000 cells by as many would take 80 GB.
func TestKnowledgeGradientsOnALargeGridBuildNoSquareMatrix(t *testing.T) {
	for _, a := range []Acquisition{AcquisitionKG, AcquisitionCKG} {
		s, h := cube(317, 2, 10, Strategy{Preset: PresetClassic, Acquisition: a})
		b := must(s.Fit(t.Context(), h))
		k := must(b.scorer(t.Context(), nil)).(*knowledge)
		if plausible := must(b.survey(t.Context())).count; plausible < 10*maxTargets || len(k.targets) > maxTargets+17 || k.rule.Quantiles == nil {
			t.Errorf("%d plausible cells make %d targets, with the quantiles %v", plausible, len(k.targets), k.rule.Quantiles)
		}
		wantDistinct(t, must(b.Next(t.Context(), nil, 0)).Cells, 8)
	}
}

func benchmarkBatch(b *testing.B, s *Search, h History) {
	b.ReportAllocs()
	for b.Loop() {
		must(must(s.Fit(b.Context(), h)).Next(b.Context(), nil, 0))
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/(1<<20), "peak-MiB")
}

func BenchmarkLargeGrid(b *testing.B) {
	for _, c := range []struct {
		name           string
		levels, dim, n int
		acquisition    Acquisition
	}{
		{"1e5/KG", 317, 2, 16, AcquisitionKG}, {"1e5/cKG", 317, 2, 16, AcquisitionCKG},
		{"1e6/2d/16", 1000, 2, 16, 0}, {"1e6/2d/200", 1000, 2, 200, 0}, {"1e6/5d/200", 16, 5, 200, 0},
	} {
		b.Run(c.name, func(b *testing.B) {
			s, h := cube(c.levels, c.dim, c.n, Strategy{Acquisition: c.acquisition})
			benchmarkBatch(b, s, h)
		})
	}
}
