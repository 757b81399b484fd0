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
	local.local = newLocalScale(local)
	return plain, local
}

// Each corner of a cube, with signs that alternate, is as surprising as any other.
func TestEvenErrorsNarrowBeliefsOnlyWithFewAxes(t *testing.T) {
	for dim, want := range map[int]float64{2: 0.87, 3: 1, 5: 1} {
		var data Data
		for corner := range 1 << dim {
			point, sign := make(space.Point, dim), 1.0
			for d := range point {
				point[d] = float64(corner >> d & 1)
				sign *= 2*point[d] - 1
			}
			data.X, data.Y = append(data.X, point), append(data.Y, sign)
		}
		plain, local := scaled(t, data)
		at := wavy(1, dim).X
		if got := local.Predict(at).At(0).SD() / plain.Predict(at).At(0).SD(); math.Abs(got-want) > 1e-9 {
			t.Errorf("%d axes: a prediction's deviation is multiplied by %v, want %v", dim, got, want)
		}
		if got := local.LeaveOneOut().At(0).SD() / plain.LeaveOneOut().At(0).SD(); math.Abs(got-want) > 1e-9 {
			t.Errorf("%d axes: a leave-one-out deviation is multiplied by %v, want %v", dim, got, want)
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
	if beside, far := after.At(0).SD()/before.At(0).SD(), after.At(1).SD()/before.At(1).SD(); beside < 1.5 || far > 0.8 {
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
		factor := 0.87 * math.Sqrt((4+count*errors/total)/(4+count))
		noiseless := math.Sqrt(math.Pow(before.At(i).SD(), 2) - 1e-4)
		if got, want := after.At(i).SD(), math.Hypot(factor*noiseless, 0.01); math.Abs(got-want) > 1e-9 {
			t.Errorf("value %d: the deviation is %v, want %v", i, got, want)
		}
	}
}
