//go:build !purego

package lanes

import "math"

var hasAVX2 = detectAVX2()

// detectAVX2 reports whether the processor has AVX2 and FMA, and the system saves their registers.
func detectAVX2() bool {
	const fma, osxsave, avx, avx2, vectorState = 1 << 12, 1 << 27, 1 << 28, 1 << 5, 6
	if leaves, _, _ := cpuid(0); leaves < 7 {
		return false
	}
	if _, _, c := cpuid(1); c&(fma|osxsave|avx) != fma|osxsave|avx {
		return false
	}
	_, b, _ := cpuid(7)
	return b&avx2 != 0 && xgetbv()&vectorState == vectorState
}

// expTable holds the constants of decayAVX2, each four times, in the order that it uses them.
var expTable = func() (table [18][4]float64) {
	const ln2High = 0.693145751953125 // few bits, so that its product with an exponent is exact
	const roundAndBias = 0x1.8p52 + 1023
	values := []float64{farthest, -math.Log2E, roundAndBias, ln2High, math.Ln2 - ln2High}
	for k := 12; k >= 0; k-- { // the Taylor series of exp(-r)
		values = append(values, math.Pow(-1, float64(k))/math.Gamma(float64(k+1)))
	}
	for i, v := range values {
		table[i] = [4]float64{v, v, v, v}
	}
	return table
}()

func eliminate(dst *Row, coef []float64, rows []Row, scale float64) {
	if hasAVX2 {
		eliminateAVX2(dst, coef, rows, scale)
	} else {
		eliminateGo(dst, coef, rows, scale)
	}
}

func sumSquares(dst *Row, rows []Row) {
	if hasAVX2 {
		sumSquaresAVX2(dst, rows)
	} else {
		sumSquaresGo(dst, rows)
	}
}

func root(rows []Row) {
	if hasAVX2 {
		rootAVX2(rows)
	} else {
		rootGo(rows)
	}
}

func distances(dst []Row, points []float64, tile []Row, norm Norm) {
	if hasAVX2 {
		distancesAVX2(dst, points, tile, norm)
	} else {
		distancesGo(dst, points, tile, norm)
	}
}

func decay(rows []Row, c1, c2, nugget float64) {
	if hasAVX2 {
		decayAVX2(rows, c1, c2, nugget, &expTable)
	} else {
		decayGo(rows, c1, c2, nugget)
	}
}

func cpuid(leaf uint32) (a, b, c uint32)

func xgetbv() uint32

//go:noescape
func eliminateAVX2(dst *Row, coef []float64, rows []Row, scale float64)

//go:noescape
func sumSquaresAVX2(dst *Row, rows []Row)

//go:noescape
func rootAVX2(rows []Row)

//go:noescape
func distancesAVX2(dst []Row, points []float64, tile []Row, norm Norm)

//go:noescape
func decayAVX2(rows []Row, c1, c2, nugget float64, table *[18][4]float64)
