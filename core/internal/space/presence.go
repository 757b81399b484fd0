package space

import (
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/fault"
)

// OnlyFor says that a parameter exists only under some labels of another.
type OnlyFor struct {
	Parameter string
	Labels    []string
}

// A presence is an OnlyFor by numbers: the axis with the labels, and their levels.
type presence struct {
	axis   int
	levels []float64
}

// presences returns one for each parameter, which is nil for a parameter that every cell has.
func presences(parameters []Parameter) ([]*presence, error) {
	all, names := make([]*presence, len(parameters)), make([]string, len(parameters))
	for d, p := range parameters {
		names[d] = p.Name
	}
	for d, p := range parameters {
		if p.OnlyFor == nil {
			continue
		}
		var err error
		if all[d], err = p.OnlyFor.resolve(parameters, names); err != nil {
			return nil, fault.Within(err, "parameters[%d].only_for", d)
		}
	}
	for d, p := range all {
		for steps := 0; p != nil; p, steps = all[p.axis], steps+1 {
			if p.axis == d {
				return nil, fault.In(fmt.Sprintf("parameters[%d].only_for.parameter", d), "is %q, which makes %q depend on itself", names[all[d].axis], names[d])
			} else if steps > len(all) { // The circle is among later parameters.
				break
			}
		}
	}
	return all, nil
}

func (o *OnlyFor) resolve(parameters []Parameter, names []string) (*presence, error) {
	p := &presence{axis: slices.Index(names, o.Parameter)}
	switch {
	case p.axis < 0:
		return nil, fault.In("parameter", "is %q, which is not a parameter; the nearest is %q", o.Parameter, Likest(o.Parameter, names))
	case len(parameters[p.axis].Labels) == 0:
		return nil, fault.In("parameter", "is %q, which has no labels; name the parameter whose labels are the variants", o.Parameter)
	case len(o.Labels) == 0:
		return nil, fault.In("labels", "is empty; give the labels of %q under which the parameter exists", o.Parameter)
	}
	known := parameters[p.axis].Labels
	for i, label := range o.Labels {
		level := slices.Index(known, label)
		if level < 0 {
			return nil, fault.In(fmt.Sprintf("labels[%d]", i), "is %q, which is not a label of %q; the nearest is %q", label, o.Parameter, Likest(label, known))
		}
		p.levels = append(p.levels, float64(level))
	}
	return p, nil
}

// Has reports whether the parameter of axis d exists in a cell. If not, the cell holds the axis's least
// value there, which means nothing.
func (f *Frame) Has(cell Cell, d int) bool { return has(f.axes, cell, d) }

func has(axes []Axis, cell Cell, d int) bool {
	for p := axes[d].presence; p != nil; p = axes[p.axis].presence {
		if !slices.Contains(p.levels, cell[p.axis]) {
			return false
		}
	}
	return true
}

// canonical returns values with one and the same for every parameter that they lack, whatever stood there.
func canonical(axes []Axis, values []float64) Cell {
	cell := Cell(slices.Clone(values))
	for d := range axes {
		if len(values) == len(axes) && !has(axes, values, d) {
			cell[d] = axes[d].Min
		}
	}
	return cell
}

// Conditional reports whether the parameter of axis d exists only under some labels.
func (s *Space) Conditional(d int) bool { return s.Axes[d].presence != nil }

// Governs reports whether the labels of axis d decide whether another parameter exists.
func (s *Space) Governs(d int) bool {
	return slices.ContainsFunc(s.Axes, func(a Axis) bool { return a.presence != nil && a.presence.axis == d })
}
