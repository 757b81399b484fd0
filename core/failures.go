package core

import (
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// choices returns the axes whose values may each take another path through the simulator.
func (p Problem) choices(cells *space.Space) []int {
	return list.Filter(cells.Varying, func(d int) bool {
		name := cells.Axes[d].Name
		return cells.Axes[d].Labels != nil || slices.Contains(p.ForEach, name) || p.Across != nil && p.Across.Parameter == name
	})
}

func (b *Belief) neverWorked(outages []emulate.Outage) []map[string]float64 {
	return list.Map(outages, func(o emulate.Outage) map[string]float64 {
		values := map[string]float64{}
		for i, d := range o.Axes {
			values[b.fit.Space.Axes[d].Name] = o.Levels[i]
		}
		return values
	})
}
