package gp

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Trend is a mean function that is linear in its coefficients.
type Trend int

// The trends.
const (
	Constant Trend = iota + 1 // 1
	Linear                    // 1, each x
	Pairwise                  // 1, each x, each product of two
	Yield                     // 1, L, L^2, L^3 with L = ln(x1 + 0.1), then x L and x for each other x
)

// terms appends the trend's terms at x.
func (t Trend) terms(dst, x []float64) []float64 {
	dst = append(dst, 1)
	switch {
	case t == Constant || len(x) == 0:
	case t == Yield:
		l := math.Log(max(x[0], -0.09) + 0.1) // An earlier run may lie below the range.
		dst = append(dst, l, l*l, l*l*l)
		for _, v := range x[1:] {
			dst = append(dst, v*l, v)
		}
	default:
		dst = append(dst, x...)
		for i := 0; t == Pairwise && i < len(x); i++ {
			for _, v := range x[i+1:] {
				dst = append(dst, x[i]*v)
			}
		}
	}
	return dst
}

// Supported returns t, or the richest simpler trend, whose coefficients the points determine
// with at least spare points left over.
func (t Trend) Supported(points []space.Point, spare int) Trend {
	for ; t > Constant; t-- {
		var terms []float64
		for _, x := range points {
			terms = t.terms(terms, x)
		}
		n := len(points)
		if p := len(terms) / n; n >= p+spare && mat.Cond(mat.NewDense(n, p, terms), 2) < maxCondition {
			break
		}
	}
	return t
}
