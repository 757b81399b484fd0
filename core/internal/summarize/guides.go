package summarize

import (
	"cmp"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// affordable leaves out some of the cells with the fewest futures, if too many lack some. It keeps those nearest to
// the fuller cells, where the search has been looking, and a spread of the others. The cells are the fullest first.
func (p *Plan) affordable(cells []*Cell) []*Cell {
	most := maxFilled
	for _, labels := range p.Space.LabelCounts() {
		most = min(most*labels, len(cells))
	}
	if most += len(list.Filter(cells, func(c *Cell) bool { return c.Count() == p.Full })); most >= len(cells) {
		return cells
	}
	count := cells[most].Count()
	fuller := list.Filter(cells, func(c *Cell) bool { return c.Count() > count })
	tied := list.Filter(cells, func(c *Cell) bool { return c.Count() == count })
	point := func(c *Cell) space.Point { return p.Space.Point(c.Cell) }
	near, centres, distances := 0, list.Map(fuller, point), map[*Cell]float64{}
	if len(fuller) > 0 {
		for _, c := range tied {
			distances[c] = space.SquaredDistance(point(c), centres[space.Closest(centres, point(c))])
		}
		near = (most - len(fuller)) / 2
		slices.SortStableFunc(tied, func(a, b *Cell) int { return cmp.Compare(distances[a], distances[b]) })
	}
	kept := slices.Concat(fuller, tied[:near])
	return append(kept, list.Pick(tied[near:], space.Farthest(list.Map(tied[near:], point), list.Map(kept, point), most-len(kept)))...)
}

// chooseGuides gives each partial cell the nearest of the fuller cells in a pool, and the nearest of the fullest. It returns
// the cells that take part, and the number of partial guides.
func (f *filler) chooseGuides(pool []*member) (used []*member, slots int) {
	points := map[*member]space.Point{}
	for _, m := range slices.Concat(pool, f.partial) {
		points[m] = f.plan.Space.Point(m.Cell.Cell)
	}
	used = slices.Clone(f.partial)
	for _, m := range f.partial {
		enough := func(shared Ranges) bool { return shared.Count() >= max(m.Count()/2, f.plan.Least()) }
		fuller := list.Filter(pool, func(g *member) bool { return g.Count() > m.Count() && enough(g.And(m.Ranges)) })
		if m.learnt = m.Ranges; len(fuller) == 0 {
			continue
		}
		most, distances := fuller[0].Count(), map[*member]float64{}
		for _, g := range fuller {
			distances[g] = space.SquaredDistance(points[m], points[g])
		}
		slices.SortStableFunc(fuller, func(a, b *member) int { return cmp.Compare(distances[a], distances[b]) })
		i := slices.IndexFunc(fuller, func(g *member) bool { return g.Count() == most })
		for _, g := range slices.Concat(fuller[i:i+1], fuller[:i], fuller[i+1:]) {
			if len(m.guides) == maxGuides {
				break
			}
			shared := m.learnt.And(g.Ranges)
			if !enough(shared) {
				continue
			}
			if m.guides, m.learnt = append(m.guides, g), shared; g.Count() < f.plan.Full && g.slot < 0 {
				g.slot, slots = slots, slots+1
			} else if !slices.Contains(used, g) {
				used = append(used, g)
			}
		}
		slices.SortStableFunc(m.guides, func(a, b *member) int { return cmp.Compare(distances[a], distances[b]) })
	}
	return used, slots
}
