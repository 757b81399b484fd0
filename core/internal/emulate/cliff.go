package emulate

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A surface may have a cliff: beyond it a stock has collapsed, or the simulator gives a penalty.
// One smooth process through both sides would be wrong on both, and most wrong beside the cliff,
// where the best cell often lies. So the records beyond it do not shape the emulators of the metrics
// that jump there. If the limits do not explain where they lie, they count like failures.

// emulateAll sets the emulators, and the records that they leave out.
func (p *Plan) emulateAll(ctx context.Context, f *Fit, metrics []Metric) error {
	outliers, err := p.outliers(ctx, metrics, f.Evidence, f.Random.For(random.Emulator, -2))
	if err != nil {
		return err
	}
	for i, m := range metrics {
		var e *Emulator
		if rng := f.Random.For(random.Emulator, i); m.Name == metrics[0].Name {
			e, err = p.emulateWithout(ctx, m, f.Evidence, outliers, rng)
		} else {
			e, err = p.emulateConstrained(ctx, m, f.Evidence, outliers, rng)
		}
		if err != nil {
			return err
		}
		if p.Several && !p.Space.Continuous() && p.Space.Size() <= gp.MaxRemembered {
			e.Posterior.Remember()
		}
		f.Emulators, f.Noisy = append(f.Emulators, e), f.Noisy || e.Noisy
		f.Outliers = append(f.Outliers, without(e.Omitted, f.Outliers)...)
	}
	return nil
}

func (p *Plan) emulateWithout(ctx context.Context, m Metric, records, omitted []*Record, rng *rand.Rand) (*Emulator, error) {
	e, err := p.emulate(ctx, m, without(records, omitted), p.Estimator, rng)
	if err == nil {
		e.Omitted = omitted
	}
	return e, err
}

// emulateConstrained leaves out the records at which the metric jumps: those where the objective
// does, or those that share its extreme beyond the limit, as a risk of 1 does.
func (p *Plan) emulateConstrained(ctx context.Context, m Metric, records, outliers []*Record, rng *rand.Rand) (*Emulator, error) {
	suspects := slices.Concat(outliers, without(p.saturated(m, records), outliers))
	if len(suspects) > 0 && len(suspects) < len(records) {
		e, err := p.emulateWithout(ctx, m, records, suspects, rng)
		if err != nil {
			return nil, err
		}
		values := list.Map(outliers, func(r *Record) float64 { return r.Means[m.Name] })
		if len(values) > 0 && (slices.Min(values) < e.least || len(values) > 1 && slices.Min(values) == slices.Max(values)) ||
			slices.ContainsFunc(e.ranks(suspects), func(below float64) bool { return min(below, 1-below) < cliffChance }) {
			return e, nil
		}
	}
	return p.emulate(ctx, m, records, p.Estimator, rng)
}

// saturated returns the records that share a metric's extreme beyond a limit, if there are several, and
// enough others to go by.
func (p *Plan) saturated(m Metric, records []*Record) (extremes []*Record) {
	values := list.Map(records, func(r *Record) float64 { return r.Means[m.Name] })
	if !p.Irregular || len(slices.Compact(slices.Sorted(slices.Values(values)))) <= fewestTrusted || !slices.ContainsFunc(values, m.Focus.Holds) {
		return nil
	}
	for _, extreme := range []float64{slices.Min(values), slices.Max(values)} {
		if at := list.Filter(fullRuns(records), func(r *Record) bool { return r.Means[m.Name] == extreme }); len(at) > 1 && !m.Focus.Holds(extreme) {
			extremes = append(extremes, at...)
		}
	}
	return extremes
}

// Knows reports whether a record, if there is one, is a better guide to its cell than the emulator.
func (e *Emulator) Knows(r *Record) bool {
	return r != nil && (!e.Noisy || slices.Contains(e.Omitted, r))
}

// AllowForCliff widens the estimate at a point that may lie beyond a cliff, to the value that the nearest
// run there gave. That value is the median where no other run is nearer.
func (e *Emulator) AllowForCliff(estimate Estimate, point space.Point) Estimate {
	if len(e.Omitted) == 0 {
		return estimate
	}
	r := e.Omitted[space.Closest(PointsOf(e.Omitted), point)]
	value, beyond, before := r.Means[e.Name], space.Distance(point, r.Point), space.Distance(point, e.points[space.Closest(e.points, point)])
	if beyond < before {
		estimate.Median = value
	}
	if beyond < cliffReach*before {
		estimate.Lower, estimate.Upper = min(estimate.Lower, value), max(estimate.Upper, value)
	}
	return estimate
}

