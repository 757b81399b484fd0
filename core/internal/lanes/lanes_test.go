package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func randomRows(rng *rand.Rand, n int, scale float64) []Row {
	rows := make([]Row, n)
	for i := range rows {
		for l := range Width {
			rows[i][l] = scale * rng.Float64()
		}
	}
	return rows
}

func wantClose(t *testing.T, name string, got, want []Row) {
	t.Helper()
	for i := range want {
		for l := range Width {
			if g, w := got[i][l], want[i][l]; !(math.Abs(g-w) <= 1e-13*math.Abs(w)) {
				t.Fatalf("%s[%d][%d] = %v, want %v", name, i, l, g, w)
			}
		}
	}
}

func TestVectorLoopsMatchPortableOnes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, 1, 2, 7, 32} {
		rows, coef := randomRows(rng, n, 1), randomRows(rng, 1, -1)[0][:n]
		got := randomRows(rng, 1, 1)
		want := slices.Clone(got)
		Eliminate(&got[0], coef, rows, 0.3)
		eliminateGo(&want[0], coef, rows, 0.3)
		wantClose(t, "Eliminate", got, want)
		SumSquares(&got[0], rows)
		sumSquaresGo(&want[0], rows)
		wantClose(t, "SumSquares", got, want)
		Root(got)
		rootGo(want)
		wantClose(t, "Root", got, want)

		points := slices.Concat(coef, randomRows(rng, 1, 1)[0][:n])
		for _, norm := range []Norm{Manhattan, Euclidean, SquaredEuclidean} {
			got, want := randomRows(rng, 2, 1), make([]Row, 2)
			Distances(got, points, rows, norm)
			distancesGo(want, points, rows, norm)
			wantClose(t, "Distances", got, want)
		}
	}
	for _, scale := range []float64{0, 1e-9, 1, 30, 1e3, 1e300} {
		got := randomRows(rng, 9, scale)
		want := slices.Clone(got)
		Decay(got, 1, 1.0/3, 0.25)
		decayGo(want, 1, 1.0/3, 0.25)
		wantClose(t, "Decay", got, want)
	}
}

func tilesOf(a mat.Symmetric) func([]Row, int) {
	return func(rows []Row, first int) {
		for i := range rows {
			for l := range len(rows) - first {
				rows[i][l] = a.At(i, first+l)
			}
		}
	}
}

func TestCholeskyMatchesGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{1, 31, 32, 33, 100} {
		root := mat.NewDense(n, 2*n, nil)
		root.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, root)
		var a mat.SymDense
		a.SymOuterK(1, root)
		var want mat.Cholesky
		got := NewTriangle(n)
		if !want.Factorize(&a) || !got.Cholesky(make([]Row, n), 0, tilesOf(&a)) {
			t.Fatalf("order %d: not factorized", n)
		}
		for i := range n {
			for j, v := range got.Row(i) {
				if w := want.RawU().At(j, i); math.Abs(v-w) > 1e-11 {
					t.Fatalf("order %d: L[%d][%d] = %v, want %v", n, i, j, v, w)
				}
			}
		}
	}
	if NewTriangle(2).Cholesky(make([]Row, 2), 0, tilesOf(mat.NewSymDense(2, []float64{1, 1, 1, 1}))) {
		t.Error("a singular matrix was factorized")
	}
}

func BenchmarkEliminate(b *testing.B) {
	rows, coef := randomRows(rand.New(rand.NewPCG(1, 2)), 100, 1), make([]float64, 100)
	for name, f := range map[string]func(*Row, []float64, []Row, float64){"selected": Eliminate, "portable": eliminateGo} {
		b.Run(name, func(b *testing.B) {
			var dst Row
			for b.Loop() {
				f(&dst, coef, rows, 1)
			}
		})
	}
}
