// Package space describes the cells that may be simulated: a full grid, a ragged one, or a box
// with continuous sides.
//
// A cell is a slice of values in the user's units. Its point is the cell scaled to the unit
// cube, without the axes that have only one value.
package space

import (
	"encoding/binary"
	"math"
	"slices"
)

// A Space is an immutable set of cells.
type Space struct {
	Axes []Axis
	// Varying lists the axes with more than one value: the coordinates of a point.
	Varying []int
	ragged  [][]float64 // sorted; nil for a full grid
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

// Ragged returns the space of the distinct cells given, of which there is at least one.
func Ragged(cells [][]float64) *Space {
	axes := make([]Axis, len(cells[0]))
	column := make([]float64, len(cells))
	for d := range axes {
		for i, c := range cells {
			column[i] = c[d]
		}
		axes[d] = Listed(column)
	}
	s := New(axes)
	for _, c := range cells {
		cell := make([]float64, len(axes))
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
func (s *Space) Cells(from, to int) [][]float64 {
	cells := matrix(to-from, len(s.Axes))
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
func (s *Space) Cell(i int) []float64 { return s.Cells(i, i+1)[0] }

// Allows reports whether a combination of the axes' values is a cell, as only some are in a
// ragged space.
func (s *Space) Allows(cell []float64) bool {
	_, found := slices.BinarySearchFunc(s.ragged, cell, slices.Compare)
	return found || s.ragged == nil
}

// Points scales cells to the unit cube.
func (s *Space) Points(cells [][]float64) [][]float64 {
	points := matrix(len(cells), len(s.Varying))
	for j, d := range s.Varying {
		a := s.Axes[d]
		for i, cell := range cells {
			points[i][j] = (cell[d] - a.Min) / (a.Max - a.Min)
		}
	}
	return points
}

// Point scales one cell to the unit cube.
func (s *Space) Point(cell []float64) []float64 { return s.Points([][]float64{cell})[0] }

// UnevenLevels returns, for each coordinate of a point, its possible values if their steps differ,
// and otherwise nil.
func (s *Space) UnevenLevels() [][]float64 {
	uneven := make([][]float64, len(s.Varying))
	for j, d := range s.Varying {
		a := s.Axes[d]
		scaled, even := make([]float64, len(a.Levels)), true
		for i, v := range a.Levels {
			scaled[i] = (v - a.Min) / (a.Max - a.Min)
			even = even && math.Abs(scaled[i]*float64(len(scaled)-1)-float64(i)) < 0.1
		}
		if !even {
			uneven[j] = slices.Compact(scaled)
		}
	}
	return uneven
}

// Nearest returns the cell closest to a point.
func (s *Space) Nearest(point []float64) []float64 {
	cell := make([]float64, len(s.Axes))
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
func (s *Space) Steps(from, to []float64) (steps int) {
	if s.Continuous() {
		return math.MaxInt
	}
	for d, a := range s.Axes {
		step := a.nearest(from[d]) - a.nearest(to[d])
		steps += max(step, -step)
	}
	return steps
}

// Key returns a map key that is equal for equal cells.
func Key(cell []float64) string {
	key := make([]byte, 0, 64)
	for _, v := range cell {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v))
	}
	return string(key)
}

// A Set holds cells by their Key.
type Set map[string]bool

// Add puts cells into the set.
func (s Set) Add(cells ...[]float64) {
	for _, c := range cells {
		s[Key(c)] = true
	}
}

// Has reports whether the set holds the cell.
func (s Set) Has(cell []float64) bool { return s[Key(cell)] }

// Fresh returns the cells that the set lacks, without repeats, and adds them to it.
func (s Set) Fresh(cells [][]float64) (fresh [][]float64) {
	for _, c := range cells {
		if key := Key(c); !s[key] {
			s[key] = true
			fresh = append(fresh, c)
		}
	}
	return fresh
}

// SquaredDistance returns the squared Euclidean distance of two points.
func SquaredDistance(a, b []float64) float64 {
	var sum float64
	for d, x := range a {
		sum += (x - b[d]) * (x - b[d])
	}
	return sum
}

func matrix(rows, columns int) [][]float64 {
	data, m := make([]float64, rows*columns), make([][]float64, rows)
	for i := range m {
		m[i] = data[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}
