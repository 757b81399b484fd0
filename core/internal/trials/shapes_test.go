package trials

import (
	"math"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// A shape makes an awkward surface of a clean one.
type shape struct {
	name string
	of   func(table) table
}

var shapes = []shape{
	{"clean", func(t table) table { return t }},
	{"quota-97", quota(0.97)},
	{"quota-85", quota(0.85)},
	{"penalty-unsafe", where(func(r row) bool { return r.risk > limit }, func(r *row) { r.catch = -1e10 })},
	{"penalty-beyond", where(func(r row) bool { return r.risk > 1.4*limit }, func(r *row) { r.catch = -9999 })},
	{"penalty-both", where(func(r row) bool { return r.risk > 2*limit }, func(r *row) { r.catch, r.risk = -9999, -9999 })},
	{"penalty-scattered", where(func(r row) bool { return math.Mod(1e3*math.Pi*r.catch, 1) > 0.92 }, func(r *row) { r.catch, r.risk = -9999, 1 })},
	{"collapse", where(func(r row) bool { return r.risk > 1.1*limit }, func(r *row) { r.catch, r.risk = r.catch/10, 0.6+0.4*r.risk })},
	{"collapse-catch", where(func(r row) bool { return r.risk > limit }, func(r *row) { r.catch *= 0.4 })},
	{"collapse-risk", where(func(r row) bool { return r.risk > 1.1*limit }, func(r *row) { r.risk = 1 })},
	{"rounded", func(t table) table {
		step := t.best().catch / 100
		return t.changed(func(r *row) { r.catch = step * math.Round(r.catch/step) })
	}},
	{"two-peaks", secondPeak},
	{"constant", where(func(row) bool { return true }, func(r *row) { r.catch = 100 })},
}

func where(applies func(row) bool, change func(*row)) func(table) table {
	return func(t table) table {
		return t.changed(func(r *row) {
			if applies(*r) {
				change(r)
			}
		})
	}
}

func quota(share float64) func(table) table {
	return func(t table) table {
		most := share * t.best().catch
		return t.changed(func(r *row) { r.catch = min(r.catch, most) })
	}
}

// secondPeak raises a broad hill, 3% higher than the first, on the safe cell that is nearest to
// lying 0.6 of the ranges away.
func secondPeak(t table) table {
	best, scaled := t.best(), t.scaled()
	misfit := func(r row) float64 {
		return math.Abs(space.Distance(scaled(r.cell), scaled(best.cell))-0.6) + 0.1*(1-r.catch/best.catch)
	}
	top := best
	for _, r := range t.rows {
		if r.risk <= limit/2 && misfit(r) < misfit(top) {
			top = r
		}
	}
	return t.changed(func(r *row) {
		r.catch += (1.03*best.catch - top.catch) * math.Exp(-space.SquaredDistance(scaled(r.cell), scaled(top.cell))/0.1)
	})
}

func square(v float64) float64 { return v * v }

func slope(x, y float64) float64 { return limit * math.Exp(5*(x-0.55-0.3*y)) }

func bump(x, y, atX, atY, width float64) float64 {
	return math.Exp(-(square(x-atX) + square(y-atY)) / width)
}

// plain is a yield curve that a second parameter makes safer, at a price.
var plain = formula("plain", 41, 11, func(x, y float64) (float64, float64) {
	return 400*x*(1.3-x) - 12*y, 0.4 * x * x * x / (1 + 2*y)
})

// madeUp are shapes that no real table has.
var madeUp = []table{
	formula("plateau", 31, 16, func(x, y float64) (float64, float64) {
		return min(100-150*square(x-0.4)-60*square(y-0.5), 95) + 2*bump(x, y, 0.45, 0.6, 0.02), slope(x, y)
	}),
	formula("small-safe-region", 31, 16, func(x, y float64) (float64, float64) {
		return 50 + 30*x + 10*y, min(1, 0.02+3*(square(x-0.3)+square(y-0.7)))
	}),
	formula("rough", 31, 16, func(x, y float64) (float64, float64) {
		return 100 - 80*square(x-0.6) - 30*square(y-0.4) + 0.4*math.Sin(1e4*x*(y+1)), slope(x, y) * (1 + 0.1*math.Sin(1e4*y*(x+2)))
	}),
	formula("two-broad-peaks", 31, 16, func(x, y float64) (float64, float64) {
		return 50 + 40*bump(x, y, 0.15, 0.2, 0.12) + 42*bump(x, y, 0.62, 0.8, 0.1), slope(x, y)
	}),
	formula("narrow-second-peak", 31, 16, func(x, y float64) (float64, float64) {
		return 50 + 40*bump(x, y, 0.2, 0.25, 0.08) + 44*bump(x, y, 0.65, 0.8, 0.04), slope(x, y)
	}),
	formula("collapse-past-the-limit", 31, 16, func(x, y float64) (float64, float64) {
		if x > 0.62+0.2*y {
			return 3, 1
		}
		return 40 + 90*x - 20*square(y-0.6), limit * math.Exp(8*(x-0.55-0.2*y))
	}),
	formula("cliff-in-the-safe-region", 31, 16, func(x, y float64) (float64, float64) {
		if x > 0.52+0.1*y {
			return 10 - 5*x, slope(x, y)
		}
		return 40 + 90*x - 20*square(y-0.6), slope(x, y)
	}),
}
