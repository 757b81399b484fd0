package report

import (
	"cmp"

	"github.com/leadline-opt/leadline/core"
)

// A leader is the cell that answers a question, through which tables, maps and slices are cut:
// the best, or else the nearest to being safe, or before any full run the predicted best. Its cell
// is nil before any result.
type leader struct {
	fact
	best bool
}

func leaderOf(r core.Result) leader {
	if c := cmp.Or(r.Best, r.Nearest); c != nil {
		return leader{factOf(*c), r.Best != nil}
	}
	if p := r.PredictedBest; p != nil {
		return leader{fact: fact{cell: p.Cell, estimates: p.Estimates}}
	}
	return leader{}
}

func (l leader) name() string {
	return either(l.best, "the best cell", either(l.simulated, "the nearest cell to being safe", "the most promising cell"))
}

func (l leader) isBest(cell core.Cell) bool { return l.best && same(cell, l.cell) }

// bestCell returns nil while nothing is safe.
func (l leader) bestCell() core.Cell {
	if !l.best {
		return nil
	}
	return l.cell
}

// along returns the cells that differ from the leader only in their value of p.
func (l leader) along(p *parameter, values []float64) []core.Cell {
	cells := make([]core.Cell, len(values))
	for i, v := range values {
		cells[i] = moved(l.cell, p, v)
	}
	return cells
}

func (l leader) heldNote(held []*parameter) string {
	return when(len(held) > 0, "The rest is as in "+l.name()+": "+assign(l.cell, held)+".")
}
