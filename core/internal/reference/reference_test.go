package reference

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/acquire"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/kmeans"
	"github.com/leadline-opt/leadline/core/internal/space"
)

var (
	kernels = map[string]gp.Kernel{"exp": gp.Exponential, "matern3_2": gp.Matern32, "matern5_2": gp.Matern52, "gauss": gp.Gaussian}
	trends  = map[string]gp.Trend{"constant": gp.Constant, "m2": gp.Pairwise, "m1": gp.Yield}
)

type example struct {
	Kernel, Trend       string
	Noisy               bool
	Variance, Incumbent float64
	Beta, Mean, Upper   []float64
	EI, AEI, KG         []float64
	Lengths             []float64   `json:"length_scales"`
	SimpleSD            []float64   `json:"sd_simple"`
	UniversalSD         []float64   `json:"sd_universal"`
	Covariance          [][]float64 `json:"cov_universal"`
	LOOMean             []float64   `json:"loo_mean"`
	LOOSD               []float64   `json:"loo_sd"`
	Profile             float64     `json:"profile_log_likelihood"`
	LogLikelihood       float64     `json:"log_likelihood"`
	NewNoise            float64     `json:"new_noise_variance"`
}

func (e example) String() string { return fmt.Sprintf("%s,%s,noisy=%v", e.Kernel, e.Trend, e.Noisy) }

type kriging struct {
	X                          []space.Point
	Y                          []float64
	Noise                      []float64     `json:"noise_variance"`
	NewX                       []space.Point `json:"new_x"`
	Fixed, Fitted, Acquisition []example
}

func load[T any](t *testing.T, name string) (v T) {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err == nil {
		err = json.Unmarshal(text, &v)
	}
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func (k kriging) fit(t *testing.T, e example, variance float64) *gp.Model {
	t.Helper()
	data := gp.Data{X: k.X, Y: k.Y}
	if e.Noisy {
		data.Known = k.Noise
	}
	m, err := gp.Fit(data, trends[e.Trend], gp.Settings{Kernel: kernels[e.Kernel], Lengths: k.Fixed[0].Lengths, Variance: variance})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func match(t *testing.T, what string, want []float64, got func(i int) float64) {
	t.Helper()
	if len(want) == 0 {
		t.Fatalf("no reference values of %s", what)
	}
	for i, w := range want {
		if g := got(i); !(math.Abs(g-w) <= 1e-8) {
			t.Errorf("%s[%d] = %.12g, want %.12g", what, i, g, w)
		}
	}
}

func TestKriging(t *testing.T) {
	k := load[kriging](t, "kriging.json")
	for _, e := range k.Fixed {
		t.Run(e.String(), func(t *testing.T) {
			m := k.fit(t, e, e.Variance)
			match(t, "beta", e.Beta, func(i int) float64 { return m.Beta()[i] })
			joint := gp.Single(m).Joint(k.NewX)
			match(t, "mean", e.Mean, func(i int) float64 { return joint.At(i).Mean() })
			match(t, "universal sd", e.UniversalSD, func(i int) float64 { return joint.At(i).SD() })
			for i, row := range joint.Covariance(joint) {
				match(t, "covariance", e.Covariance[i], func(j int) float64 { return row[j] })
			}
			if !e.Noisy {
				loo := gp.Single(m).LeaveOneOut()
				match(t, "leave-one-out mean", e.LOOMean, func(i int) float64 { return loo.At(i).Mean() })
				match(t, "leave-one-out sd", e.LOOSD, func(i int) float64 { return loo.At(i).SD() })
				match(t, "profile likelihood", []float64{e.Profile}, func(int) float64 { return k.fit(t, e, 0).LogLikelihood() })
			}
			m.Simple = true
			simple := gp.Single(m).Predict(k.NewX)
			match(t, "simple sd", e.SimpleSD, func(i int) float64 { return simple.At(i).SD() })
		})
	}
}

func TestFitsReachTheLikelihoodsOfR(t *testing.T) {
	k := load[kriging](t, "kriging.json")
	for _, e := range k.Fitted {
		for seed := range uint64(3) {
			starts := space.Halton(48, 4, rand.New(rand.NewPCG(seed, 0)))
			m, err := gp.MaximizeLikelihood(t.Context(), gp.Data{X: k.X, Y: k.Y}, trends[e.Trend], gp.Settings{Kernel: kernels[e.Kernel]}, e.Upper, starts)
			if err != nil {
				t.Fatal(err)
			}
			if got := m.LogLikelihood(); got < e.LogLikelihood-1e-4 || m.Lengths[0] > e.Upper[0]+1e-12 || m.Lengths[1] > e.Upper[1]+1e-12 {
				t.Errorf("%v: log likelihood %v at %v, want %v at %v", e, got, m.Lengths, e.LogLikelihood, e.Lengths)
			}
		}
	}
}

func TestAcquisitions(t *testing.T) {
	k := load[kriging](t, "kriging.json")
	for _, e := range k.Acquisition {
		t.Run(e.String(), func(t *testing.T) {
			mixture := gp.Single(k.fit(t, e, k.Fixed[0].Variance))
			at := mixture.Predict(k.NewX).At
			match(t, "EI", e.EI, func(i int) float64 { return math.Exp(acquire.LogEI(at(i), e.Incumbent)) })
			match(t, "AEI", e.AEI, func(i int) float64 { return math.Exp(acquire.LogAEI(at(i), e.Incumbent, math.Sqrt(e.NewNoise))) })
			match(t, "KG", e.KG, func(i int) float64 {
				joint := mixture.Joint(append(slices.Clone(k.X), k.NewX[i]))
				cov := joint.Covariance(joint)[len(k.X)]
				var lines []acquire.Line
				for j, c := range cov {
					lines = append(lines, acquire.Line{Level: joint.At(j).Mean(), Slope: c / math.Sqrt(cov[len(k.X)]+e.NewNoise)})
				}
				return math.Exp(acquire.LogKG(lines))
			})
		})
	}
}

func TestKMeans(t *testing.T) {
	examples := load[[]struct {
		Points   []space.Point
		K        int
		Cluster  []int
		WithinSS float64 `json:"within_ss"`
	}](t, "kmeans.json")
	for _, e := range examples {
		starts := make([]int, e.K)
		for i := range starts {
			starts[i] = i
		}
		groups := kmeans.Cluster(e.Points, slices.Repeat([]float64{1}, len(e.Points)), starts)
		if !slices.Equal(groups, e.Cluster) {
			t.Errorf("k = %d: groups %v, want %v", e.K, groups, e.Cluster)
		}
		sizes, within := make([]float64, e.K), 0.0
		for _, g := range groups {
			sizes[g]++
		}
		for i, g := range groups {
			for j := range i {
				if groups[j] == g {
					within += space.SquaredDistance(e.Points[i], e.Points[j]) / sizes[g]
				}
			}
		}
		match(t, "sum of squares", []float64{e.WithinSS}, func(int) float64 { return within })
	}
}
