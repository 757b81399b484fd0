package batch

import (
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/tune"
)

// Grow returns the blocks that bring the cells of a rule to a stage of a tuning, and notes them as pending. More
// futures are twice as many, but a cell with pending blocks takes no further step. Only a complete rule can be an
// answer, so the last that a budget affords is completed at once.
func (l *Ledger) Grow(cells []space.Cell, to tune.Stage) (blocks []Block) {
	has, coming := l.Full, l.Full
	for _, cell := range cells {
		has, coming = min(has, l.summary.Cell(cell).Count()), min(coming, l.Full-l.lacks(cell).Count())
	}
	futures := l.steps[0]
	for to == tune.More && futures < max(has+1, coming) {
		futures *= 2
	}
	switch toComplete := l.toComplete(Wish{Cells: cells}); {
	case toComplete > l.left:
		return nil
	case to == tune.All || 3*futures > 2*l.Full || l.left < float64((l.Full+futures)*len(cells)):
		futures = l.Full
	}
	for _, cell := range cells {
		for _, b := range l.upTo(cell, futures) {
			l.Expect(b)
			blocks = append(blocks, b)
		}
	}
	return blocks
}
