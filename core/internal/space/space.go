// Package space is the first stage of the search. It turns parameters into the cells that may be
// simulated: a full grid, a ragged one, or a box with continuous sides. It knows nothing of metrics.
package space

import (
	"math"
	"slices"
)

// A Space is an immutable set of cells.
type Space struct {
	Axes []Axis
	// Varying lists the axes with more than one value: the coordinates of a point.
	Varying []int
	ragged  []Cell // sorted; nil for a full grid
	size    int
}

// New returns the space of all combinations of the axes' values.
func New(axes []Axis) *Space {
	s := &Space{Axes: axes, size: 1}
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
	axes := make([]Axis, len(named))
	column := make([]float64, len(cells))
	for d := range axes {
		for i, c := range cells {
			column[i] = c[d]
		}
		axes[d] = Listed(column)
		axes[d].Name = named[d].Name
	}
	s := New(axes)
	for _, c := range cells {
		cell := make(Cell, len(axes))
		for d, a := range axes {
			cell[d], _ = a.Snap(c[d])
		}
		s.ragged = append(s.ragged, cell)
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

// Cells returns the cells numbered from up to to, with the last axis changing fastest.
func (s *Space) Cells(from, to int) []Cell {
	cells := matrix[Cell](to-from, len(s.Axes))
	for i, cell := range cells {
		if s.ragged != nil {
			copy(cell, s.ragged[from+i])
			continue
		}
		for d, rest := len(cell)-1, from+i; d >= 0; d-- {
			levels := s.Axes[d].Levels
			cell[d], rest = levels[rest%len(levels)], rest/len(levels)
		}
	}
	return cells
}

// Cell returns cell number i.
func (s *Space) Cell(i int) Cell { return s.Cells(i, i+1)[0] }

// Allows reports whether a combination of the axes' values is a cell, as only some are in a
// ragged space.
func (s *Space) Allows(cell Cell) bool {
	_, found := slices.BinarySearchFunc(s.ragged, cell, slices.Compare)
	return found || s.ragged == nil
}

// Points scales cells to the unit cube.
func (s *Space) Points(cells []Cell) []Point {
	points := matrix[Point](len(cells), len(s.Varying))
	for j, d := range s.Varying {
		a := s.Axes[d]
		for i, cell := range cells {
			points[i][j] = (cell[d] - a.Min) / (a.Max - a.Min)
		}
	}
	return points
}

// Point scales one cell to the unit cube.
func (s *Space) Point(cell Cell) Point { return s.Points([]Cell{cell})[0] }

// Unscale turns a length along each coordinate of a point into one along each axis, in its units.
func (s *Space) Unscale(lengths []float64) []float64 {
	unscaled := make([]float64, len(s.Axes))
	for j, d := range s.Varying {
		unscaled[d] = lengths[j] * (s.Axes[d].Max - s.Axes[d].Min)
	}
	return unscaled
}

// UnevenLevels returns, for each coordinate of a point, its possible values if their steps differ,
// and otherwise nil.
func (s *Space) UnevenLevels() [][]float64 {
	uneven := make([][]float64, len(s.Varying))
	for j, d := range s.Varying {
		a := s.Axes[d]
		scaled, even := make([]float64, len(a.Levels)), true
		for i, v := range a.Levels {
			scaled[i] = (v - a.Min) / (a.Max - a.Min)
			even = even && math.Abs(scaled[i]*float64(len(scaled)-1)-float64(i)) < unevenness
		}
		if !even {
			uneven[j] = slices.Compact(scaled)
		}
	}
	return uneven
}

// Nearest returns the cell closest to a point.
func (s *Space) Nearest(point Point) Cell {
	cell := make(Cell, len(s.Axes))
	for d, a := range s.Axes {
		cell[d] = a.Min
	}
	for j, d := range s.Varying {
		cell[d] = s.Axes[d].at(point[j])
	}
	if s.Allows(cell) {
		return cell
	}
	least := math.Inf(1)
	for _, other := range s.ragged {
		var sum float64
		for j, d := range s.Varying {
			gap := (other[d]-s.Axes[d].Min)/(s.Axes[d].Max-s.Axes[d].Min) - point[j]
			sum += gap * gap
		}
		if sum < least {
			least = sum
			copy(cell, other)
		}
	}
	return cell
}

// Steps returns the number of single steps along the axes from one cell to another. It is
// math.MaxInt in a continuous space.
func (s *Space) Steps(from, to Cell) (steps int) {
	if s.Continuous() {
		return math.MaxInt
	}
	for d, a := range s.Axes {
		step := a.nearest(from[d]) - a.nearest(to[d])
		steps += max(step, -step)
	}
	return steps
}
