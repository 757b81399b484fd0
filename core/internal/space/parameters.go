package space

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/fault"
)

// A Parameter is stepped (Min, Max and Step), listed (Values), continuous (Min and Max) or labelled.
type Parameter struct {
	Name           string
	Min, Max, Step *float64
	Values         []float64
	Labels         []string
	Integer, Log   bool
	OnlyFor        *OnlyFor

	presence *presence
}

// Build checks parameters, and the points of a ragged grid if there are any, and returns their
// space: the cells that meet the conditions.
func Build(parameters []Parameter, points []Cell, conditions ...string) (*Space, error) {
	s, err := build(slices.Clone(parameters), points)
	if err == nil {
		s, err = s.divided()
	}
	if err != nil || len(conditions) == 0 {
		return s, err
	}
	return s.under(conditions)
}

// build counts the cells before it allocates any.
func build(parameters []Parameter, points []Cell) (*Space, error) {
	if n := len(parameters); n == 0 || n > maxParameters {
		return nil, fault.In("parameters", "has %d entries; a study needs 1 to %d", n, maxParameters)
	}
	cells, labels := 1.0, 0
	for i, p := range parameters {
		if labels += len(p.Labels); labels > maxLabels {
			return nil, fault.In(fmt.Sprintf("parameters[%d].labels", i), "brings the study to %d labels, and the limit is %d", labels, maxLabels)
		}
		if err := cmp.Or(p.checkLabels(), p.check(len(points) > 0), p.checkKind(p.numbers())); err != nil {
			return nil, fault.Within(err, "parameters[%d]", i)
		}
		if j := slices.IndexFunc(parameters, func(q Parameter) bool { return q.Name == p.Name }); j < i {
			return nil, fault.In(fmt.Sprintf("parameters[%d].name", i), "is %q, as is that of parameters[%d]", p.Name, j)
		}
		levels := max(float64(len(p.Values)+len(p.Labels)), 1)
		if p.Step != nil {
			levels = stepCount(*p.Min, *p.Max, *p.Step)
		}
		if p.OnlyFor == nil || levels > maxCells { // Others are counted with their variants.
			cells *= levels
		}
	}
	resolved, err := presences(parameters)
	if err != nil {
		return nil, err
	}
	for i := range parameters {
		parameters[i].presence = resolved[i]
	}
	if len(points) > 0 {
		return buildRagged(parameters, points)
	}
	if cells > maxCells {
		return nil, tooManyCells(cells)
	}
	axes := make([]Axis, len(parameters))
	for i, p := range parameters {
		if p.Integer && p.Step == nil && p.Min != nil { // Whole steps make a grid, unless it is too large.
			p.Min, p.Max = new(math.Ceil(*p.Min)), new(math.Floor(*p.Max))
			if levels := *p.Max - *p.Min + 1; levels <= maxWholeLevels && cells*levels <= maxCells {
				p.Step, cells = new(1.0), cells*levels
			}
		}
		if axes[i] = p.describe(p.axis()); len(axes[i].Levels) < len(p.Values) {
			return nil, fault.In(fmt.Sprintf("parameters[%d].values", i), "has %s more than once", fault.Number(repeated(p.Values)))
		}
	}
	return New(axes), nil
}

func tooManyCells(cells float64) error {
	return fault.In("parameters", "make a grid of %s cells, and the limit is %d; use larger steps, or leave out step to make a parameter continuous", fault.Number(cells), maxCells)
}

// repeated returns the value that is closest to another.
func repeated(values []float64) (value float64) {
	sorted, least := slices.Sorted(slices.Values(values)), math.Inf(1)
	for i, v := range sorted[1:] {
		if gap := v - sorted[i]; gap < least {
			value, least = Tidy(v), gap
		}
	}
	return value
}

