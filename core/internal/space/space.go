// Package space is the first stage of the search. It turns parameters, labels and conditions into
// the cells that may be simulated: a full grid, a ragged one, or a box with continuous sides. It
// knows nothing of metrics.
package space

import (
	"math"
	"slices"
)

// A Space is an immutable set of cells.
type Space struct {
	// Frame turns cells into points. A section of a space has the frame of the whole.
	*Frame
	Axes []Axis
	// Varying lists the axes with more than one value.
	Varying []int

	size       int
	ragged     []Cell   // sorted; nil for a full grid
	numbered   []int32  // the numbers in the full grid of the cells that are left, or nil for all
	parts      []*Space // those of a union
	conditions []condition
	anchor     Cell // some cell that meets the conditions
}

// New returns the space of all combinations of the axes' values.
func New(axes []Axis) *Space {
	s := &Space{Frame: newFrame(axes), Axes: axes, size: 1}
	for i, a := range axes {
		s.size *= len(a.Levels)
		if a.Max > a.Min {
			s.Varying = append(s.Varying, i)
		}
	}
	return s
}

// ragged returns the space of the distinct cells given, of which there is at least one.
func ragged(named []Axis, cells []Cell) *Space {
	axes := slices.Clone(named)
	for d := range axes {
		column := make([]float64, 0, len(cells))
		for _, c := range cells {
			if has(axes, c, d) {
				column = append(column, c[d])
			}
		}
		listed := Listed(column[:max(len(column), 1)])
		axes[d].Min, axes[d].Max, axes[d].Levels = listed.Min, listed.Max, listed.Levels
	}
	s := New(axes)
	for _, c := range cells {
		cell := make(Cell, len(axes))
		for d, a := range axes {
			cell[d], _ = a.Snap(c[d])
		}
		s.ragged = append(s.ragged, canonical(axes, cell))
	}
	slices.SortFunc(s.ragged, slices.Compare)
	s.ragged = slices.CompactFunc(s.ragged, slices.Equal)
	s.size = len(s.ragged)
	return s
}

// Size returns the number of cells, or 0 if an axis is continuous.
func (s *Space) Size() int { return s.size }

// Continuous reports whether some axis is continuous.
func (s *Space) Continuous() bool { return s.size == 0 }

// Cells returns the cells numbered from up to to, part by part, with the last axis changing fastest.
func (s *Space) Cells(from, to int) []Cell {
	cells := matrix[Cell](to-from, len(s.Axes))
	for i, cell := range cells {
		s.fill(cell, from+i)
	}
	return cells
}

func (s *Space) fill(cell Cell, number int) {
	for _, part := range s.parts {
		if number < part.size {
			part.fill(cell, number)
			return
		}
		number -= part.size
	}
	if s.ragged != nil {
		copy(cell, s.ragged[number])
		return
	}
	if s.numbered != nil {
		number = int(s.numbered[number])
	}
	for d := len(cell) - 1; d >= 0; d-- {
		levels := s.Axes[d].Levels
		cell[d], number = levels[number%len(levels)], number/len(levels)
	}
}

// Cell returns cell number i.
func (s *Space) Cell(i int) Cell { return s.Cells(i, i+1)[0] }

// Allows reports whether a combination of the axes' values is a cell, as only some are in a
// ragged space or under conditions.
func (s *Space) Allows(cell Cell) bool {
	if s.parts != nil {
		return slices.ContainsFunc(s.parts, func(part *Space) bool { return part.Holds(cell) })
	}
	if s.ragged != nil {
		_, found := slices.BinarySearchFunc(s.ragged, cell, slices.Compare)
		return found
	}
	return !slices.ContainsFunc(s.conditions, func(c condition) bool { return !c.holds(cell) })
}

// shares returns how far along each varying axis a cell lies.
func (s *Space) shares(cell Cell) []float64 {
	shares := make([]float64, len(s.Varying))
	for j, d := range s.Varying {
		shares[j] = s.Axes[d].share(cell[d])
	}
	return shares
}

// at returns the combination of values at such shares, which need not be allowed.
func (s *Space) at(shares []float64) Cell {
	cell := make(Cell, len(s.Axes))
	for d, a := range s.Axes {
		cell[d] = a.Min
	}
	for j, d := range s.Varying {
		cell[d] = s.Axes[d].at(shares[j])
	}
	return cell
}

// Nearest returns the cell closest to a share of each varying axis.
func (s *Space) Nearest(shares []float64) Cell {
	cell := s.at(shares)
	switch {
	case s.parts != nil:
		return s.nearestInParts(cell)
	case s.Allows(cell):
		return cell
	case s.ragged == nil && (s.Continuous() || s.size > maxScanned):
		return s.pullInside(cell)
	}
	least, nearest, other := math.Inf(1), 0, make(Cell, len(cell))
	for i := range s.size {
		s.fill(other, i)
		var sum float64
		for j, d := range s.Varying {
			if a := &s.Axes[d]; a.Labels == nil {
				gap := a.share(other[d]) - shares[j]
				sum += gap * gap
			} else if other[d] != cell[d] {
				sum++
			}
		}
		if sum < least {
			least, nearest = sum, i
		}
	}
	return s.Cell(nearest)
}

// Steps returns the number of single steps along the axes from one cell to another, where any other
// label is one step away. It is math.MaxInt in a continuous space.
func (s *Space) Steps(from, to Cell) (steps int) {
	if s.Continuous() {
		return math.MaxInt
	}
	for d, a := range s.Axes {
		if !s.Has(from, d) || !s.Has(to, d) {
			continue
		}
		step := a.nearest(from[d]) - a.nearest(to[d])
		if step = max(step, -step); a.Labels != nil {
			step = min(step, 1)
		}
		steps += step
	}
	return steps
}
