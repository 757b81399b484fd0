package core

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// Locate returns the cell that values stand for, so that 0.30000000000000004 becomes 0.3, or a
// *FieldError if there is none. Two located cells are the same exactly if their values are equal.
func (s *Search) Locate(values Cell) (Cell, error) { return locate(s.space, s.parameters, values) }

func locate(s *space.Space, parameters []Parameter, values Cell) (Cell, error) {
	if err := checkValues(parameters, values); err != nil {
		return nil, err
	}
	cell := make(Cell, len(values))
	for d, axis := range s.Axes {
		var ok bool
		if cell[d], ok = axis.Snap(values[d]); ok {
			continue
		}
		if values[d] < axis.Min || values[d] > axis.Max {
			return nil, outside(parameters[d], axis, values[d])
		}
		return nil, bad(parameters[d].field(), "is %s, which is off the grid; the nearest level is %s", number(values[d]), number(cell[d]))
	}
	if !s.Allows(cell) {
		return nil, bad("parameters", "are %s, which is not one of the study's points", describe(parameters, cell))
	}
	return cell, nil
}

// locateAll locates cells, naming the list and the index of one that is bad.
func (s *Search) locateAll(field string, cells []Cell) ([][]float64, error) {
	located := make([][]float64, len(cells))
	for i, values := range cells {
		cell, err := s.Locate(values)
		if err != nil {
			return nil, within(err, "%s[%d]", field, i)
		}
		located[i] = cell
	}
	return located, nil
}

// place is like locateAll, but also accepts points between the levels.
func (s *Search) place(points []Cell) ([][]float64, error) {
	placed := make([][]float64, len(points))
	for i, values := range points {
		if err := checkValues(s.parameters, values); err != nil {
			return nil, within(err, "points[%d]", i)
		}
		placed[i] = slices.Clone(values)
		for d, axis := range s.space.Axes {
			if v, ok := axis.Snap(values[d]); ok {
				placed[i][d] = v
			} else if values[d] < axis.Min || values[d] > axis.Max {
				return nil, within(outside(s.parameters[d], axis, values[d]), "points[%d]", i)
			}
		}
	}
	return placed, nil
}

func outside(p Parameter, axis space.Axis, v float64) error {
	return bad(p.field(), "is %s, outside its range of %s to %s", number(v), number(axis.Min), number(axis.Max))
}

func (p Parameter) field() string { return fmt.Sprintf("parameters[%q]", p.Name) }

func checkValues(parameters []Parameter, values Cell) error {
	if len(values) != len(parameters) {
		return bad("parameters", "has %d values for %d parameters", len(values), len(parameters))
	}
	for d := range values {
		if checkNumber("", &values[d]) != nil {
			return checkNumber(parameters[d].field(), &values[d])
		}
	}
	return nil
}

func describe(parameters []Parameter, cell Cell) string {
	parts := make([]string, len(cell))
	for d, v := range cell {
		parts[d] = parameters[d].Name + "=" + number(v)
	}
	return strings.Join(parts, ", ")
}

// Check returns a *FieldError if the search cannot use an observation.
func (s *Search) Check(o Observation) error {
	if _, err := s.Locate(o.Cell); err != nil {
		return err
	}
	for _, output := range s.outputs {
		if _, ok := o.Metrics[output.Name]; !ok {
			return bad(fmt.Sprintf("metrics[%q]", output.Name), "is missing; the metrics given are %q", slices.Sorted(maps.Keys(o.Metrics)))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(o.Metrics)) {
		if v := o.Metrics[name]; math.IsNaN(v) || math.IsInf(v, 0) {
			return bad(fmt.Sprintf("metrics[%q]", name), "is %s; report the run as failed instead", number(v))
		} else if checkNumber("", &v) != nil {
			return checkNumber(fmt.Sprintf("metrics[%q]", name), &v)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(o.StandardErrors)) {
		field, v := fmt.Sprintf("standard_errors[%q]", name), o.StandardErrors[name]
		if _, ok := o.Metrics[name]; !ok {
			return bad(field, "is %s, but there is no such metric", number(v))
		}
		if err := checkNotNegative(field, &v); err != nil {
			return err
		}
	}
	return nil
}
