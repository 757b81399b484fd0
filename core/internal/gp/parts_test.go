package gp

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// A dense belief is universal kriging with a constant trend, by the textbook's matrices.
type dense struct {
	data    Data
	inverse mat.Dense
	prior   func(a, b space.Point) float64
}

// newDense takes the covariance of two points, and what is added to that of two values.
func newDense(t *testing.T, data Data, prior func(a, b space.Point) float64, added func(i, j int) float64) *dense {
	t.Helper()
	n, d := len(data.Y), &dense{data: data, prior: prior}
	bordered := mat.NewDense(n+1, n+1, nil)
	for i := range n {
		bordered.Set(i, n, 1)
		bordered.Set(n, i, 1)
		for j := range n {
			bordered.Set(i, j, prior(data.X[i], data.X[j])+added(i, j))
		}
	}
	if err := d.inverse.Inverse(bordered); err != nil {
		t.Fatal(err)
	}
	return d
}

func (d *dense) column(x space.Point) mat.Vector {
	var column []float64
	for _, p := range d.data.X {
		column = append(column, d.prior(p, x))
	}
	return mat.NewVecDense(len(column)+1, append(column, 1))
}

func (d *dense) mean(x space.Point) float64 {
	return mat.Inner(d.column(x), &d.inverse, mat.NewVecDense(len(d.data.Y)+1, append(slices.Clone(d.data.Y), 0)))
}

func (d *dense) covariance(a, b space.Point) float64 {
	return d.prior(a, b) - mat.Inner(d.column(a), &d.inverse, d.column(b))
}

func (d *dense) compare(t *testing.T, x *Mixture, points []space.Point) {
	t.Helper()
	forecast := x.Predict(points)
	for i, p := range points {
		if got, mean, sd := forecast.At(i), d.mean(p), math.Sqrt(d.covariance(p, p)); math.Abs(got.Mean()-mean) > 1e-7 || math.Abs(got.SD()-sd) > 1e-7 {
			t.Fatalf("at %v: %v ± %v, want %v ± %v", p, got.Mean(), got.SD(), mean, sd)
		}
	}
}

func reach(a, b space.Point, lengths []float64) float64 {
	gaps := floats.SubTo(make([]float64, len(a)), a, b)
	floats.Div(gaps, lengths[:len(a)])
	return math.Sqrt(3) * floats.Norm(gaps, 2)
}

func decay(a, b space.Point, lengths []float64) float64 {
	h := reach(a, b, lengths)
	return (1 + h) * math.Exp(-h)
}

func labelled(x space.Point, label int) space.Point {
	p := space.Point{x[0], 0, 0, 0}
	p[1+label] = math.Sqrt(0.5)
	return p
}

// threeVariants has more values than a tile has lanes.
func threeVariants(t *testing.T) (*Mixture, *dense) {
	data := wavy(40, 1)
	for i, x := range data.X {
		data.X[i], data.Y[i], data.Labels = labelled(x, i%3), data.Y[i]+float64(i%3)*x[0], []int{3}
	}
	s := Settings{Kernel: Matern32, Radial: true, Lengths: []float64{0.5, 1, 2, 4}, Variance: 1}
	s.labels = labelParts{counts: []int{3}, numbers: 1, own: 0.3, shared: 0.5, levels: []float64{0.2}}
	return Single(mustFit(t, data, Constant, s)), newDense(t, data, func(a, b space.Point) float64 {
		c := 0.3*decay(a, b, s.Lengths) + 0.5*decay(a[:1], b[:1], s.Lengths)
		if slices.Equal(a[1:], b[1:]) {
			c += 0.2
		}
		return c
	}, func(int, int) float64 { return 0 })
}

func TestLabelsSumAnOwnShapeASharedOneAndALevel(t *testing.T) {
	x, want := threeVariants(t)
	want.compare(t, x, []space.Point{labelled(space.Point{0.31}, 0), labelled(space.Point{0.31}, 2), labelled(want.data.X[0], 1)})
}

