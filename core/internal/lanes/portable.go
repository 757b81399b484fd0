//go:build !amd64 || purego

package lanes

func eliminate(dst *Row, coef []float64, rows []Row, scale float64) {
	eliminateGo(dst, coef, rows, scale)
}

func sumSquares(dst *Row, rows []Row) { sumSquaresGo(dst, rows) }

func root(rows []Row) { rootGo(rows) }

func distances(dst []Row, points []float64, tile []Row, norm Norm) {
	distancesGo(dst, points, tile, norm)
}

func decay(rows []Row, c1, c2, nugget float64) { decayGo(rows, c1, c2, nugget) }
