package gp

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// depth says how much of a projection is needed. Each level costs more than the one before.
type depth int

const (
	meansOnly depth = iota
	withVariances
	withCovariances
)

// A projection is a model's posterior at some points. With k the correlations of a point with
// the data and f its trend terms, let [v; u] solve factor [v; u] = [k; f]. Then
//
//	mean       = [k; f] . weights
//	covariance = Variance (k(x, x') - v.v' + u.u'),
//
// where simple kriging leaves out u.
type projection struct {
	means, variances []float64
	embedded         []float64
	solved           [][]lanes.Row // [v; u] for each tile of points
}

func (m *Model) project(points []space.Point, need depth) projection {
	p := projection{means: make([]float64, len(points)), variances: make([]float64, len(points))}
	rows, release := lanes.Borrow(m.n + m.p + m.width())
	defer release()
	rows, tile := rows[:m.n+m.p], rows[m.n+m.p:]
	clear(tile)
	var embedded, terms []float64
	var mean, explained, added lanes.Row
	for first := 0; first < len(points); first += lanes.Width {
		part := points[first:min(first+lanes.Width, len(points))]
		embedded = m.embed(embedded[:0], part)
		transpose(tile, embedded)
		m.correlate(rows[:m.n], m.embedded, tile)
		clear(rows[m.n:])
		for l, x := range part {
			terms = m.Trend.terms(terms[:0], m.data.Numbers(x))
			for c, v := range terms {
				rows[m.n+c][l] = v
			}
		}
		lanes.Combine(&mean, m.weights, rows)
		copy(p.means[first:], mean[:])
		if need == meansOnly {
			continue
		}
		solved := rows[:m.order()]
		m.factor.Solve(solved)
		lanes.SumSquares(&explained, solved[:m.n])
		lanes.SumSquares(&added, solved[m.n:])
		for l := range part {
			p.variances[first+l] = m.Variance * max(1+m.Nugget-explained[l]+added[l], minShare)
		}
		if need == withCovariances {
			p.embedded = append(p.embedded, embedded...)
			p.solved = append(p.solved, slices.Clone(solved))
		}
	}
	return p
}

// order returns the length of [v; u].
func (m *Model) order() int {
	if m.Simple {
		return m.n
	}
	return m.n + m.p
}

// covariances sets rows[i] to the posterior covariances of point i of a with one tile of b.
func (m *Model) covariances(rows []lanes.Row, a, b *projection, tileOfB int) {
	tile, coef := make([]lanes.Row, m.width()), make([]float64, m.order())
	transpose(tile, b.embedded[tileOfB*lanes.Width*len(tile):])
	m.correlate(rows, a.embedded, tile)
	for i := range rows {
		solved, lane := a.solved[i/lanes.Width], i%lanes.Width
		for j := range coef {
			coef[j] = solved[j][lane]
		}
		for j := m.n; j < len(coef); j++ {
			coef[j] = -coef[j]
		}
		lanes.Eliminate(&rows[i], coef, b.solved[tileOfB], m.Variance)
	}
}

// unitSolves calls visit with factor^-1 [e_i; 0] for each tile of unit vectors e_i.
func (m *Model) unitSolves(visit func(first int, rows []lanes.Row)) {
	rows := make([]lanes.Row, m.n+m.p)
	for first := 0; first < m.n; first += lanes.Width {
		clear(rows)
		for i := first; i < min(first+lanes.Width, m.n); i++ {
			rows[i][i-first] = 1
		}
		m.factor.Solve(rows)
		visit(first, rows)
	}
}

// leaveOneOut predicts each observed value, noise included, from all the others, with the trend
// estimated anew (Dubrule 1983). With P = R^-1 - R^-1 F (F' R^-1 F)^-1 F' R^-1, the error is
// (P y)_i / P_ii and its variance is Variance / P_ii.
func (m *Model) leaveOneOut() projection {
	p := projection{means: make([]float64, m.n), variances: make([]float64, m.n)}
	m.unitSolves(func(first int, rows []lanes.Row) {
		var whole, trend lanes.Row
		lanes.SumSquares(&whole, rows[:m.n])
		lanes.SumSquares(&trend, rows[m.n:])
		for i := first; i < min(first+lanes.Width, m.n); i++ {
			precision := math.Max(whole[i-first]-trend[i-first], minPivot*whole[i-first])
			p.means[i] = m.data.Y[i] - m.weights[i]/precision
			p.variances[i] = m.Variance / precision
		}
	})
	return p
}
