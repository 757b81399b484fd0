package tune

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/leadline-opt/leadline/core/internal/list"
)

// Next returns the shares of up to n cells to run, beside the pending ones. The targets take turns.
// Begun cells have had some of their runs, so one of them replaces a cell that is near it.
func (c *Curve) Next(targets []Target, pending, begun []float64, n int) []float64 {
	var wishes []func(slots int) []float64
	var spread int
	for _, t := range targets {
		o := c.Outcome(t)
		spread = max(spread, o.spread)
		for _, x := range o.Crossings {
			if x.Kind == Open {
				wishes = append(wishes, func(slots int) []float64 { return c.within(t, x.bracket, slots) })
			}
		}
		if o.spread == 0 && len(o.probes) > 0 {
			wishes = append(wishes, func(slots int) []float64 { return list.Head(o.probes, slots) })
		}
	}
	var shares []float64
	if spread > 0 {
		if len(c.points) == 0 {
			spread = max(c.least, firstRound, min(spread, len(c.failed)+firstRound))
		}
		taken := slices.Sorted(slices.Values(slices.Concat(c.tried, pending)))
		shares = list.Head(c.spreadOut(taken, min(spread, len(taken)+n)), n)
	}
	// A pending cell stands in for the wish that is nearest to it.
	taken := slices.Concat(pending, shares)
	wanted := inTurn(wishes, len(pending)+n)
	for _, x := range taken {
		if i := nearestIndex(wanted, x); i >= 0 && c.gapOf(wanted[i]) == c.gapOf(x) {
			wanted = slices.Delete(wanted, i, i+1)
		}
	}
	wanted = slices.DeleteFunc(wanted, func(x float64) bool { return slices.Contains(taken, x) })
	shares = list.Head(append(shares, wanted...), n)
	for i, x := range shares {
		near := list.Filter(begun, func(u float64) bool {
			return c.near(u, x) && !slices.Contains(pending, u) && (u == x || !slices.Contains(shares, u))
		})
		if j := nearestIndex(near, x); j >= 0 {
			shares[i] = near[j]
		}
	}
	return shares
}

// near reports whether a share lies in the same gap between tried cells as x, and would teach about as much.
func (c *Curve) near(share, x float64) bool {
	gap := c.gapOf(x)
	return gap > 0 && gap < len(c.tried) && math.Abs(share-x) < min(x-c.tried[gap-1], c.tried[gap]-x)/2
}

// inTurn gives each wish one more slot in turn, and returns the distinct shares that they then ask for.
func inTurn(wishes []func(slots int) []float64, slots int) (shares []float64) {
	each := make([][]float64, len(wishes))
	for turn := 1; turn <= mostInBracket; turn++ {
		for i, wish := range wishes {
			if len(shares) == slots {
				return shares
			}
			before := each[i]
			each[i] = wish(turn)
			if all := distinct(slices.Concat(each...)); len(all) <= slots {
				shares = all
			} else {
				each[i] = before
			}
		}
	}
	return shares
}

func distinct(shares []float64) (kept []float64) {
	for _, x := range shares {
		if !slices.Contains(kept, x) {
			kept = append(kept, x)
		}
	}
	return kept
}

func nearestIndex(shares []float64, x float64) int {
	index := -1
	for i, u := range shares {
		if index < 0 || math.Abs(u-x) < math.Abs(shares[index]-x) {
			index = i
		}
	}
	return index
}

// gapOf numbers the gaps between the tried cells.
func (c *Curve) gapOf(x float64) int {
	i, _ := slices.BinarySearch(c.tried, x)
	return i
}

// spreadOut returns the ends that are not taken, and further cells up to a total: evenly spaced if none
// is taken, and otherwise in the widest gaps.
func (c *Curve) spreadOut(taken []float64, total int) (shares []float64) {
	even, all := len(taken) == 0, slices.Clone(taken)
	add := func(x float64) {
		if i, found := slices.BinarySearch(all, x); !found {
			shares, all = append(shares, x), slices.Insert(all, i, x)
		}
	}
	add(0)
	add(c.line.Share(c.line.Cell(1)))
	for i := 1; even && i < total-1; i++ {
		add(c.line.Share(c.line.Cell(float64(i) / float64(total-1))))
	}
	for len(all) < total {
		middles := c.middles(all, 0)
		if len(middles) == 0 {
			break
		}
		add(middles[0])
	}
	return shares
}

// middles returns a cell in the middle of each gap between some shares that is wider than least, the
// widest first.
func (c *Curve) middles(shares []float64, least float64) []float64 {
	var gaps []Point // the middle, and the width
	for i := 1; i < len(shares); i++ {
		lo, hi := shares[i-1], shares[i]
		if x, ok := c.line.Between((lo+hi)/2, lo, hi); ok && hi-lo > least {
			gaps = append(gaps, Point{x, hi - lo})
		}
	}
	slices.SortStableFunc(gaps, func(a, b Point) int { return cmp.Compare(b.Y, a.Y) })
	return list.Map(gaps, func(p Point) float64 { return p.X })
}

