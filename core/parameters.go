package core

import (
	"fmt"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/space"
)

const (
	maxParameters = 20
	maxCells      = 10_000_000
	maxPoints     = 200_000
)

// newSpace checks the parameters and points, and builds their space. It counts the cells before
// it allocates any.
func newSpace(p Problem) (*space.Space, error) {
	if n := len(p.Parameters); n == 0 || n > maxParameters {
		return nil, bad("parameters", "has %d entries; a study needs 1 to %d", n, maxParameters)
	}
	cells := 1.0
	for i, parameter := range p.Parameters {
		if err := parameter.check(len(p.Points) > 0); err != nil {
			return nil, within(err, "parameters[%d]", i)
		}
		if j := slices.IndexFunc(p.Parameters, func(q Parameter) bool { return q.Name == parameter.Name }); j < i {
			return nil, bad(fmt.Sprintf("parameters[%d].name", i), "is %q, as is that of parameters[%d]", parameter.Name, j)
		}
		if cells *= max(float64(len(parameter.Values)), 1); parameter.Step != nil {
			cells *= space.StepCount(*parameter.Min, *parameter.Max, *parameter.Step)
		}
	}
	if len(p.Points) > 0 {
		return newRaggedSpace(p)
	}
	if cells > maxCells {
		return nil, bad("parameters", "make a grid of %s cells, and the limit is %d; use larger steps, or leave out step to make a parameter continuous", number(cells), maxCells)
	}
	axes := make([]space.Axis, len(p.Parameters))
	for i, parameter := range p.Parameters {
		axes[i] = parameter.axis()
		if len(axes[i].Levels) < len(parameter.Values) {
			return nil, bad(fmt.Sprintf("parameters[%d].values", i), "has %s more than once", number(repeated(parameter.Values)))
		}
	}
	return space.New(axes), nil
}

// repeated returns the value that is closest to another.
func repeated(values []float64) (value float64) {
	sorted, least := slices.Sorted(slices.Values(values)), math.Inf(1)
	for i, v := range sorted[1:] {
		if gap := v - sorted[i]; gap < least {
			value, least = space.Tidy(v), gap
		}
	}
	return value
}

func (p Parameter) check(ragged bool) error {
	ranged := p.Min != nil || p.Max != nil || p.Step != nil
	if err := first(checkNumber("min", p.Min), checkNumber("max", p.Max), checkNumber("step", p.Step)); err != nil {
		return err
	}
	for i, v := range p.Values {
		if checkNumber("", &v) != nil {
			return checkNumber(fmt.Sprintf("values[%d]", i), &v)
		}
	}
	switch {
	case p.Name == "":
		return bad("name", "is empty")
	case ragged && (ranged || len(p.Values) > 0):
		return bad("name", "is %q, which has a range or values; in a study with points, parameters carry only names", p.Name)
	case ranged && len(p.Values) > 0:
		return bad("values", "of %q cannot be combined with min, max or step", p.Name)
	case ragged || len(p.Values) > 0:
		return nil
	case p.Min == nil:
		return bad("min", "of %q is missing; give min and max, or values, or list the study's points", p.Name)
	case p.Max == nil:
		return bad("max", "of %q is missing; give min and max, or values", p.Name)
	case *p.Min > *p.Max:
		return bad("min", "of %q is %s, above its max of %s", p.Name, number(*p.Min), number(*p.Max))
	case p.Step != nil && *p.Step <= 0:
		return bad("step", "of %q is %s; it must be above 0, or left out for a continuous parameter", p.Name, number(*p.Step))
	}
	return nil
}

func (p Parameter) axis() space.Axis {
	switch {
	case len(p.Values) > 0:
		return space.Listed(p.Values)
	case p.Step != nil:
		return space.Stepped(*p.Min, *p.Max, *p.Step)
	case space.Tidy(*p.Min) >= space.Tidy(*p.Max):
		return space.Listed([]float64{*p.Min})
	}
	return space.Axis{Min: space.Tidy(*p.Min), Max: space.Tidy(*p.Max)}
}

func newRaggedSpace(p Problem) (*space.Space, error) {
	if len(p.Points) > maxPoints {
		return nil, bad("points", "has %d entries, and the limit is %d", len(p.Points), maxPoints)
	}
	cells := make([][]float64, len(p.Points))
	for i, point := range p.Points {
		if err := checkValues(p.Parameters, point); err != nil {
			return nil, within(err, "points[%d]", i)
		}
		cells[i] = point
	}
	s := space.Ragged(cells)
	if s.Size() == len(cells) {
		return s, nil
	}
	seen := map[string]int{}
	for i, point := range p.Points {
		cell, _ := locate(s, p.Parameters, point)
		if j, ok := seen[space.Key(cell)]; ok {
			return nil, bad(fmt.Sprintf("points[%d]", i), "is %s, as is points[%d]", describe(p.Parameters, cell), j)
		}
		seen[space.Key(cell)] = i
	}
	return s, nil
}