// Under returns the fit for a question with these limits. Its Works counts the outlying records as
// failures, unless the limits rule out every one of their cells anyway.
func (f *Fit) Under(limits []Range) *Fit {
	if len(f.Outliers) == 0 {
		return f
	}
	safe := slices.Repeat([]float64{1}, len(f.Outliers))
	for k, e := range f.Emulators[1:] {
		forecast, bounds := e.Posterior.Predict(PointsOf(f.Outliers)), e.Scale(limits[k+1])
		for i, r := range f.Outliers {
			if safe[i] *= forecast.At(i).Between(bounds.Lo, bounds.Hi); !e.Noisy && r.Short == 0 && !slices.Contains(e.Omitted, r) && !limits[k+1].Holds(r.Means[e.Name]) {
				safe[i] = 0
			}
		}
	}
	if floats.Sum(safe) < explained && !f.pooled {
		return f
	}
	under := *f
	under.Works, under.Walls = f.standing, slices.Concat(f.Failed, CellsOf(f.Outliers))
	return &under
}

// ranks returns the chance that the emulator gives to a value below each record's. A noisy value
// first moves towards the prediction by as much as noise explains.
func (e *Emulator) ranks(records []*Record) []float64 {
	forecast, ranks := e.Posterior.Predict(PointsOf(records)), make([]float64, len(records))
	for i, r := range records {
		belief, level, noise := forecast.At(i), e.Warp.Apply(r.Means[e.Name]), surprise*e.NoiseAt(r.Point)
		ranks[i] = belief.Between(math.Inf(-1), min(max(belief.Mean(), level-noise), level+noise))
	}
	return ranks
}

// outliers returns the records beyond a cliff of the objective: penalties, and the low values that the
// others cannot account for. What is low and what is unsafe depends on the question, so a fit for
// several has only penalties.
func (p *Plan) outliers(ctx context.Context, metrics []Metric, records []*Record, rng *rand.Rand) ([]*Record, error) {
	if !p.Irregular {
		return nil, nil
	}
	objective := metrics[0]
	unsafe := func(r *Record) bool {
		return slices.ContainsFunc(metrics, func(m Metric) bool { return !m.Focus.Holds(r.Means[m.Name]) })
	}
	worst := func(r *Record) float64 { return slices.Min(list.Map(r.Values(objective.Name), objective.Signed)) }
	ranked := slices.SortedStableFunc(slices.Values(records), func(a, b *Record) int { return cmp.Compare(worst(b), worst(a)) })
	values := list.Map(ranked, worst)
	n, best := len(values), slices.IndexFunc(ranked, func(r *Record) bool { return !unsafe(r) })
	// Values that differ are results, however far off, while the best safe one is among them.
	for cut := penalties(values); cut < n && (best < cut || values[cut] == values[n-1]); cut = penalties(values[:n]) {
		n = cut
	}
	if p.Several || best < 0 || best >= n {
		return ranked[n:], nil
	}
	cut := widestGap(values[:n])
	if cut <= best || values[cut-1]-values[cut] < suspectGap*(values[0]-values[cut-1]) {
		cut = n
	}
	suspects := fullRuns(slices.Concat(list.Filter(ranked[best:cut], unsafe), ranked[cut:n]))
	trusted := list.Head(without(without(records, ranked[n:]), suspects), probeCells)
	if len(suspects) == 0 || len(trusted) < fewestTrusted {
		return ranked[n:], nil
	}
	probe, err := p.emulate(ctx, objective, trusted, Average{Members: minMembers}, rng)
	if err != nil || probe.Flat {
		return ranked[n:], err
	}
	if first := slices.IndexFunc(probe.ranks(suspects), func(below float64) bool { return below < cliffChance }); first >= 0 {
		return slices.Concat(suspects[first:], ranked[n:]), nil
	}
	return ranked[n:], nil
}

// fullRuns leaves out the short ones, whose sampling error would pass for a jump.
func fullRuns(records []*Record) []*Record {
	return list.Filter(records, func(r *Record) bool { return r.Short == 0 })
}

// widestGap returns the index that follows the widest gap among falling values, or 0 if there is one value.
func widestGap(values []float64) (cut int) {
	for i := 1; i < len(values); i++ {
		if cut == 0 || values[i-1]-values[i] > values[cut-1]-values[cut] {
			cut = i
		}
	}
	return cut
}

// penalties returns the index from which falling values are no results but penalties: far off the scale of
// the others, or well off it and all the same.
func penalties(values []float64) int {
	n, cut := len(values), widestGap(values)
	if cut == 0 {
		return n
	}
	gap, scale := values[cut-1]-values[cut], max(values[0]-values[cut-1], math.Abs(values[cut-1]))
	if same := cut < n-1 && values[cut] == values[n-1]; scale > 0 && (gap > penaltyRatio*scale && cut > 1 || gap > scale && same) {
		return cut
	}
	return n
}

func without(records, others []*Record) []*Record {
	if len(others) == 0 {
		return records
	}
	out := map[*Record]bool{}
	for _, r := range others {
		out[r] = true
	}
	return list.Filter(records, func(r *Record) bool { return !out[r] })
}
