package core

import (
	"maps"
	"slices"
)

// A Spread is what a statistic summarizes over the futures, such as catch[2029:2038], with all its values in one cell.
type Spread struct {
	Text   string
	Values []float64
}

// Spreads returns each once, in the order of the statistics' names. For an event, such as ssb < 107000, it gives what is
// compared. It is nil if the cell has no futures.
func (b *Belief) Spreads(cell Cell) (all []Spread) {
	a, cells := b.cellsOf(b.answers[0].Cells(), cell)
	x := b.sample(a, cells, ordinary)
	if x == nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(b.search.plan.summarization.Formulas)) {
		for _, s := range x.samples[0].Spreads(name) {
			if !slices.ContainsFunc(all, func(known Spread) bool { return known.Text == s.Text }) {
				all = append(all, Spread(s))
			}
		}
	}
	return all
}
