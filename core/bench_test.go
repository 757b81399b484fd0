package core

import (
	"fmt"
	"math"
	"runtime"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/random"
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
	cells := space.Distinct(list.Map(space.Halton(n, dim, random.New(0).For(random.Design)), func(p space.Point) space.Cell { return s.space.Nearest(p) }))
	return s, observe(func(c Cell) metrics {
		m := hill(c)
		for d, x := range c {
			m["catch"] += 3 * math.Sin(7*x+float64(d)+3*c[0])
		}
		return m
	}, list.Map(cells, publicCell)...)
}

func TestBoundsRuleOutOnlyHopelessCells(t *testing.T) {
	for _, preset := range bothPresets {
		s, h := cube(16, 3, 100, Strategy{Preset: preset})
		goal := must(s.Fit(t.Context(), h)).answers[0].Goal()
		cells := s.space.Cells(0, s.CellCount())
		exact := goal.Odds(s.space.Points(cells), 0)
		for i, odds := range goal.Odds(s.space.Points(cells), 1e-6) {
			if got, want := goal.Plausibility(odds), goal.Plausibility(exact[i]); want >= 1e-6 && got != want {
				t.Fatalf("%v has the plausibility %v, but %v after bounds", cells[i], want, got)
			}
		}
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
