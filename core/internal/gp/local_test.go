package gp

import (
	"math"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// scaled returns one process without and with the local scale.
func scaled(t *testing.T, data Data) (plain, local *Mixture) {
	t.Helper()
	m := mustFit(t, data, Constant, Settings{Kernel: Matern32, Lengths: slices.Repeat([]float64{0.2}, len(data.X[0])), Variance: 1})
	plain, local = Single(m), Single(m)
	local.local = newLocalScale(local, Prior{})
	return plain, local
}

// Each corner of a small cube, with signs that alternate, is as surprising as any other.
func evenErrors(dim int) (data Data) {
	for corner := range 1 << dim {
		point, sign := make(space.Point, dim), 1.0
		for d := range point {
			side := float64(corner >> d & 1)
			point[d], sign = 0.1*side, sign*(2*side-1)
		}
		data.X, data.Y = append(data.X, point), append(data.Y, sign)
	}
	return data
}

func TestBeliefsAreWideOnlyInACornerWithoutARun(t *testing.T) {
	for _, c := range []struct {
		at   space.Point
		want float64
	}{
		{space.Point{1, 1}, 1},
		{space.Point{1, 1, 0.5}, 1},
		{space.Point{0, 0, 0.001}, 1},
		{space.Point{1, 1, 1}, 1.95}, // The runs, which lie from 0 to 0.1, are themselves half in a corner.
	} {
		plain, local := scaled(t, evenErrors(len(c.at)))
		at := []space.Point{c.at}
		if got := local.Predict(at).At(0).SD() / plain.Predict(at).At(0).SD(); math.Abs(got-c.want) > 0.05 {
			t.Errorf("at %v the deviation is multiplied by %v, want %v", c.at, got, c.want)
		}
	}
}

func cliff() (data Data) {
	for i := range 41 {
		data.X, data.Y = append(data.X, space.Point{float64(i) / 40}), append(data.Y, float64(i/30))
	}
	return data
}

func TestBeliefsAreWiderBesideACliff(t *testing.T) {
	plain, local := scaled(t, cliff())
	at := []space.Point{{0.7375}, {0.1125}}
	before, after := plain.Predict(at), local.Predict(at)
	if beside, far := after.At(0).SD()/before.At(0).SD(), after.At(1).SD()/before.At(1).SD(); beside < 1.5 || far > 0.9 {
		t.Errorf("the deviation is multiplied by %v at the cliff, and by %v far from it", beside, far)
	}
}

func TestALeftOutValueIsScaledByTheErrorsOfTheOthersOnly(t *testing.T) {
	data := cliff()
	data.Known = slices.Repeat([]float64{1e-4}, len(data.Y))
	plain, local := scaled(t, data)
	before, after := plain.LeaveOneOut(), local.LeaveOneOut()
	for i, x := range data.X {
		var total, squared, errors float64
		for j, other := range data.X {
			if w := math.Pow(x[0]-other[0], -4); j != i {
				total, squared, errors = total+w, squared+w*w, errors+w*local.local.squares[j]
			}
		}
		count := total * total / squared
		factor := math.Sqrt((4 + count*errors/total) / (4 + count))
		noiseless := math.Sqrt(math.Pow(before.At(i).SD(), 2) - 1e-4)
		if got, want := after.At(i).SD(), math.Hypot(factor*noiseless, 0.01); math.Abs(got-want) > 1e-9 {
			t.Errorf("value %d: the deviation is %v, want %v", i, got, want)
		}
	}
}
