package part

import (
	"math"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// MostRaggedCells bounds the cells of a ragged grid that are predicted for one map.
const MostRaggedCells = 10_000

// A Plane is what a map covers: a window on each of two parameters, sampled on a lattice.
type Plane struct {
	Across, Up *subject.Parameter
	chart.Lattice
}

// NewPlane samples at most side values of each parameter, and those of the cells to keep.
func NewPlane(x, y *subject.Parameter, across, up subject.Window, side int, keep ...core.Cell) Plane {
	var xs, ys []float64
	for _, cell := range keep {
		xs, ys = append(xs, cell[x.Index]), append(ys, cell[y.Index])
	}
	return Plane{x, y, chart.Lattice{X: x.Sample(across, side, xs...), Y: y.Sample(up, side, ys...)}}
}

// Nodes returns the lattice's nodes, with the other parameters as in the given cell.
func (p Plane) Nodes(through core.Cell) []core.Cell {
	cells := make([]core.Cell, 0, len(p.X)*len(p.Y))
	for _, y := range p.Y {
		for _, x := range p.X {
			cell := subject.Moved(through, p.Across, x)
			cell[p.Up.Index] = y
			cells = append(cells, cell)
		}
	}
	return cells
}

// Place returns where a cell lies on the plane.
func (p Plane) Place(cell core.Cell) chart.XY {
	return chart.XY{X: cell[p.Across.Index], Y: cell[p.Up.Index]}
}

// Places returns where each cell lies on the plane.
func (p Plane) Places(cells []core.Cell) []chart.XY {
	places := make([]chart.XY, len(cells))
	for i, cell := range cells {
		places[i] = p.Place(cell)
	}
	return places
}

func (p Plane) holds(cell core.Cell) bool {
	return subject.Window{Low: p.X[0], High: p.X[len(p.X)-1]}.Holds(cell[p.Across.Index]) && subject.Window{Low: p.Y[0], High: p.Y[len(p.Y)-1]}.Holds(cell[p.Up.Index])
}

// panel returns empty axes for the plane.
func (p Plane) panel(title, alt string, ragged bool) chart.Panel {
	if ragged {
		return chart.Panel{Title: title, Alt: alt, X: SpanOf(p.Across, p.X), Y: SpanOf(p.Up, p.Y)}
	}
	return chart.Panel{Title: title, Alt: alt, X: AxisOf(p.Across, p.X), Y: AxisOf(p.Up, p.Y)}
}

// near reports, for each node, whether one of cells is within about a sixth of the plane.
func (p Plane) near(cells []core.Cell) []bool {
	const bins = 9
	bin := func(of *subject.Parameter, v float64, values []float64) int {
		return int(math.Round(bins * of.Position(subject.Window{Low: values[0], High: values[len(values)-1]}, v)))
	}
	reached := map[[2]int]bool{}
	for _, place := range p.Places(cells) {
		for k := range 9 {
			reached[[2]int{bin(p.Across, place.X, p.X) + k%3 - 1, bin(p.Up, place.Y, p.Y) + k/3 - 1}] = true
		}
	}
	var near []bool
	for _, y := range p.Y {
		for _, x := range p.X {
			near = append(near, reached[[2]int{bin(p.Across, x, p.X), bin(p.Up, y, p.Y)}])
		}
	}
	return near
}
