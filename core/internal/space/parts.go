package space

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
)

// A space in which some parameters exist only under some labels is a union of parts. A part fixes those
// labels, and the parameters that it lacks, and is a space like any other. So variants add up, and do not
// multiply.

// divided returns the space as a union, or as it is if every cell has every parameter.
func (s *Space) divided() (*Space, error) {
	if !slices.ContainsFunc(s.Axes, func(a Axis) bool { return a.presence != nil }) {
		return s, nil
	}
	combinations := []Cell{make(Cell, len(s.Axes))}
	for d, a := range s.Axes {
		if !s.Governs(d) {
			continue
		}
		var longer []Cell
		for _, labels := range combinations {
			longer = append(longer, list.Map(a.Levels, func(level float64) Cell { return labels.With(d, level) })...)
		}
		if combinations = longer; len(longer) > maxParts {
			return nil, fault.In("parameters", "have more than %d combinations of the labels that only_for names, which is the limit", maxParts)
		}
	}
	var parts []*Space
	var cells float64
	for _, labels := range Distinct(list.Map(combinations, func(c Cell) Cell { return canonical(s.Axes, c) })) {
		axes, size := slices.Clone(s.Axes), 1.0
		for d := range axes {
			if s.Governs(d) || !s.Has(labels, d) {
				axes[d].fix(labels[d])
			}
			size *= max(float64(len(axes[d].Levels)), 1)
		}
		if cells += size; cells > maxCells && s.ragged == nil {
			return nil, tooManyCells(cells)
		}
		part := New(axes)
		if part.Frame, part.ragged = s.Frame, s.ragged; s.ragged != nil {
			part = part.keeping(part.Spans)
		}
		parts = append(parts, part)
	}
	whole := *s
	whole.ragged = nil
	return whole.joined(parts), nil
}

// joined returns the space with other parts, of which some may be nil. It is nil if all are.
func (s *Space) joined(parts []*Space) *Space {
	union := *s
	union.parts, union.size = slices.DeleteFunc(parts, func(p *Space) bool { return p == nil }), 0
	if len(union.parts) == 0 {
		return nil
	}
	if !slices.ContainsFunc(union.parts, (*Space).Continuous) {
		for _, part := range union.parts {
			union.size += part.size
		}
	}
	return &union
}

// narrowed returns the union of what is left of each part. It fixes the axes that all of them fix alike.
func (s *Space) narrowed(left func(part *Space) *Space) *Space {
	union := s.joined(list.Map(s.parts, left))
	if union == nil {
		return nil
	}
	if len(union.parts) == 1 {
		return union.parts[0]
	}
	union.Axes = slices.Clone(s.Axes)
	for d, first := range union.parts[0].Axes {
		if !slices.ContainsFunc(union.parts, func(p *Space) bool { return p.Axes[d].Min != first.Min || p.Axes[d].Max != first.Min }) {
			union.Axes[d].fix(first.Min)
		}
	}
	union.Varying = New(union.Axes).Varying
	return union
}

// applicable returns the conditions that name no parameter which a part lacks.
func (s *Space) applicable(conditions []condition) []condition {
	some := s.at(make([]float64, len(s.Varying)))
	return list.Filter(conditions, func(c condition) bool { return s.applies(c, some) })
}

func (s *Space) applies(c condition, cell Cell) bool {
	for d, w := range c.weights {
		if w != 0 && !s.Has(cell, d) {
			return false
		}
	}
	return true
}

// nearestInParts returns the cell that is nearest to some values, among the parts that have their labels
// if there is one.
func (s *Space) nearestInParts(values Cell) Cell {
	wanted, parts := canonical(s.axes, values), s.parts
	if i := slices.IndexFunc(parts, func(p *Space) bool { return p.Spans(wanted) }); i >= 0 {
		parts = parts[i : i+1]
	}
	away := func(c Cell) float64 { return SquaredDistance(s.Point(c), s.Point(wanted)) }
	return slices.MinFunc(list.Map(parts, func(p *Space) Cell { return p.Nearest(p.shares(values)) }), func(a, b Cell) int {
		return cmp.Compare(away(a), away(b))
	})
}

// sampleParts gives each part an equal share of about n cells.
func (s *Space) sampleParts(n int, rng *rand.Rand) (cells []Cell) {
	for _, part := range s.parts {
		cells = append(cells, part.Sample((n+len(s.parts)-1)/len(s.parts), rng)...)
	}
	return cells
}
