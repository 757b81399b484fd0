// Package emulate is the second stage of the search. It turns runs into a posterior for each
// metric. It does not judge cells: it knows of no incumbent, and of a limit only as a value that
// a metric's scale has to resolve.
package emulate

import (
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/warp"
)

// A Plan says what to emulate, and how.
type Plan struct {
	Space *space.Space
	// Metrics has the objective first.
	Metrics   []Metric
	Estimator Estimator
	// SimpleKriging takes the fitted trends as known.
	SimpleKriging bool
	// FindNoise makes a metric noisy once repeats of a cell disagree.
	FindNoise bool
	// Design returns the InitialSize cells, or fewer, with which the search starts.
	Design      func() space.Design
	InitialSize int
	Random      random.Source
}

// A Fit is what the runs say about every cell.
type Fit struct {
	Space   *space.Space
	Records []*Record    // the most relevant first
	Failed  []space.Cell // sorted, and without those that have a record
	Runs    int
	// Emulators has one for each metric of the plan. It is empty without records.
	Emulators []*Emulator
	// Works emulates whether a run gives metrics at all: above 0 if so. It is nil while none has failed.
	Works *Emulator
	// Noisy says that some metric is.
	Noisy bool
	// TooEarly says that too little is known for the emulators to rule any cell out, and Failing
	// that runs have failed all over the space.
	TooEarly, Failing bool
	// Futile says that so many runs have failed that a space without an end of cells is given up.
	Futile bool
	// Random has streams that change as the history grows.
	Random random.Source
}

// Fit emulates the metrics from records, as Gather orders them, and the cells that failed.
func (p *Plan) Fit(ctx context.Context, records []*Record, failed []space.Cell) (*Fit, error) {
	f, tried := &Fit{Space: p.Space, Records: records}, space.Set{}
	for _, r := range records {
		tried.Add(r.Cell)
		f.Runs += len(r.Runs)
	}
	f.Failed = tried.Fresh(failed)
	slices.SortFunc(f.Failed, slices.Compare)
	f.Random = p.Random.With(f.Runs, len(f.Failed))
	f.Futile = p.Space.Continuous() && len(f.Failed) >= space.ManyCells+failuresEach*len(records) &&
		len(p.Design().Gaps(p.Space.Points(f.Tried()))) == 0
	f.Failing = f.Futile || p.covers(p.Space.Points(f.Failed), space.ManyCells)
	f.TooEarly = !f.Failing && (len(records) < len(p.Space.Varying)+spareCells || len(tried) < p.InitialSize ||
		len(p.Design().Gaps(p.Space.Points(f.Tried()))) > 0)
	if len(records) == 0 {
		f.Noisy = slices.ContainsFunc(p.Metrics, func(m Metric) bool { return m.Noisy })
		return f, nil
	}
	for i, m := range p.withNoiseFound(records) {
		e, err := p.emulate(ctx, m, records, p.Estimator, f.Random.For(random.Emulator, i))
		if err != nil {
			return nil, err
		}
		f.Emulators, f.Noisy = append(f.Emulators, e), f.Noisy || e.Noisy
	}
	var err error
	if len(f.Failed) > 0 {
		f.Works, err = p.emulateFailure(ctx, f)
	}
	return f, err
}

// Tried returns the simulated and the failed cells.
func (f *Fit) Tried() []space.Cell { return slices.Concat(CellsOf(f.Records), f.Failed) }

// Distinct leaves out the second emulator of an objective that is also constrained.
func (f *Fit) Distinct() []*Emulator {
	return list.Filter(f.Emulators, func(e *Emulator) bool { return e.Objective || e.Name != f.Emulators[0].Name })
}

func (p *Plan) covers(points []space.Point, many int) bool {
	return p.Space.CoveredBy(points, many, p.Random.For(random.Design))
}

// emulateFailure treats failure like a metric of 1 or -1 with a large nugget. A lone failure then
// casts little doubt on its neighbours, while a region of them is ruled out.
func (p *Plan) emulateFailure(ctx context.Context, f *Fit) (*Emulator, error) {
	var outcomes []*Record
	for i := range max(len(f.Records), len(f.Failed)) {
		if i < len(f.Records) {
			outcomes = append(outcomes, &Record{Point: f.Records[i].Point, Means: map[string]float64{"": 1}})
		}
		if i < len(f.Failed) {
			outcomes = append(outcomes, &Record{Point: p.Space.Point(f.Failed[i]), Means: map[string]float64{"": -1}})
		}
	}
	works := Metric{Trend: gp.Constant, Transform: warp.Linear, Focus: Range{0, math.Inf(1)}}
	return p.emulate(ctx, works, outcomes, Average{Rough: true}, f.Random.For(random.Emulator, -1))
}
