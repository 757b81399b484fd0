package lanes

import "math"

// A Triangle is a lower triangular matrix, packed row by row. The first rows of a Triangle are
// themselves a Triangle.
type Triangle []float64

// NewTriangle returns a zero matrix of order n.
func NewTriangle(n int) Triangle { return make(Triangle, n*(n+1)/2) }

// Row returns the entries of row i, up to and including the diagonal.
func (t Triangle) Row(i int) []float64 { return t[i*(i+1)/2:][:i+1] }

// Solve replaces the column in each lane of rows by its product with the inverse of t.
func (t Triangle) Solve(rows []Row) {
	for i := range rows {
		row := t.Row(i)
		Eliminate(&rows[i], row[:i], rows, 1/row[i])
	}
}

// SolveTransposed replaces x by its product with the inverse of t's transpose.
func (t Triangle) SolveTransposed(x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		row := t.Row(i)
		x[i] /= row[i]
		for j, v := range row[:i] {
			x[j] -= v * x[i]
		}
	}
}

// Cholesky sets t to the factor L of a symmetric matrix A = L L' of order len(work).
//
// It asks fill for one tile of A at a time: rows[i][l] = A[i][first+l]. If a squared pivot is
// not above floor, Cholesky returns false and leaves t undefined.
func (t Triangle) Cholesky(work []Row, floor float64, fill func(rows []Row, first int)) bool {
	for first := 0; first < len(work); first += Width {
		rows := work[:min(len(work), first+Width)]
		fill(rows, first)
		t.Solve(rows[:first])
		for i := first; i < len(rows); i++ {
			row, lane := t.Row(i), i-first
			pivot := rows[i][lane]
			for j := range i {
				row[j] = rows[j][lane]
				pivot -= row[j] * row[j]
			}
			if !(pivot > floor) {
				return false
			}
			row[i] = math.Sqrt(pivot)
			Eliminate(&rows[i], row[:i], rows, 1/row[i])
		}
	}
	return true
}
