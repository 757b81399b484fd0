package report

import (
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// A cellSource knows which cells a study has, as [core.Search] does.
type cellSource interface {
	Levels(parameter int) []float64
	CellCount() int
	CellAt(i int) core.Cell
	Locate(core.Cell) (core.Cell, error)
}

// A space is a study's parameters, and the cells that they allow.
type space struct {
	parameters []*parameter
	// varying leaves out the parameters with one level.
	varying []*parameter
	// ragged says that some combinations of levels are not cells.
	ragged bool
	cells  cellSource
}

// newSpace gives the parameters enough digits to tell the leading cells of r apart.
func newSpace(study *pb.Study, cells cellSource, r core.Result) space {
	s := space{cells: cells}
	combinations := 1.0
	for i, given := range study.GetParameters() {
		p := &parameter{quantity: quantity{given.GetName(), given.GetUnit()}, index: i, levels: s.cells.Levels(i)}
		if p.levels == nil {
			p.window = window{given.GetMin(), given.GetMax()}
			p.format = number.ToStep((p.high-p.low)/10_000, max(math.Abs(p.low), math.Abs(p.high)))
		} else {
			p.window = window{p.levels[0], p.levels[len(p.levels)-1]}
			p.format = levelFormat(p.levels)
		}
		s.parameters = append(s.parameters, p)
		if p.low < p.high {
			s.varying = append(s.varying, p)
		}
		combinations *= float64(len(p.levels))
	}
	s.ragged = combinations > float64(s.size())
	if best := r.Best; best != nil {
		for _, other := range r.RunnersUp {
			s.tellApart(best.Cell, other.Cell)
		}
	}
	return s
}

// tellApart adds digits to the parameter in which two cells differ most, if they look the same.
func (s space) tellApart(a, b core.Cell) {
	var widest *parameter
	gap := func(p *parameter) float64 { return math.Abs(a[p.index]-b[p.index]) / (p.high - p.low) }
	for _, p := range s.varying {
		if widest == nil || gap(p) > gap(widest) {
			widest = p
		}
	}
	if widest != nil && gap(widest) > 0 {
		widest.format = widest.format.Until(func(f number.Format) bool { return f.Round(a[widest.index]) != f.Round(b[widest.index]) })
	}
}

// others returns the varying parameters but the given ones.
func (s space) others(but ...*parameter) []*parameter {
	return slices.DeleteFunc(slices.Clone(s.varying), func(p *parameter) bool { return slices.Contains(but, p) })
}

// raggedCells returns the cells that share one cell's values of the held parameters, or nil
// unless the grid is ragged.
func (s space) raggedCells(through core.Cell, held []*parameter) []core.Cell {
	if !s.ragged {
		return nil
	}
	var cells []core.Cell
	for i := range s.size() {
		if cell := s.cells.CellAt(i); agree(cell, through, held) {
			cells = append(cells, cell)
		}
	}
	return cells
}

// scattered reports whether the cells of a ragged plane mostly have a row or a column to themselves.
func (s space) scattered(cells []core.Cell) bool {
	return s.ragged && !slices.ContainsFunc(s.varying, func(p *parameter) bool {
		levels := map[float64]bool{}
		for _, cell := range cells {
			levels[cell[p.index]] = true
		}
		return len(levels) > 1 && 3*len(levels) <= 2*len(cells)
	})
}

// size returns the number of cells, or 0 if a parameter is continuous.
func (s space) size() int { return s.cells.CellCount() }

func (s space) has(cell core.Cell) bool {
	_, err := s.cells.Locate(cell)
	return err == nil
}

// exactAt returns a space for writing cells that are off the grid, with enough digits that none is
// taken for a level.
func (s space) exactAt(cells []core.Cell) space {
	var exact space
	for _, p := range s.parameters {
		values := slices.Clone(p.levels)
		for _, cell := range cells {
			values = append(values, cell[p.index])
		}
		finer := *p
		if slices.Sort(values); p.levels != nil {
			finer.format = levelFormat(slices.Compact(values)).Until(func(f number.Format) bool {
				return !slices.ContainsFunc(cells, func(c core.Cell) bool {
					level := p.nearest(c[p.index])
					return c[p.index] != level && f.Round(c[p.index]) == f.Round(level)
				})
			})
		}
		exact.parameters = append(exact.parameters, &finer)
	}
	return exact
}