func (p Parameter) check(ragged bool) error {
	ranged := p.Min != nil || p.Max != nil || p.Step != nil
	if err := cmp.Or(fault.CheckNumber("min", p.Min), fault.CheckNumber("max", p.Max), fault.CheckNumber("step", p.Step)); err != nil {
		return err
	}
	for i, v := range p.Values {
		if !fault.Usable(v) {
			return fault.CheckNumber(fmt.Sprintf("values[%d]", i), &v)
		}
	}
	switch {
	case p.Name == "":
		return fault.In("name", "is empty")
	case ragged && (ranged || len(p.Values) > 0):
		return fault.In("name", "is %q, which has a range or values; in a study with points, parameters carry only names", p.Name)
	case ranged && len(p.Values) > 0:
		return fault.In("values", "of %q cannot be combined with min, max or step", p.Name)
	case ragged || len(p.Values)+len(p.Labels) > 0:
		return nil
	case p.Min == nil:
		return fault.In("min", "of %q is missing; give min and max, or values, or labels, or list the study's points", p.Name)
	case p.Max == nil:
		return fault.In("max", "of %q is missing; give min and max, or values", p.Name)
	case *p.Min > *p.Max:
		return fault.In("min", "of %q is %s, above its max of %s", p.Name, fault.Number(*p.Min), fault.Number(*p.Max))
	case p.Step != nil && *p.Step <= 0:
		return fault.In("step", "of %q is %s; it must be above 0, or left out for a continuous parameter", p.Name, fault.Number(*p.Step))
	}
	return nil
}

// numbers returns the values that the user wrote, and that the parameter's own must be like.
func (p Parameter) numbers() []float64 {
	switch {
	case p.Min == nil:
		return p.Values
	case p.Step != nil:
		return []float64{*p.Min, *p.Min + *p.Step}
	case p.Integer && p.Max != nil && math.Ceil(*p.Min) <= *p.Max:
		return []float64{math.Ceil(*p.Min)}
	}
	return []float64{*p.Min}
}

// checkKind refuses values that do not suit an integer or a logarithm.
func (p Parameter) checkKind(values []float64) error {
	for _, v := range values {
		if p.Log && v <= 0 {
			return fault.In("scale", "of %q is logarithmic, but its values reach %s; they must be above 0", p.Name, fault.Number(v))
		}
		if p.Integer && (v != math.Trunc(v) || math.Abs(v) > 1<<53) {
			return fault.In("integer", "is set for %q, but its value %s is not a whole number of at most 2^53", p.Name, fault.Number(v))
		}
	}
	return nil
}

// describe gives an axis the parameter's name and kind.
func (p Parameter) describe(a Axis) Axis {
	a.Name, a.Log, a.Integer, a.presence = p.Name, p.Log, p.Integer, p.presence
	if len(p.Labels) > 0 {
		a.Labels = slices.Clone(p.Labels)
	}
	return a
}

func (p Parameter) axis() Axis {
	switch {
	case len(p.Labels) > 0:
		return Stepped(0, float64(len(p.Labels)-1), 1)
	case len(p.Values) > 0:
		return Listed(p.Values)
	case p.Step != nil:
		return Stepped(*p.Min, *p.Max, *p.Step)
	case Tidy(*p.Min) >= Tidy(*p.Max):
		return Listed([]float64{*p.Min})
	}
	return Axis{Min: Tidy(*p.Min), Max: Tidy(*p.Max)}
}

func buildRagged(parameters []Parameter, points []Cell) (*Space, error) {
	if len(points) > maxPoints {
		return nil, fault.In("points", "has %d entries, and the limit is %d", len(points), maxPoints)
	}
	axes := make([]Axis, len(parameters))
	for d, p := range parameters {
		axes[d] = p.describe(Axis{})
	}
	for i, point := range points {
		if err := checkValues(axes, canonical(axes, point)); err != nil {
			return nil, fault.Within(err, "points[%d]", i)
		}
	}
	s := ragged(axes, points)
	for d, p := range parameters {
		if err := p.checkKind(s.Axes[d].Levels); err != nil {
			return nil, fault.Within(err, "parameters[%d]", d)
		}
	}
	if s.Size() == len(points) {
		return s, nil
	}
	seen := map[string]int{}
	for i, point := range points {
		cell, _ := s.Locate(point)
		if j, ok := seen[cell.Key()]; ok {
			return nil, fault.In(fmt.Sprintf("points[%d]", i), "is %s, as is points[%d]", s.Describe(cell), j)
		}
		seen[cell.Key()] = i
	}
	return s, nil
}
