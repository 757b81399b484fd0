package space

import (
	"encoding/binary"
	"math"
)

// A Cell holds one value for each parameter, in the user's units. A label is held as its index.
type Cell []float64

// A Point is a cell as the emulators see it: scaled to the unit cube, without the parameters that
// have only one value. The numbers come first, then the coordinates of the labels (see Frame).
type Point []float64

// Key returns a map key that is equal for equal cells.
func (c Cell) Key() string {
	key := make([]byte, 0, 64)
	for _, v := range c {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v))
	}
	return string(key)
}

// A Set holds cells by their Key.
type Set map[string]bool

// Add puts cells into the set.
func (s Set) Add(cells ...Cell) {
	for _, c := range cells {
		s[c.Key()] = true
	}
}

// Has reports whether the set holds the cell.
func (s Set) Has(cell Cell) bool { return s[cell.Key()] }

// Fresh returns the cells that the set lacks, without repeats, and adds them to it.
func (s Set) Fresh(cells []Cell) (fresh []Cell) {
	for _, c := range cells {
		if key := c.Key(); !s[key] {
			s[key] = true
			fresh = append(fresh, c)
		}
	}
	return fresh
}

// Distinct returns the cells without repeats.
func Distinct(cells []Cell) []Cell { return Set{}.Fresh(cells) }

// SquaredDistance returns the squared Euclidean distance of two points.
func SquaredDistance(a, b Point) float64 {
	var sum float64
	for d, x := range a {
		sum += (x - b[d]) * (x - b[d])
	}
	return sum
}

// Distance returns the Euclidean distance of two points.
func Distance(a, b Point) float64 { return math.Sqrt(SquaredDistance(a, b)) }

// Closest returns the index of the point closest to target.
func Closest(points []Point, target Point) (index int) {
	least := math.Inf(1)
	for i, p := range points {
		if d := SquaredDistance(p, target); d < least {
			index, least = i, d
		}
	}
	return index
}

// matrix allocates rows that lie side by side.
func matrix[Row ~[]float64](rows, columns int) []Row {
	data, m := make([]float64, rows*columns), make([]Row, rows)
	for i := range m {
		m[i] = data[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}
