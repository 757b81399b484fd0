package space

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core/internal/fault"
)

// Locate returns the cell that values stand for, or says why there is none. It heeds no value for a
// parameter that the cell lacks.
func (s *Space) Locate(values []float64) (Cell, error) {
	values = canonical(s.axes, values)
	if err := checkValues(s.Axes, values); err != nil {
		return nil, err
	}
	cell := make(Cell, len(values))
	for d, a := range s.Axes {
		var ok bool
		if cell[d], ok = a.Snap(values[d]); ok {
			continue
		}
		if err := a.checkRange(values[d]); err != nil {
			return nil, err
		}
		return nil, fault.In(a.field(), "is %s, which is off the grid; the nearest level is %s", fault.Number(values[d]), fault.Number(cell[d]))
	}
	for _, c := range s.conditions {
		if !c.holds(cell) && s.applies(c, cell) {
			return nil, fault.In("parameters", "are %s, which breaks the condition %q", s.Describe(cell), c.text)
		}
	}
	if !s.Allows(cell) {
		return nil, fault.In("parameters", "are %s, which is not one of the study's points", s.Describe(cell))
	}
	return cell, nil
}

// Place is like Locate, but accepts any values within the ranges.
func (s *Space) Place(values []float64) (Cell, error) {
	values = canonical(s.axes, values)
	if err := checkValues(s.Axes, values); err != nil {
		return nil, err
	}
	cell := Cell(slices.Clone(values))
	for d, a := range s.Axes {
		if v, ok := a.Snap(values[d]); ok {
			cell[d] = v
		} else if err := a.checkRange(values[d]); err != nil {
			return nil, err
		}
	}
	return cell, nil
}

// Outside is like Place, but accepts numbers beyond the ranges. It returns nil for values that say
// nothing of the space: far beyond it, or unlike a parameter that has only one value.
func (s *Space) Outside(values []float64) (Cell, error) {
	values = canonical(s.axes, values)
	if err := checkValues(s.Axes, values); err != nil {
		return nil, err
	}
	cell := Cell(slices.Clone(values))
	for d, a := range s.Axes {
		if v, ok := a.Snap(values[d]); ok {
			cell[d] = v
		} else if a.Max == a.Min || a.Labels != nil || !(math.Abs(a.share(values[d])-0.5) <= farOutside+0.5) {
			return nil, nil
		}
	}
	return cell, nil
}

// Describe writes a cell for a message.
func (s *Space) Describe(cell Cell) string {
	var parts []string
	for d, v := range cell {
		if s.Has(cell, d) {
			parts = append(parts, s.Axes[d].Name+"="+s.Axes[d].Text(v))
		}
	}
	return strings.Join(parts, ", ")
}

func (a Axis) field() string { return fmt.Sprintf("parameters[%q]", a.Name) }

// checkRange is for a value that stands for none of the axis's.
func (a Axis) checkRange(v float64) error {
	if a.Labels != nil {
		return fault.In(fmt.Sprintf("labels[%q]", a.Name), "is %q, which none of the study's points has", a.Text(v))
	}
	if v < a.Min || v > a.Max {
		return fault.In(a.field(), "is %s, outside its range of %s to %s", fault.Number(v), fault.Number(a.Min), fault.Number(a.Max))
	}
	return nil
}

func checkValues(axes []Axis, values []float64) error {
	if len(values) != len(axes) {
		return fault.In("parameters", "has %d values for %d parameters", len(values), len(axes))
	}
	for d, v := range values {
		if !fault.Usable(v) {
			return fault.CheckNumber(axes[d].field(), &v)
		}
		if labels := axes[d].Labels; labels != nil && (v != math.Trunc(v) || v < 0 || int(v) >= len(labels)) {
			return fault.In(axes[d].field(), "is %s, which is not the index of one of its %d labels", fault.Number(v), len(labels))
		}
	}
	return nil
}