// within returns up to so many cells of bracket i. They lie about the estimate, closely enough for one to
// meet the target, and are no more than its doubt calls for.
func (c *Curve) within(t Target, i, slots int) (shares []float64) {
	a, b := c.points[i], c.points[i+1]
	if len(c.failedBetween(a.X, b.X)) > 0 {
		return list.Head(c.pastFailures(t, i), slots)
	}
	level := t.Value
	if c.skips(t) { // No run can meet the target, and halving finds the step in the fewest.
		level, slots = (math.Floor(t.Value/c.step)+0.5)*c.step, 1
	}
	if c.flat(i, -1) && c.flat(i, 1) && b.X-a.X < finestProbe { // That holds for any jump.
		slots = min(slots, atJump)
	}
	e := estimate{(a.X + b.X) / 2, (b.X - a.X) / unknownBend}
	if !c.oneStep(a, b) && (level-a.Y)*(level-b.Y) < 0 {
		if found := c.interpolate(level, i); finite(found.at + found.deviation) {
			e = estimate{c.safeguarded(found.at, level, i), found.deviation}
		}
	}
	spacing := overlap * (b.X - a.X) * max(t.Hi-t.Lo, c.step) / math.Abs(b.Y-a.Y)
	needed := 2*covered*e.deviation/max(spacing, math.SmallestNonzeroFloat64) + 1
	if levels := c.line.Axis.Levels; levels != nil && spacing*float64(len(levels)) < 1 {
		// The levels on both sides are needed.
		spacing = 1 / float64(len(levels)-1)
		needed = 2*covered*e.deviation/spacing + 2
	}
	n := math.Ceil(min(needed, float64(slots)))
	if n > 1 {
		spacing = max(spacing, e.deviation*distuv.UnitNormal.Quantile(n/(n+1))/(n-1))
		spacing = min(spacing, (b.X-a.X)/(n+1))
	}
	reach := spacing * (n - 1) / 2
	if n > 1 {
		e.at = min(max(e.at, a.X+reach+spacing/2), b.X-reach-spacing/2)
	}
	for k := range int(n) {
		if x, ok := c.line.Between(e.at-reach+float64(k)*spacing, a.X, b.X); ok {
			shares = append(shares, x)
		}
	}
	slices.SortStableFunc(shares, func(x, y float64) int { return cmp.Compare(math.Abs(x-e.at), math.Abs(y-e.at)) })
	return distinct(shares)
}

// pastFailures returns the cells that are worth trying in a bracket in which the simulator has failed. One
// failure may be chance, so the first is where the target should be met, or right beside it.
func (c *Curve) pastFailures(t Target, i int) (shares []float64) {
	a, b := c.points[i], c.points[i+1]
	failed := c.failedBetween(a.X, b.X)
	if len(failed) >= mostFailures {
		return nil
	}
	tried := slices.Concat([]float64{a.X}, failed, []float64{b.X})
	if len(failed) < chanceFailures {
		x := c.interpolate(t.Value, i).at + (t.Hi-t.Value)/slope(a, b)*float64(len(failed))/chanceFailures
		gap, _ := slices.BinarySearch(tried, x)
		gap = min(max(gap, 1), len(tried)-1)
		if x, ok := c.line.Between(x, tried[gap-1], tried[gap]); ok {
			shares = append(shares, x)
		}
	}
	least := finestProbe
	if c.line.Axis.Levels != nil {
		least = 0
	}
	return distinct(append(shares, c.middles(tried, least)...))
}

// probes returns cells where the metric may reach the target unseen: in a gap towards which it heads
// from both sides steeply enough, and, if it is not met elsewhere, towards the failures at an end.
func (c *Curve) probes(t Target, unmet bool) (shares []float64) {
	n := len(c.points)
	for i := 0; i+1 < n && n > 2; i++ {
		a, b := c.points[i], c.points[i+1]
		side := t.side(a.Y)
		if side == 0 || side != t.side(b.Y) || c.gapOf(b.X) > c.gapOf(a.X)+1 {
			continue
		}
		var needed float64 // the width that it would take to reach the target and come back
		for _, direction := range []int{-1, 1} {
			if end, beyond, ok := c.outer(i, direction); ok {
				approach := max(t.miss(beyond)-t.miss(end), 0) / math.Abs(beyond.X-end.X)
				if t.side(beyond.Y) != side {
					approach = 0
				}
				needed += t.miss(end) / (steeper * approach)
			}
		}
		if needed < b.X-a.X {
			shares = append(shares, c.middles([]float64{a.X, b.X}, finestProbe)...)
		}
	}
	if n == 0 || !unmet {
		return shares
	}
	nearest := t.miss(t.nearest(c.points...))
	if first := c.gapOf(c.points[0].X); first > 0 && t.miss(c.points[0]) == nearest {
		shares = append(shares, c.middles(c.tried[first-1:first+1], finestProbe)...)
	}
	if last := c.gapOf(c.points[n-1].X); last+1 < len(c.tried) && t.miss(c.points[n-1]) == nearest {
		shares = append(shares, c.middles(c.tried[last:last+2], finestProbe)...)
	}
	return shares
}
