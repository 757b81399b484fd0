package core

import (
	"fmt"
	"math"
	"testing"
)

// A surface is a shape that no real table has. It keeps the default search from fitting the tables.
type surface struct {
	name string
	most int // the simulations, of 496, that a run of the test may take
	// hard surfaces break the emulator's assumptions, so the default settings can miss them.
	hard     bool
	simulate func(x, y float64) (catch, risk float64)
}

func slope(x, y float64) float64 { return 0.05 * math.Exp(5*(x-0.55-0.3*y)) }

func bump(x, y, atX, atY, width float64) float64 { return math.Exp(-(sq(x-atX) + sq(y-atY)) / width) }

var surfaces = []surface{
	{"plateau", 50, false, func(x, y float64) (float64, float64) {
		return min(100-150*sq(x-0.4)-60*sq(y-0.5), 95) + 2*bump(x, y, 0.45, 0.6, 0.02), slope(x, y)
	}},
	{"small safe region", 50, false, func(x, y float64) (float64, float64) {
		return 50 + 30*x + 10*y, min(1, 0.02+3*(sq(x-0.3)+sq(y-0.7)))
	}},
	{"rough", 50, false, func(x, y float64) (float64, float64) {
		return 100 - 80*sq(x-0.6) - 30*sq(y-0.4) + 0.4*math.Sin(1e4*x*(y+1)), slope(x, y) * (1 + 0.1*math.Sin(1e4*y*(x+2)))
	}},
	{"two broad peaks", 80, true, func(x, y float64) (float64, float64) {
		return 50 + 40*bump(x, y, 0.15, 0.2, 0.12) + 42*bump(x, y, 0.62, 0.8, 0.1), slope(x, y)
	}},
	{"narrow second peak", 80, true, func(x, y float64) (float64, float64) {
		return 50 + 40*bump(x, y, 0.2, 0.25, 0.08) + 44*bump(x, y, 0.65, 0.8, 0.04), slope(x, y)
	}},
	{"collapse past the limit", 100, true, func(x, y float64) (float64, float64) {
		if x > 0.62+0.2*y {
			return 3, 1
		}
		return 40 + 90*x - 20*sq(y-0.6), 0.05 * math.Exp(8*(x-0.55-0.2*y))
	}},
	{"cliff in the safe region", 250, true, func(x, y float64) (float64, float64) {
		if x > 0.52+0.1*y {
			return 10 - 5*x, slope(x, y)
		}
		return 40 + 90*x - 20*sq(y-0.6), slope(x, y)
	}},
}

func (s surface) study() (Problem, simulator) {
	p := square()
	p.Parameters = []Parameter{stepped("x", 0, 1, 1.0/30), stepped("y", 0, 1, 1.0/15)}
	return p, func(c Cell) metrics {
		catch, risk := s.simulate(c[0], c[1])
		return metrics{"catch": catch, "risk": risk}
	}
}

// wary is what the manual advises where cliffs or several peaks are possible.
var wary = Strategy{InitialSize: 24, Certainty: 0.999}

func TestSurfaces(t *testing.T) { searchSurfaces(t, 0) }

func searchSurfaces(t *testing.T, seeds ...int64) {
	t.Helper()
	for _, s := range surfaces {
		t.Run(s.name, func(t *testing.T) {
			var strategy Strategy
			if s.hard {
				strategy = wary
			}
			p, simulate := s.study()
			for _, strategy.Seed = range seeds {
				wantRight(t, p, strategy, simulate, s.most)
			}
		})
	}
}

func BenchmarkSurfaces(b *testing.B) {
	for _, s := range surfaces {
		row := "| " + s.name + " |"
		p, simulate := s.study()
		for _, strategy := range []Strategy{{}, wary} {
			var right, simulations, rounds float64
			for strategy.Seed = range int64(*seeds) {
				r := drive(b, must(New(p, strategy)), simulate)
				if r.right(simulate) {
					right++
				}
				simulations, rounds = simulations+float64(len(r.Observations)), rounds+float64(r.rounds)
			}
			n := float64(*seeds)
			row += fmt.Sprintf(" %.0f%% | %.1f / %.1f |", 100*right/n, simulations/n, rounds/n)
		}
		fmt.Println(row)
	}
}
