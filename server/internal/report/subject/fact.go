package subject

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
)

// A CellKey stands for a cell in a map.
type CellKey string

// KeyOf returns the same key for cells that are the [Same].
func KeyOf(cell core.Cell) CellKey {
	key := make([]byte, 0, 8*len(cell))
	for _, v := range cell {
		if v == 0 {
			v = 0 // Negative zero is the same level.
		} else if math.IsNaN(v) {
			v = math.NaN()
		}
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v))
	}
	return CellKey(key)
}

// A Fact is what is known of one cell, from its simulations or from the emulators.
type Fact struct {
	Cell core.Cell
	// Estimates is nil for a cell that is neither simulated nor predicted.
	Estimates map[string]core.Estimate
	// Intervals has the Monte Carlo error of each statistic, at a cell that core has picked out.
	Intervals map[string]core.Estimate
	// Safe is core's verdict at a simulated cell, and goes elsewhere by the medians that are shown.
	Safe bool
	// Simulated says that the cell has a full run, under every model. Partial says that it has runs, but not those.
	Simulated, Partial bool
	// Refuted says that a full run has shown the cell to be unsafe.
	Refuted           bool
	Failed, Plausible bool
	// Unexplored says that runs fail at or around the cell, under some model. Its estimates must not be shown.
	Unexplored bool
	// Models has a rule's fact under each operating model.
	Models []Fact
}

// Breaks reports whether the cell's value of m is beyond a limit.
func (f Fact) Breaks(m *Metric) bool { return !m.Limits.Holds(f.Value(m)) }

// Value returns the cell's value of m, or the median of its prediction.
func (f Fact) Value(m *Metric) float64 { return f.Estimates[m.Name].Median }

// Shown returns the cell's estimate of m for a figure. It is NaN, which leaves a gap, if the cell is unexplored.
func (f Fact) Shown(m *Metric) core.Estimate {
	if f.Unexplored {
		return core.Estimate{Median: math.NaN(), Lower: math.NaN(), Upper: math.NaN()}
	}
	return f.Estimates[m.Name]
}

// Explored leaves out the unexplored cells.
func Explored(facts []Fact) []Fact {
	return seq.Filter(facts, func(f Fact) bool { return !f.Unexplored })
}

// Compare orders two cells by their value of m.
func (m *Metric) Compare(a, b Fact) int { return cmp.Compare(a.Value(m), b.Value(m)) }

// A FactFinder judges cells by a goal.
type FactFinder struct {
	belief        Belief
	goal          Goal
	models        Models
	tried, failed map[CellKey]bool
	// known saves predicting a rule again for each table and map that it is in.
	known map[CellKey]Fact
	// predicting says that enough is known to show the cells that have no runs.
	predicting bool
}

func newFactFinder(belief Belief, g Goal, m Models, e Evidence) FactFinder {
	keys := func(runs []Run) map[CellKey]bool {
		set := map[CellKey]bool{}
		for _, run := range runs {
			set[KeyOf(run.Cell)] = true
		}
		return set
	}
	return FactFinder{belief, g, m, keys(e.Observed), keys(e.Failed), map[CellKey]Fact{}, e.Predicting()}
}

// At returns a fact for each rule, or for each cell of a study without models.
func (s FactFinder) At(ctx context.Context, rules []core.Cell) ([]Fact, error) {
	unknown := seq.Filter(rules, func(rule core.Cell) bool { return s.known[KeyOf(rule)].Cell == nil })
	facts, err := s.predict(ctx, unknown)
	for i, f := range facts {
		s.known[KeyOf(unknown[i])] = f
	}
	if err != nil || len(rules) == 0 {
		return nil, err
	}
	return seq.Each(rules, func(rule core.Cell) Fact { return s.known[KeyOf(rule)] }), nil
}

func (s FactFinder) predict(ctx context.Context, rules []core.Cell) ([]Fact, error) {
	if len(rules) == 0 {
		return nil, nil
	}
	cells := s.models.CellsOf(rules...)
	predictions, err := s.belief.Predict(ctx, cells)
	if errors.Is(err, core.ErrNoObservations) { // The blocks so far have too few futures, or no defined statistic.
		return seq.Each(rules, func(rule core.Cell) Fact { return Fact{Cell: rule} }), nil
	} else if err != nil {
		return nil, err
	}
	facts := make([]Fact, len(cells))
	for i, p := range predictions {
		key := KeyOf(cells[i])
		f := Fact{Cell: cells[i], Estimates: p.Estimates, Simulated: p.Simulated, Partial: s.tried[key] && !p.Simulated, Failed: s.failed[key]}
		if f.Safe, f.Plausible = s.goal.MeetsLimits(p.Estimates), p.Plausible && s.predicting; f.Simulated {
			f.Safe, f.Refuted, f.Plausible = p.Safe, !p.Safe, false
		}
		if !f.Simulated && (p.Unexplored || f.Failed) {
			f.Unexplored, f.Safe = true, false
		}
		facts[i] = f
	}
	if s.models.Used() {
		facts = seq.Each(slices.Collect(slices.Chunk(facts, s.models.Count())), func(cells []Fact) Fact { return s.models.combine(s.goal, cells) })
	}
	for i, f := range facts {
		if !s.predicting && !f.Simulated && !f.Partial {
			facts[i].Estimates = nil
		}
	}
	return facts, nil
}

// FactOf returns the fact of a cell that core has picked out.
func FactOf(c core.SimulatedCell) Fact {
	return Fact{Cell: c.Cell, Estimates: c.Estimates, Intervals: c.Intervals, Simulated: true, Safe: c.Safe}
}

// ValuesOf returns each cell's value of m.
func ValuesOf(facts []Fact, m *Metric) []float64 {
	values := make([]float64, len(facts))
	for i, f := range facts {
		values[i] = f.Value(m)
	}
	return values
}
