package gp

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/space"
)

func wavy(n, dim int) Data {
	data := Data{X: space.Halton(n, dim, rand.New(rand.NewPCG(uint64(n), 1)))}
	for _, x := range data.X {
		data.Y = append(data.Y, math.Sin(5*x[0])+math.Pow(floats.Sum(x), 2))
	}
	return data
}

func mustFit(t *testing.T, data Data, trend Trend, s Settings) *Model {
	t.Helper()
	m, err := Fit(data, trend, s)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestGradientMatchesDifferences(t *testing.T) {
	plain := wavy(40, 2)
	known, estimated := plain, plain
	known.Known = slices.Repeat([]float64{0.01, 0.03}, 20)
	estimated.Share, estimated.Scatter, estimated.Replicates = slices.Repeat([]float64{1, 0.5}, 20), 0.3, 20
	for name, data := range map[string]Data{"plain": plain, "known noise": known, "estimated noise": estimated} {
		for kernel := Exponential; kernel <= Gaussian; kernel++ {
			s := newSurface(data, Linear, Settings{Kernel: kernel, Nugget: 1e-4}, []float64{2, 2})
			at := []float64{0.4, 0.6, 0.1}[:len(s.lo)]
			got, want := make([]float64, len(at)), fd.Gradient(nil, s.loss, at, &fd.Settings{Formula: fd.Central})
			if s.gradient(got, at); !floats.EqualApprox(got, want, 1e-5) {
				t.Errorf("%s, kernel %d: gradient %v, differences give %v", name, kernel, got, want)
			}
		}
	}
}

// Nine axes give the pairwise trend more terms than a tile has lanes.
func TestLeaveOneOutMatchesRefits(t *testing.T) {
	data := wavy(70, 9)
	data.Known = slices.Repeat([]float64{0.01}, 70)
	s := Settings{Kernel: Matern52, Radial: true, Lengths: slices.Repeat([]float64{0.8}, 9), Variance: 2, Nugget: 1e-3}
	loo := Single(mustFit(t, data, Pairwise, s)).LeaveOneOut()
	for i := range data.X {
		rest := Data{X: slices.Delete(slices.Clone(data.X), i, i+1), Y: slices.Delete(slices.Clone(data.Y), i, i+1), Known: data.Known[1:]}
		want := Single(mustFit(t, rest, Pairwise, s)).Predict(data.X[i : i+1]).At(0)
		if got := loo.At(i); math.Abs(got.Mean()-want.Mean()) > 1e-8 || math.Abs(got.SD()-math.Hypot(want.SD(), 0.1)) > 1e-8 {
			t.Errorf("point %d: %v ± %v, a refit gives %v ± %v before noise", i, got.Mean(), got.SD(), want.Mean(), want.SD())
		}
	}
}

func TestNuggetBelongsToThePoint(t *testing.T) {
	data := wavy(12, 2)
	x := Single(mustFit(t, data, Linear, Settings{Kernel: Matern32, Lengths: []float64{1, 1}, Nugget: 0.01, Variance: 1}))
	f := x.Predict([]space.Point{data.X[3], {data.X[3][0] + 1e-7, data.X[3][1]}})
	if at := f.At(0); math.Abs(at.Mean()-data.Y[3]) > 1e-10 || at.SD() > 1e-7 {
		t.Errorf("an observed value of %v is predicted as %v ± %v", data.Y[3], at.Mean(), at.SD())
	}
	if sd := f.At(1).SD(); sd < 0.1 {
		t.Errorf("its neighbour has a deviation of %v, less than the nugget's", sd)
	}
}

func TestJitterRescuesClosePoints(t *testing.T) {
	data := Data{X: []space.Point{{0}, {0.5}, {0.5 + 1e-9}, {1}}, Y: []float64{0, 1, 1, 0}}
	m := mustFit(t, data, Constant, Settings{Kernel: Gaussian, Lengths: []float64{0.5}})
	if got := Single(m).Predict(data.X).At(1).Mean(); m.Jitter == 0 || math.Abs(got-1) > 1e-6 {
		t.Errorf("jitter %v, mean %v", m.Jitter, got)
	}
}

func TestTrendFallsBack(t *testing.T) {
	line := []space.Point{{0, 0}, {0.1, 0.1}, {0.2, 0.2}, {0.4, 0.4}, {0.5, 0.5}, {0.7, 0.7}, {0.9, 0.9}, {1, 1}}
	for _, c := range []struct {
		points []space.Point
		want   Trend
	}{{wavy(3, 2).X, Constant}, {wavy(6, 2).X, Linear}, {wavy(8, 2).X, Pairwise}, {wavy(20, 2).X, Yield}, {line, Constant}} {
		if got := Yield.Supported(c.points, 3); got != c.want {
			t.Errorf("%d points support trend %d, want %d", len(c.points), got, c.want)
		}
	}
}

func twoMembers(t *testing.T) *Mixture {
	data := wavy(10, 2)
	return &Mixture{Weights: []float64{0.75, 0.25}, Predictive: dist.Student(12), Members: []*Model{
		mustFit(t, data, Constant, Settings{Kernel: Matern52, Radial: true, Lengths: []float64{0.3, 1}}),
		mustFit(t, data, Constant, Settings{Kernel: Exponential, Lengths: []float64{2, 0.2}}),
	}}
}

func TestDrawsHaveTheMixturesMoments(t *testing.T) {
	points := wavy(35, 2).X
	joint := twoMembers(t).Joint(points)
	tiles := make([][]lanes.Row, 800)
	err := joint.Draw(t.Context(), len(tiles), rand.New(rand.NewPCG(1, 2)), func(i int, rows []lanes.Row) { tiles[i] = slices.Clone(rows) })
	if err != nil {
		t.Fatal(err)
	}
	draws := make([][]float64, len(points))
	for _, tile := range tiles {
		for i := range draws {
			draws[i] = append(draws[i], tile[i][:]...)
		}
	}
	for i, row := range joint.Covariance(joint) {
		sd := joint.At(i).SD()
		if got := stat.Mean(draws[i], nil); math.Abs(got-joint.At(i).Mean()) > 0.03*sd {
			t.Errorf("point %d: draws have mean %v, want %v", i, got, joint.At(i).Mean())
		}
		for j, want := range row {
			if got := stat.Covariance(draws[i], draws[j], nil); math.Abs(got-want) > 0.06*sd*joint.At(j).SD() {
				t.Errorf("points %d and %d: draws have covariance %v, want %v", i, j, got, want)
			}
		}
	}
}

func TestBelievingKeepsMeansAndShrinksVariances(t *testing.T) {
	x, points := twoMembers(t), wavy(5, 2).X
	believed, err := x.Believe(t.Context(), points[:2], []float64{0, 0})
	if err != nil {
		t.Fatal(err)
	}
	before, after := x.Predict(points), believed.Predict(points)
	for i := range points {
		b, a := before.At(i), after.At(i)
		if !floats.EqualApprox(a.Means, b.Means, 1e-9) || a.Scales[0] > b.Scales[0] || (a.Scales[0] < 1e-6) != (i < 2) {
			t.Errorf("point %d: %v became %v", i, b, a)
		}
	}
}

func TestFitsHonourCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	starts := space.Halton(8, 4, rand.New(rand.NewPCG(1, 2)))
	if _, err := MaximizeLikelihood(ctx, wavy(20, 2), Linear, Settings{Kernel: Matern32}, []float64{2, 2}, starts); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
