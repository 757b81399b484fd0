package match

import (
	"cmp"
	"maps"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A count moves in steps. On a step just beyond a limit, an emulator leaves every point between the runs some
// chance of being safe, and a continuous space has no end of such points.

// findPlateaus notes the metrics in which enough runs have one and the same unsafe value to surround a point.
func (a *Answer) findPlateaus() {
	if !a.Rules.Continuous() || a.fit.Noisy {
		return
	}
	a.steps = list.Filter(a.metrics[1:], func(m Metric) bool {
		ties := map[float64]int{}
		return slices.ContainsFunc(a.records, func(r *emulate.Record) bool {
			value := r.Means[m.Name]
			ties[value]++
			return !m.Limit.Holds(value) && ties[value] >= a.surrounding()
		})
	})
}

// surrounding is the number of runs that it takes to surround a point.
func (a *Answer) surrounding() int { return 2 * len(a.Rules.Varying) }

// onPlateau reports whether the nearest run on each side of a point, along each coordinate, is close by and has
// one and the same unsafe value.
func (a *Answer) onPlateau(p space.Point) bool {
	if a.steps == nil {
		return false
	}
	near := list.Filter(a.records, func(r *emulate.Record) bool { return space.SquaredDistance(r.Point, p) < plateauReach*plateauReach })
	slices.SortFunc(near, func(x, y *emulate.Record) int {
		return cmp.Compare(space.SquaredDistance(x.Point, p), space.SquaredDistance(y.Point, p))
	})
	last := 0 // the farthest of those runs
	for d, x := range p {
		below := slices.IndexFunc(near, func(r *emulate.Record) bool { return r.Point[d] <= x })
		above := slices.IndexFunc(near, func(r *emulate.Record) bool { return r.Point[d] >= x })
		if last = max(last, below, above); min(below, above) < 0 {
			return false
		}
	}
	around := list.Head(near, max(last+1, a.surrounding()))
	return len(around) >= a.surrounding() && slices.ContainsFunc(a.steps, func(m Metric) bool {
		value := around[0].Means[m.Name]
		return !m.Limit.Holds(value) && !slices.ContainsFunc(around, func(r *emulate.Record) bool { return r.Means[m.Name] != value })
	})
}

// crowdedStep reports whether a crowd of runs has met the first step of a count beyond its limit, in vain. From
// then on only a cell that is probably safe is worth a run. The others keep their odds.
func (a *Answer) crowdedStep() bool {
	return len(a.safe) > 0 && slices.ContainsFunc(a.steps, func(m Metric) bool {
		ties := map[float64]int{}
		for _, r := range a.records {
			ties[r.Means[m.Name]]++
		}
		unsafe := list.Filter(slices.Sorted(maps.Keys(ties)), func(v float64) bool { return !m.Limit.Holds(v) })
		first := slices.MinFunc(unsafe, func(x, y float64) int { return cmp.Compare(excess(m.Limit, x), excess(m.Limit, y)) })
		return len(ties) > 2 && ties[first] >= stepCrowd*(len(a.Rules.Varying)+1)
	})
}
