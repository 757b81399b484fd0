package tune

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/leadline-opt/leadline/core/internal/list"
)

// Where a cell grows future by future, a few futures tell on which side of a target most cells lie. Those
// bracket it like complete ones. A cell that may meet it grows until that is likely, and is then completed.

// A Partial is a cell that has the share Done of its futures. Y is what all of them are expected to give,
// with the standard deviation SD.
type Partial struct {
	Point
	SD, Done float64
}

// chance returns that of meeting the target.
func (p Partial) chance(t Target) float64 {
	belief := distuv.Normal{Mu: p.Y, Sigma: max(p.SD, math.SmallestNonzeroFloat64)}
	return belief.CDF(t.Hi) - belief.CDF(t.Lo)
}

// With returns the curve as some partial cells add to it for one target.
func (c *Curve) With(partials []Partial, t Target) *Curve {
	if len(partials) == 0 {
		return c
	}
	with, points := *c, slices.Clone(c.points)
	with.partials, with.tried = partials, slices.Clone(c.tried)
	for _, p := range partials {
		if with.tried = append(with.tried, p.X); p.Y+sure*p.SD < t.Lo || p.Y-sure*p.SD > t.Hi {
			points = append(points, p.Point)
		} else {
			with.doubtful = append(with.doubtful, p)
		}
	}
	slices.Sort(with.tried)
	with.points = slices.SortedFunc(slices.Values(points), func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	return &with
}

// partial returns what is known of the cell at a point.
func (c *Curve) partial(p Point) Partial {
	if i := slices.IndexFunc(c.partials, func(q Partial) bool { return q.X == p.X }); i >= 0 {
		return c.partials[i]
	}
	return Partial{Point: p, Done: 1}
}

// incomplete returns the partial cells that the outcome would name.
func (c *Curve) incomplete(t Target, o Outcome) []Partial {
	var named []Point
	for _, x := range o.Crossings {
		if x.Kind != Open && x.Kind != Met {
			named = append(named, x.Nearest, x.Other)
		}
	}
	if len(o.Crossings) == 0 && len(c.points) > 0 && o.spread+len(o.probes)+len(c.doubtful) == 0 {
		named = append(named, c.Nearest(t))
	}
	return list.Filter(list.Map(named, c.partial), func(p Partial) bool { return p.Done < 1 })
}

// A Stage says how many futures a cell should get.
type Stage int

// The stages.
const (
	First Stage = iota // the first few
	More               // some more than it has
	All
)

// A Growth asks for futures of the cell at X.
type Growth struct {
	X  float64
	To Stage
}

// Grow returns the cells to begin or to grow for a target, beside those with pending futures. Guided says
// that some cell of the study is complete, from which the others' missing futures are predicted.
func (c *Curve) Grow(t Target, pending []float64, guided bool) (all []Growth) {
	o, begin := c.Outcome(t), func(x float64) Growth { return Growth{X: x} }
	switch {
	case len(c.tried) == 0:
		return list.Map(c.spreadOut(nil, max(c.least, firstBlocks)), begin)
	case o.spread > 0:
		return list.Map(append(c.spreadOut(slices.Sorted(slices.Values(slices.Concat(c.tried, pending))), o.spread), pending...), begin)
	}
	for _, x := range o.Crossings {
		if x.Kind != Open {
			continue
		}
		g := c.growWithin(t, x.bracket, guided)
		lo, hi := c.points[x.bracket].X, c.points[x.bracket+1].X
		if slices.Contains(pending, g.X) || !slices.ContainsFunc(pending, func(u float64) bool { return u >= lo && u <= hi }) {
			all = append(all, g)
		}
	}
	if len(o.Crossings) == 0 && len(c.doubtful) > 0 {
		likeliest := slices.MaxFunc(c.doubtful, func(a, b Partial) int { return cmp.Compare(a.chance(t), b.chance(t)) })
		return append(all, Growth{likeliest.X, likeliest.next(t)})
	}
	for _, p := range c.incomplete(t, o) {
		all = append(all, Growth{p.X, All})
	}
	return append(all, list.Map(o.probes, begin)...)
}

func (p Partial) next(t Target) Stage {
	if p.chance(t) >= completeFrom {
		return All
	}
	return More
}

// growWithin goes on with the best cell of bracket i, unless a new one would lie much nearer to the target.
func (c *Curve) growWithin(t Target, i int, guided bool) Growth {
	a, b := c.partial(c.points[i]), c.partial(c.points[i+1])
	inside := list.Filter(c.doubtful, func(p Partial) bool { return p.X > a.X && p.X < b.X })
	if len(inside) == 0 {
		return Growth{X: c.within(t, i, 1)[0]}
	}
	// A cell is worth the more the nearer to the target, and the more of its futures it has.
	offCentre := func(p Partial) float64 {
		return t.miss(p.Point) / math.Hypot((t.Hi-t.Lo)/2*centred, p.SD*unsure) * (1 - p.Done)
	}
	best := slices.MinFunc(inside, func(p, q Partial) int { return cmp.Compare(offCentre(p), offCentre(q)) })
	onward := Growth{best.X, best.next(t)}
	if !guided && best.Done >= guideFrom { // All cells share the error of the futures that none has run.
		onward.To = All
	}
	if offCentre(best) <= 1 || len(inside) >= mostDoubtful || len(c.failedBetween(a.X, b.X)) > 0 {
		return onward
	}
	across := slope(a.Point, b.Point)
	surest := slices.MinFunc(inside, func(p, q Partial) int {
		return cmp.Compare(math.Hypot(p.SD, t.miss(p.Point)/unknownBend), math.Hypot(q.SD, t.miss(q.Point)/unknownBend))
	})
	x, room := c.line.Between(surest.X+(t.Value-surest.Y)/across, a.X, b.X)
	if !room || !c.Untried(x) {
		return onward
	}
	return Growth{X: x}
}
