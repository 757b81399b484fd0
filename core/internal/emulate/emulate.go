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
	// Irregular allows for caps, cliffs and penalties. Several says that the fit serves more than one
	// question, and Pooled that a rule is judged from more than one cell.
	Irregular, Several, Pooled bool
	// Choices has the axes of labels, variants and models.
	Choices []int
	// Design returns the InitialSize cells, or fewer, with which the search starts.
	Design      func() space.Design
	InitialSize int
	// Full is the number of futures of a full run, or 0 if there are no short ones.
	Full   int
	Random random.Source
}

// A Fit is what the runs say about every cell.
type Fit struct {
	Space *space.Space
	// Evidence has all records, the most relevant first. Records has those that can be an answer:
	// of full runs, at cells of the space.
	Evidence, Records []*Record
	// Failed and Abandoned are sorted, and without the cells of Records. Only a failure is evidence.
	Failed, Abandoned []space.Cell
	Outages           []Outage
	Runs              int
	// Full is the plan's. Cost is that of the runs at cells of the space, in full runs.
	Full int
	Cost float64
	// Resolution is the Monte Carlo error of the objective in a full run, if that is known.
	Resolution float64
	// Emulators has one for each metric of the plan. It is empty without evidence.
	Emulators []*Emulator
	// Works emulates whether a run gives metrics at all: above 0 if so. It is nil while none has failed.
	Works *Emulator
	// Walls are the cells that Works takes to have failed.
	Walls []space.Cell
	// Outliers has the records that some emulator omits.
	Outliers []*Record
	// ManyTies is the number of cells that must agree before the objective is taken to be constant.
	ManyTies int
	// Noisy says that some metric is.
	Noisy bool
	// TooEarly says that too little is known for the emulators to rule any cell out, and Failing
	// that runs have failed all over the space.
	TooEarly, Failing bool
	// Futile says that so many runs have given nothing that a space without an end of cells is given up.
	Futile bool
	// Random has streams that change as the history grows.
	Random random.Source

	standing *Emulator // Works, with the outlying records as failures
	pooled   bool
}

// Fit emulates the metrics from records, as Gather orders them, and the cells that failed. Abandoned
// cells are not to be run, and nothing is known of them.
func (p *Plan) Fit(ctx context.Context, records []*Record, failed []space.Cell, abandoned ...space.Cell) (*Fit, error) {
	f, tried := &Fit{Space: p.Space, Evidence: records, Records: list.Filter(records, (*Record).conclusive), Full: p.Full}, space.Set{}
	for _, r := range records {
		if f.Runs += len(r.Runs); !r.OffGrid {
			f.Cost += float64(len(r.Runs)) * f.CostOf(r.Short)
		}
	}
	tried.Add(CellsOf(f.Records)...)
	f.Failed, f.Abandoned = tried.Fresh(failed), tried.Fresh(abandoned)
	slices.SortFunc(f.Failed, slices.Compare)
	slices.SortFunc(f.Abandoned, slices.Compare)
	f.Walls, f.ManyTies, f.pooled = f.Failed, p.manyTies(), p.Pooled
	f.Outages = p.outages(f)
	f.Random = p.Random.With(f.Runs, len(f.Failed))
	f.Futile = p.Space.Continuous() && len(f.Failed)+len(f.Abandoned) >= space.ManyCells+failuresEach*len(records) &&
		len(p.Design().Gaps(p.Space.Points(f.Seen()))) == 0
	f.Failing = f.Futile || p.covers(p.Space.Points(f.Failed), space.ManyCells)
	f.TooEarly = !f.Failing && (len(records) < len(p.Space.Varying)+spareCells || len(f.Seen()) < p.InitialSize ||
		len(p.Design().Gaps(p.Space.Points(f.Seen()))) > 0)
	if len(records) == 0 {
		f.Noisy = slices.ContainsFunc(p.Metrics, func(m Metric) bool { return m.Noisy })
		return f, nil
	}
	err := p.emulateAll(ctx, f, p.withErrorsSorted(p.withNoiseFound(records), records))
	if err == nil && len(f.Failed) > 0 {
		f.Works, err = p.emulateFailure(ctx, f, f.Failed)
	}
	if err == nil && len(f.Outliers) > 0 {
		f.standing, err = p.emulateFailure(ctx, f, space.Distinct(slices.Concat(f.Failed, CellsOf(f.Outliers))))
	}
	return f, err
}

// Tried returns the cells that had a full run, failed or were abandoned.
func (f *Fit) Tried() []space.Cell { return slices.Concat(CellsOf(f.Records), f.Failed, f.Abandoned) }

// Seen returns those, and the cells of all other evidence.
func (f *Fit) Seen() []space.Cell {
	return space.Distinct(slices.Concat(f.Tried(), CellsOf(f.Evidence)))
}

// Distinct leaves out the second emulator of an objective that is also constrained.
func (f *Fit) Distinct() []*Emulator {
	return list.Filter(f.Emulators, func(e *Emulator) bool { return e.Objective || e.Name != f.Emulators[0].Name })
}

func (p *Plan) covers(points []space.Point, many int) bool {
	return p.Space.CoveredBy(points, many, p.Random.For(random.Design))
}

// emulateFailure treats failure like a metric of 1 or -1 with a large nugget. A lone failure then
// casts little doubt on its neighbours, while a region of them is ruled out.
func (p *Plan) emulateFailure(ctx context.Context, f *Fit, walls []space.Cell) (*Emulator, error) {
	var outcomes []*Record
	failed := space.Set{}
	failed.Add(walls...)
	worked := failed.Fresh(CellsOf(f.Evidence))
	for i := range max(len(worked), len(walls)) {
		if i < len(worked) {
			outcomes = append(outcomes, &Record{Point: p.Space.Point(worked[i]), Means: map[string]float64{"": 1}})
		}
		if i < len(walls) {
			outcomes = append(outcomes, &Record{Point: p.Space.Point(walls[i]), Means: map[string]float64{"": -1}})
		}
	}
	works := Metric{Trend: gp.Constant, Transform: warp.Linear, Focus: Range{0, math.Inf(1)}}
	if len(walls) > len(f.Failed) {
		works.Focus.Lo = edgeLevel
	}
	return p.emulate(ctx, works, outcomes, Average{Erratic: true}, f.Random.For(random.Emulator, -1))
}
