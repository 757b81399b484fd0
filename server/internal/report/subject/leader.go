package subject

import (
	"cmp"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
)

// A Leader is the cell that answers a question, through which tables, maps and slices are cut:
// the best, or else the nearest to being safe, or before any full run the predicted best. Its cell
// is nil before any result.
type Leader struct {
	Fact
	Best bool
}

// LeaderOf returns the leader of a result.
func LeaderOf(r core.Result) Leader {
	if c := cmp.Or(r.Best, r.Nearest); c != nil {
		return Leader{FactOf(*c), r.Best != nil}
	}
	if p := r.PredictedBest; p != nil {
		return Leader{Fact: Fact{Cell: p.Cell, Estimates: p.Estimates}}
	}
	return Leader{}
}

// Name returns what a sentence calls the leader.
func (l Leader) Name() string {
	return doc.Either(l.Best, "the best cell", doc.Either(l.Simulated, "the nearest cell to being safe", "the most promising cell"))
}

// IsBest reports whether a cell is the best safe one.
func (l Leader) IsBest(cell core.Cell) bool { return l.Best && Same(cell, l.Cell) }

// BestCell returns nil while nothing is safe.
func (l Leader) BestCell() core.Cell {
	if !l.Best {
		return nil
	}
	return l.Cell
}

// Along returns the cells that differ from the leader only in their value of p.
func (l Leader) Along(p *Parameter, values []float64) []core.Cell {
	cells := make([]core.Cell, len(values))
	for i, v := range values {
		cells[i] = Moved(l.Cell, p, v)
	}
	return cells
}

// HeldNote names the parameters that a figure holds at the leader's values.
func (l Leader) HeldNote(held []*Parameter) string {
	return doc.When(len(held) > 0, "The rest is as in "+l.Name()+": "+Assign(l.Cell, held)+".")
}
