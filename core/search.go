package core

import (
	"cmp"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Search is a checked problem with its strategy.
type Search struct {
	plan        *plan
	space       *space.Space
	constraints []Constraint
}

// New returns the search, or a *FieldError for the first thing that is wrong with its input.
func New(p Problem, s Strategy) (*Search, error) {
	plan, err := newPlan(p, s)
	if err != nil {
		return nil, public(err)
	}
	return &Search{plan: plan, space: plan.emulation.Space, constraints: slices.Clone(p.Constraints)}, nil
}

// BatchSize returns the number of cells in a round.
func (s *Search) BatchSize() int { return s.plan.strategy.BatchSize }

// CellCount returns the number of cells, or 0 if a parameter is continuous.
func (s *Search) CellCount() int { return s.space.Size() }

// CellAt returns cell i, for i from 0 up to CellCount. The last parameter changes fastest, and the
// labels that an OnlyFor names slowest.
func (s *Search) CellAt(i int) Cell { return Cell(s.space.Cell(i)) }

// Levels returns the sorted values that a parameter takes, or nil if it is continuous.
func (s *Search) Levels(parameter int) []float64 { return slices.Clone(s.space.Axes[parameter].Levels) }

// Locate returns the cell that values stand for, so that 0.30000000000000004 becomes 0.3, or a
// *FieldError if there is none. Two located cells are the same exactly if their values are equal.
func (s *Search) Locate(values Cell) (Cell, error) {
	cell, err := s.space.Locate(values)
	return Cell(cell), public(err)
}

// Has reports whether a parameter exists in a cell, as one with OnlyFor may not.
func (s *Search) Has(cell Cell, parameter int) bool { return s.space.Has(space.Cell(cell), parameter) }

// Label returns the value that stands for a label in a cell, or a *FieldError with the nearest label.
func (s *Search) Label(parameter int, text string) (float64, error) {
	value, err := s.space.Axes[parameter].Label(text)
	return value, public(err)
}

// Check returns a *FieldError if the search cannot use an observation.
func (s *Search) Check(o Observation) error {
	if stage := s.plan.summarization; stage != nil {
		b, err := s.block(o)
		if err == nil {
			err = stage.Check(b.Series)
		}
		return public(err)
	}
	_, err := s.run(o)
	return public(err)
}

// run returns one without a cell if that is too far off the grid to say anything.
func (s *Search) run(o Observation) (run emulate.Run, err error) {
	if len(o.Series) > 0 {
		return run, fault.In("series", "are given, but the study has no statistics; add formulas for its metrics, or report the metrics")
	}
	run = emulate.Run{Metrics: o.Metrics, StandardErrors: o.StandardErrors}
	if run.Cell, err = s.space.Locate(o.Cell); err != nil && o.OffGrid {
		run.Cell, err = s.space.Outside(o.Cell)
		run.OffGrid = true
	}
	short, badLength := s.short(o.Iterations)
	run.Short = short
	return run, cmp.Or(err, badLength, run.Check(s.plan.emulation.Metrics))
}

// short returns the iterations of a short run, and 0 for a full one.
func (s *Search) short(iterations int) (int, error) {
	switch full := s.plan.emulation.Full; {
	case iterations == 0 || iterations == full:
		return 0, nil
	case full == 0:
		return 0, fault.In("iterations", "is %d, but the study has no iterations", iterations)
	case iterations < 0 || iterations > full:
		return 0, fault.In("iterations", "is %d; it must be from 1 to the %d of a full run", iterations, full)
	}
	return iterations, nil
}

// locateAll finds the cells of a list, and names the list and the index of one that is bad.
func locateAll(field string, values []Cell, locate func([]float64) (space.Cell, error)) ([]space.Cell, error) {
	cells := make([]space.Cell, len(values))
	for i := range values {
		var err error
		if cells[i], err = locate(values[i]); err != nil {
			return nil, public(fault.Within(err, "%s[%d]", field, i))
		}
	}
	return cells, nil
}

func publicCell(c space.Cell) Cell { return Cell(slices.Clone(c)) }
