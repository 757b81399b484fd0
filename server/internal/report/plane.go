package report

import (
	"math"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

// mostRaggedCells bounds the cells of a ragged grid that are predicted for one map.
const mostRaggedCells = 10_000

// A plane is what a map covers: a window on each of two parameters, sampled on a lattice.
type plane struct {
	x, y *parameter
	figure.Lattice
}

// newPlane samples at most side values of each parameter, and those of the cells to keep.
func newPlane(x, y *parameter, across, up window, side int, keep ...core.Cell) plane {
	var xs, ys []float64
	for _, cell := range keep {
		xs, ys = append(xs, cell[x.index]), append(ys, cell[y.index])
	}
	return plane{x, y, figure.Lattice{X: x.sample(across, side, xs...), Y: y.sample(up, side, ys...)}}
}

// nodes returns the lattice's nodes, with the other parameters as in the given cell.
func (p plane) nodes(through core.Cell) []core.Cell {
	cells := make([]core.Cell, 0, len(p.X)*len(p.Y))
	for _, y := range p.Y {
		for _, x := range p.X {
			cell := moved(through, p.x, x)
			cell[p.y.index] = y
			cells = append(cells, cell)
		}
	}
	return cells
}

func (p plane) place(cell core.Cell) figure.XY {
	return figure.XY{X: cell[p.x.index], Y: cell[p.y.index]}
}

func (p plane) places(cells []core.Cell) []figure.XY {
	places := make([]figure.XY, len(cells))
	for i, cell := range cells {
		places[i] = p.place(cell)
	}
	return places
}

func (p plane) holds(cell core.Cell) bool {
	return window{p.X[0], p.X[len(p.X)-1]}.holds(cell[p.x.index]) && window{p.Y[0], p.Y[len(p.Y)-1]}.holds(cell[p.y.index])
}

// panel returns empty axes for the plane.
func (p plane) panel(title, alt string, ragged bool) figure.Panel {
	if ragged {
		return figure.Panel{Title: title, Alt: alt, X: p.x.span(p.X), Y: p.y.span(p.Y)}
	}
	return figure.Panel{Title: title, Alt: alt, X: p.x.axis(p.X), Y: p.y.axis(p.Y)}
}

// near reports, for each node, whether one of cells is within about a sixth of the plane.
func (p plane) near(cells []core.Cell) []bool {
	const bins = 9
	bin := func(of *parameter, v float64, values []float64) int {
		return int(math.Round(bins * of.position(window{values[0], values[len(values)-1]}, v)))
	}
	reached := map[[2]int]bool{}
	for _, place := range p.places(cells) {
		for k := range 9 {
			reached[[2]int{bin(p.x, place.X, p.X) + k%3 - 1, bin(p.y, place.Y, p.Y) + k/3 - 1}] = true
		}
	}
	var near []bool
	for _, y := range p.Y {
		for _, x := range p.X {
			near = append(near, reached[[2]int{bin(p.x, x, p.X), bin(p.y, y, p.Y)}])
		}
	}
	return near
}

// thin returns at most so many items, evenly spaced.
func thin[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	kept := make([]T, most)
	for i := range kept {
		kept[i] = items[i*len(items)/most]
	}
	return kept
}
