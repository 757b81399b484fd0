package gp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/space"
)

func anyKernel(dim int) Prior {
	return Prior{Kernels: []Kernel{Exponential, Matern32, Matern52}, Levels: make([][]float64, dim)}
}

func mustAverage(t *testing.T, data Data, prior Prior, members int) *Mixture {
	t.Helper()
	x, err := Average(t.Context(), data, Constant, prior, members, rand.New(rand.NewPCG(1, 2)))
	if err != nil {
		t.Fatal(err)
	}
	return x
}

// With one axis the settings are a kernel, a length, a nugget and a roughness, which a grid can integrate.
func TestMembersFollowThePosteriorOfTheSettings(t *testing.T) {
	data, prior := wavy(7, 1), anyKernel(1)
	d := &posterior{Prior: prior, data: data, trend: Constant, spread: data.spread()}
	f := newFitter(data, Constant)
	defer f.release()
	var lengths, smooth, weights []float64
	for _, kernel := range prior.Kernels {
		for i := range 41 * 17 * 17 {
			p := particle{kernel: kernel, u: []float64{float64(i%41-20) / 5, float64(i/41%17-8) / 2, float64(i/41/17-8) / 2}}
			d.weigh(f, &p)
			lengths, smooth = append(lengths, math.Log(d.settingsOf(p).Lengths[0])), append(smooth, float64(kernel))
			weights = append(weights, math.Exp(p.evidence)*dist.Density(p.u[0])*dist.Density(p.u[1])*dist.Density(p.u[2]))
		}
	}
	var drawnLengths, drawnSmooth []float64
	for _, m := range mustAverage(t, data, prior, 1000).Members {
		drawnLengths, drawnSmooth = append(drawnLengths, math.Log(m.Lengths[0])), append(drawnSmooth, float64(m.Kernel))
	}
	for name, c := range map[string][2][]float64{"log length": {drawnLengths, lengths}, "kernel": {drawnSmooth, smooth}} {
		mean, sd := stat.PopMeanStdDev(c[0], nil)
		if wantMean, wantSD := stat.PopMeanStdDev(c[1], weights); math.Abs(mean-wantMean) > 0.1*wantSD || math.Abs(sd-wantSD) > 0.1*wantSD {
			t.Errorf("%s: the members have %.3f ± %.3f, the posterior %.3f ± %.3f", name, mean, sd, wantMean, wantSD)
		}
	}
}

// Many values on several axes put all the weight on one draw from the prior.
func TestMetropolisMovesPartTheMembersAndReachLikelierSettings(t *testing.T) {
	const members = 8
	data, prior := wavy(60, 4), anyKernel(4)
	d := &posterior{Prior: prior, data: data, trend: Constant, spread: data.spread()}
	draws, err := d.resample(t.Context(), members, rand.New(rand.NewPCG(1, 2)))
	if err != nil {
		t.Fatal(err)
	}
	var lengths, evidence []float64
	for _, m := range mustAverage(t, data, prior, members).Members {
		value, _ := m.logLikelihood(m.p)
		lengths, evidence = append(lengths, m.Lengths[0]), append(evidence, value)
	}
	if slices.Sort(lengths); len(slices.Compact(lengths)) < members {
		t.Errorf("members share their settings: %v", lengths)
	}
	if got, best := stat.Mean(evidence, nil), slices.MinFunc(draws, byEvidence).evidence; got < best+5 {
		t.Errorf("the members have a log evidence of %v, and the best draw from the prior %v", got, best)
	}
}

func TestTheAverageKnowsItsDataAndCoversTheRest(t *testing.T) {
	data, fresh := wavy(20, 2), wavy(200, 2)
	x := mustAverage(t, data, anyKernel(2), 16)
	if x.Predictive != heavyTails() || x.local == nil {
		t.Errorf("an average should have heavy tails and a local scale")
	}
	known := x.Predict(data.X)
	for i, y := range data.Y {
		if belief := known.At(i); math.Abs(belief.Mean()-y) > 1e-6 || belief.SD() > 1e-4 {
			t.Errorf("%v is predicted as %v ± %v", y, belief.Mean(), belief.SD())
		}
	}
	forecast, errors, widths, inside := x.Predict(fresh.X), 0.0, 0.0, 0
	for i, y := range fresh.Y {
		belief := forecast.At(i)
		errors, widths = errors+math.Abs(belief.Mean()-y)/200, widths+belief.SD()/200
		if belief.Quantile(0.025) <= y && y <= belief.Quantile(0.975) {
			inside++
		}
	}
	if inside < 180 || errors > 0.05 || widths > 0.1 {
		t.Errorf("%d of 200 values are in their intervals, with a mean error of %v and deviation of %v", inside, errors, widths)
	}
}

func TestTheAverageLearnsUnknownNoise(t *testing.T) {
	data, rng := wavy(80, 1), rand.New(rand.NewPCG(3, 4))
	for i := range data.Y {
		data.Y[i] += 0.2 * rng.NormFloat64()
	}
	// Without repeats, noise could as well be the nugget.
	data.Share, data.Scatter, data.Replicates = slices.Repeat([]float64{1}, 80), 20*0.04, 20
	x := mustAverage(t, data, anyKernel(1), 16)
	if sd := math.Sqrt(x.NoiseVariance()); math.Abs(sd-0.2) > 0.04 {
		t.Errorf("noise of 0.2 is put at %v", sd)
	}
	if got, want := x.Predict([]space.Point{{0.5}}).At(0).Mean(), math.Sin(2.5)+0.25; math.Abs(got-want) > 0.15 {
		t.Errorf("%v is predicted as %v", want, got)
	}
}
