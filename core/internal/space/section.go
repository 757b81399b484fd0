package space

import (
	"slices"

	"github.com/leadline-opt/leadline/core/internal/list"
)

// Section returns the cells that have one value on axis d, or nil if there is none.
func (s *Space) Section(d int, value float64) *Space {
	if s.parts != nil {
		return s.narrowed(func(part *Space) *Space { return part.Section(d, value) })
	}
	if value < s.Axes[d].Min || value > s.Axes[d].Max || s.Conditional(d) && !s.Has(s.Some(), d) {
		return nil
	}
	axes := slices.Clone(s.Axes)
	axes[d].fix(value)
	section := New(axes)
	section.Frame = s.Frame
	if s.ragged == nil {
		return section.meeting(s.conditions)
	}
	section.ragged = s.ragged
	return section.keeping(func(c Cell) bool { return c[d] == value })
}

// Sections returns the section at each level of axis d that has cells, and last the cells that lack
// its parameter. It stops when it has more than most.
func (s *Space) Sections(d, most int) (sections []*Space) {
	add := func(section *Space) {
		if section != nil {
			sections = append(sections, section)
		}
	}
	for _, level := range s.Axes[d].Levels {
		if add(s.Section(d, level)); len(sections) > most {
			return sections
		}
	}
	lacking := func(part *Space) *Space {
		if part.Has(part.Some(), d) {
			return nil
		}
		return part
	}
	if s.parts == nil {
		add(lacking(s))
	} else {
		add(s.narrowed(lacking))
	}
	return sections
}

// Some returns one of the cells.
func (s *Space) Some() Cell {
	if s.Continuous() {
		return s.Nearest(make([]float64, len(s.Varying)))
	}
	return s.Cell(0)
}

// Common returns the section at the first level of axis d, without the cells that some other level
// lacks. It is nil if none is left.
func (s *Space) Common(d int) *Space {
	if s.parts != nil {
		return s.narrowed(func(part *Space) *Space { return part.Common(d) })
	}
	levels := s.Axes[d].Levels
	first := s.Section(d, levels[0])
	switch {
	case first == nil:
		return nil
	case s.ragged != nil:
		return first.keeping(func(c Cell) bool {
			return !slices.ContainsFunc(levels, func(v float64) bool { return !s.Allows(c.With(d, v)) })
		})
	}
	// A linear condition that holds at both ends holds between them.
	atLast := list.Map(s.conditions, func(c condition) condition {
		c.limit -= c.weights[d] * (levels[len(levels)-1] - levels[0])
		return c
	})
	return first.meeting(slices.Concat(s.conditions, atLast))
}

// Holds reports whether a cell of the whole space belongs to this section of it.
func (s *Space) Holds(cell Cell) bool { return s.Spans(cell) && s.Allows(cell) }

// Spans reports whether values, which may lie between levels, have those that the section fixes.
func (s *Space) Spans(cell Cell) bool {
	if s.parts != nil {
		return slices.ContainsFunc(s.parts, func(part *Space) bool { return part.Spans(cell) })
	}
	for d, a := range s.Axes {
		if a.Min == a.Max && cell[d] != a.Min {
			return false
		}
	}
	return true
}

// With returns a copy of the cell with another value on axis d.
func (c Cell) With(d int, value float64) Cell {
	changed := slices.Clone(c)
	changed[d] = value
	return changed
}

// keeping returns some of the cells of a grid, or nil for none.
func (s *Space) keeping(keep func(Cell) bool) *Space {
	kept := *s
	if s.ragged != nil {
		kept.ragged = list.Filter(s.ragged, keep)
		kept.size = len(kept.ragged)
	} else {
		cell := make(Cell, len(s.Axes))
		kept.numbered = nil
		for i := range s.size {
			if s.fill(cell, i); !keep(cell) {
				continue
			}
			number := int32(i)
			if s.numbered != nil {
				number = s.numbered[i]
			}
			kept.numbered = append(kept.numbered, number)
		}
		kept.size = len(kept.numbered)
	}
	if kept.size == 0 {
		return nil
	}
	kept.anchor = kept.Cell(kept.size / 2)
	return &kept
}
