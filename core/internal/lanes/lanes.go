// Package lanes holds the inner loops of kriging, each applied to 32 points at once.
//
// A tile of points is a slice of rows, one lane per point, which keeps the data in the nearest
// cache and suits vector instructions. Every function has an AVX2 form and a portable one.
package lanes

import "math"

// Width is the number of points in a tile.
const Width = 32

// A Row holds one number for each point of a tile.
type Row [Width]float64

// farthest caps distances, so that correlations stay clear of the slow subnormal numbers.
const farthest = 100

// Eliminate sets dst to (dst - sum of coef[j] rows[j]) scale, a step of forward substitution.
func Eliminate(dst *Row, coef []float64, rows []Row, scale float64) {
	eliminate(dst, coef, rows[:len(coef)], scale)
}

// Combine sets dst to the sum of coef[j] rows[j].
func Combine(dst *Row, coef []float64, rows []Row) {
	*dst = Row{}
	Eliminate(dst, coef, rows, -1)
}

// SumSquares sets dst to the sum of the squared rows.
func SumSquares(dst *Row, rows []Row) { sumSquares(dst, rows) }

// Root replaces each number by its square root.
func Root(rows []Row) { root(rows) }

// A Norm is a way to measure distance.
type Norm int

// The norms.
const (
	Manhattan Norm = iota
	Euclidean
	SquaredEuclidean
)

// Distances sets dst[i] to the distances from point i to the points of tile. The points are
// stored one after another, each with one coordinate for every row of the tile.
func Distances(dst []Row, points []float64, tile []Row, norm Norm) {
	distances(dst, points[:len(dst)*len(tile)], tile, norm)
}

// Decay replaces each distance h by (1 + c1 h + c2 h^2) exp(-h), plus nugget where h is 0.
func Decay(rows []Row, c1, c2, nugget float64) { decay(rows, c1, c2, nugget) }

func eliminateGo(dst *Row, coef []float64, rows []Row, scale float64) {
	for l := 0; l < Width; l += 8 {
		d := (*[8]float64)(dst[l:])
		s0, s1, s2, s3, s4, s5, s6, s7 := d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7]
		for j, c := range coef {
			r := (*[8]float64)(rows[j][l:])
			s0, s1, s2, s3 = s0-c*r[0], s1-c*r[1], s2-c*r[2], s3-c*r[3]
			s4, s5, s6, s7 = s4-c*r[4], s5-c*r[5], s6-c*r[6], s7-c*r[7]
		}
		*d = [8]float64{s0 * scale, s1 * scale, s2 * scale, s3 * scale, s4 * scale, s5 * scale, s6 * scale, s7 * scale}
	}
}

func sumSquaresGo(dst *Row, rows []Row) {
	*dst = Row{}
	for j := range rows {
		for l, v := range &rows[j] {
			dst[l] += v * v
		}
	}
}

func distancesGo(dst []Row, points []float64, tile []Row, norm Norm) {
	for i := range dst {
		var sum Row
		for d := range tile {
			p := points[i*len(tile)+d]
			for l, x := range &tile[d] {
				if norm == Manhattan {
					sum[l] += math.Abs(x - p)
				} else {
					sum[l] += (x - p) * (x - p)
				}
			}
		}
		dst[i] = sum
	}
	if norm == Euclidean {
		rootGo(dst)
	}
}

func rootGo(rows []Row) {
	for j := range rows {
		for l, v := range &rows[j] {
			rows[j][l] = math.Sqrt(v)
		}
	}
}

func decayGo(rows []Row, c1, c2, nugget float64) {
	for j := range rows {
		for l, h := range &rows[j] {
			h = min(h, farthest)
			rows[j][l] = (1 + h*(c1+h*c2)) * math.Exp(-h)
			if h == 0 {
				rows[j][l] += nugget
			}
		}
	}
}
