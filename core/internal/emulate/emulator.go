package emulate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/warp"
)

// An Emulator is the fit of one metric. Its Metric has the settings that were used.
type Emulator struct {
	Metric
	// Posterior is on the scale to which Warp maps the metric.
	Posterior *gp.Mixture
	Warp      warp.Warp
	// Margin is the least difference on that scale that is more than rounding.
	Margin float64
	// Flat says that all values are equal, and Constant that there are enough to believe it.
	Flat, Constant bool
	// Unmeasured says that the noise has to be estimated, from too few repeated runs.
	Unmeasured bool
	// Records are those to which it was fitted.
	Records []*Record
	// Omitted are those beyond a cliff of the metric.
	Omitted []*Record
	// Cap is the value that the objective cannot pass, if it has one. The posterior does pass it.
	Cap *float64
	// MaxLengths has the bounds of a maximum-likelihood fit, or is nil.
	MaxLengths []float64

	least  float64 // the lowest value to report
	step   float64 // by which a counted metric moves, or 0
	points []space.Point
	// continuous says that some parameter is.
	continuous bool
	noise      []float64 // the known deviation of one run at each point, or nil
	shares     []float64 // otherwise its variance, as a multiple of the estimated one
}

// emulate fits a metric to at least one record.
func (p *Plan) emulate(ctx context.Context, m Metric, records []*Record, estimator Estimator, rng *rand.Rand) (*Emulator, error) {
	records = list.Head(records, MaxEmulated)
	e := &Emulator{Metric: m, Records: records, points: PointsOf(records), Margin: Margin, continuous: p.Space.Continuous()}
	fallback := e.learnNoise()
	e.Cap = p.findCap(e)
	e.chooseScale(e.values(), fallback)
	data := e.data(fallback)
	if data.Labels = p.Space.LabelCounts(); p.Full > 0 && m.Name != "" {
		data.Short = list.Map(records, func(r *Record) gp.Shortfall { return e.Shortfall(r.Short, p.Full, r.Means[m.Name]) })
		e.measureErrors(&data)
	}
	e.Unmeasured = data.Share != nil && data.Replicates < Replicates
	var err error
	if !e.Flat {
		e.Margin *= min(floats.Max(data.Y)-floats.Min(data.Y), 1)
	}
	switch {
	case e.Flat:
		e.Constant = e.Cap != nil || p.covers(e.points, space.ManyCells)
		err = e.fitFlat(data)
	case e.Cap != nil:
		err = p.fitCapped(ctx, e, data, estimator, rng)
	default:
		err = estimator.fit(ctx, e, data, p.Space, rng)
	}
	if err != nil {
		return nil, err
	}
	for _, member := range e.Posterior.Members {
		member.Simple = p.SimpleKriging
	}
	return e, nil
}

func (e *Emulator) values() []float64 {
	return list.Map(e.Records, func(r *Record) float64 { return r.Means[e.Name] })
}

// NeedsRepeats reports whether only repeats can show how large the metric's noise is, or whether it has any.
func (e *Emulator) NeedsRepeats() bool { return e.Unmeasured || e.untested }

// Reaches reports whether the metric can take a value in a range: not below 0, if it is a risk.
func (e *Emulator) Reaches(r Range) bool { return r.Lo < r.Hi && r.Hi >= e.least }

// fitFlat is unsure between the cells until very many agree.
func (e *Emulator) fitFlat(data gp.Data) error {
	n, dim := len(data.Y), len(data.X[0])
	gap := math.Pow(float64(n), -1/float64(max(dim, 1)))
	settings := gp.Settings{Kernel: gp.Exponential, Lengths: slices.Repeat([]float64{gap / 2}, dim), Variance: flatVariance, Nugget: flatNugget}
	if data.Share != nil {
		settings.Noise = flatNugget
	}
	if data.Scatter > 0 { // The runs of a study's only cell differ.
		settings.Variance = data.Scatter / float64(data.Replicates) / settings.Noise
	}
	if e.Constant {
		settings.Variance = Margin * Margin / 1000
	}
	model, err := gp.Fit(data, gp.Constant, settings)
	if e.Posterior = gp.Single(model); data.Scatter > 0 {
		e.Posterior.Predictive = dist.Student(data.Replicates)
	}
	return err
}

// Scale maps a range of the metric to the emulator's scale, and widens it by the margin.
func (e *Emulator) Scale(r Range) Range {
	r = e.betweenSteps(r)
	lo, hi := e.Warp.Bounds(r.Lo, r.Hi)
	return Range{lo - e.Margin, hi + e.Margin}
}

// An Estimate is a median with its central 95% interval, in the user's units.
type Estimate struct{ Median, Lower, Upper float64 }

// Estimate maps a belief on the emulator's scale back to the user's units.
func (e *Emulator) Estimate(belief dist.Mixture) Estimate {
	at := func(p float64) float64 {
		v := max(e.Warp.Invert(belief.Quantile(p)), e.least)
		if e.Cap != nil && e.Signed(v) > e.Signed(*e.Cap) {
			return *e.Cap
		}
		return v
	}
	a, median, z := at(0.025), at(0.5), at(0.975)
	return Estimate{Median: median, Lower: math.Min(math.Min(a, z), median), Upper: math.Max(math.Max(a, z), median)}
}