func TestAPoolIsTheWeightedSumOfItsMembers(t *testing.T) {
	x, want := threeVariants(t)
	weights, rules := []float64{0.5, 0.3, 0.2}, []space.Point{labelled(space.Point{0.31}, 0), labelled(space.Point{0.315}, 0)}
	x = x.Pooled(&Pool{Size: 3, Member: labelled, Reduce: func(values, slopes []float64) float64 {
		copy(slopes, weights)
		return floats.Dot(weights, values)
	}})
	forecast, joint := x.Predict(rules), x.Joint(rules)
	for i, row := range joint.Covariance(joint) {
		for j, got := range row {
			var mean, covariance float64
			for m, w := range weights {
				mean += w * want.mean(labelled(rules[i], m))
				for n, v := range weights {
					covariance += w * v * want.covariance(labelled(rules[i], m), labelled(rules[j], n))
				}
			}
			if math.Abs(got-covariance) > 1e-7 {
				t.Errorf("rules %d and %d have the covariance %v, want %v", i, j, got, covariance)
			}
			if at := forecast.At(i); i == j && math.Abs(at.Mean()-mean)+math.Abs(at.SD()-math.Sqrt(covariance)) > 1e-7 {
				t.Errorf("rule %d: %v ± %v, want %v ± %v", i, at.Mean(), at.SD(), mean, math.Sqrt(covariance))
			}
		}
	}
}

func TestShortRunsShareTheirFirstFutures(t *testing.T) {
	data, futures := wavy(40, 2), slices.Repeat([]float64{50, 200, 1000, 50}, 10)
	data.X[1], data.X[2] = data.X[0], data.X[0]
	for i, n := range futures {
		data.Short = append(data.Short, Shortfall{Share: 1/n - 1/1000.0, Amplitude: 1 / float64(1+i%3)})
	}
	s := Settings{Kernel: Matern32, Radial: true, Lengths: []float64{0.5, 2}, Variance: 1}
	s.sampling = samplingError{variance: 3, rate: 2, rough: 0.1, common: 0.8}
	prior := func(a, b space.Point) float64 { return decay(a, b, s.Lengths) }
	newDense(t, data, prior, func(i, j int) float64 {
		c := 3 * (1/max(futures[i], futures[j]) - 1/1000.0) * data.Short[i].Amplitude * data.Short[j].Amplitude
		if futures[i] != futures[j] {
			c *= 0.8
		}
		if !slices.Equal(data.X[i], data.X[j]) {
			c *= 0.9 * math.Exp(-2*reach(data.X[i], data.X[j], s.Lengths))
		}
		return c
	}).compare(t, Single(mustFit(t, data, Constant, s)), []space.Point{data.X[3], data.X[5], {0.4, 0.4}})
}

func TestARoughShareIsExponential(t *testing.T) {
	data, s := wavy(12, 2), Settings{Kernel: Matern32, Radial: true, Lengths: []float64{0.5, 2}, Roughness: 0.2, Variance: 1}
	prior := func(a, b space.Point) float64 {
		return 0.8*decay(a, b, s.Lengths) + 0.2*math.Exp(-reach(a, b, s.Lengths))
	}
	newDense(t, data, prior, func(int, int) float64 { return 0 }).compare(t, Single(mustFit(t, data, Constant, s)), wavy(40, 2).X[20:])
}

func TestRememberingChangesNoForecast(t *testing.T) {
	x, slow := threeVariants(t)
	x.Remember()
	var points []space.Point
	for i := range 60 {
		points = append(points, labelled(space.Point{float64(i/3) / 19.5}, i%3))
	}
	slow.compare(t, x, points[20:40])
	slow.compare(t, x, points[3:])
	if believed, err := x.Believe(t.Context(), points[5:6], []float64{0}); err != nil || believed.Predict(points[5:6]).At(0).SD() > 1e-4 {
		t.Errorf("a believed point is recalled as it was before, or fails: %v", err)
	}
}
