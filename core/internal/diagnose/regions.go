package diagnose

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
)

const (
	// A region has at least fewestFailures, and a warning names at most mostRegions.
	fewestFailures, mostRegions = 3, 3
	// These bound the work: the failures from which regions are grown, and the cells that are counted one by one.
	mostGrown, mostCounted = 100, 20_000
	// promising is an even chance of being safe, times an even chance of being better.
	promising = 0.25
)

// A region is a box of cells in which runs have failed and none has worked.
type region struct{ lo, hi space.Cell }

func (r region) holds(cell space.Cell) bool {
	for d, v := range cell {
		if v < r.lo[d] || v > r.hi[d] {
			return false
		}
	}
	return true
}

// with returns the region stretched to hold a cell. Labels have no order, so two stand for all.
func (r region) with(cell space.Cell, axes []space.Axis) region {
	for d, v := range cell {
		lo, hi := min(r.lo[d], v), max(r.hi[d], v)
		if axes[d].Labels != nil && lo < hi {
			lo, hi = math.Inf(-1), math.Inf(1)
		}
		r = region{r.lo.With(d, lo), r.hi.With(d, hi)}
	}
	return r
}

// grow takes in the failures that a box can hold without a cell that worked, the nearest first. It
// then drops each bound that keeps out none of those.
func grow(s *space.Space, seed space.Cell, failed, worked []space.Cell) region {
	r, from := region{seed, seed}, s.Point(seed)
	try := func(wider region) {
		if !slices.ContainsFunc(worked, wider.holds) {
			r = wider
		}
	}
	for _, cell := range slices.SortedStableFunc(slices.Values(failed), func(x, y space.Cell) int {
		return cmp.Compare(space.SquaredDistance(from, s.Point(x)), space.SquaredDistance(from, s.Point(y)))
	}) {
		try(r.with(cell, s.Axes))
	}
	for d := range s.Axes {
		try(region{r.lo.With(d, math.Inf(-1)), r.hi.With(d, math.Inf(1))})
	}
	for d, axis := range s.Axes {
		if axis.Labels == nil {
			try(region{r.lo.With(d, math.Inf(-1)), r.hi})
			try(region{r.lo, r.hi.With(d, math.Inf(1))})
		}
	}
	return r
}

// regions covers as many failures as it can, with the largest region first.
func regions(s *space.Space, failed, worked []space.Cell) (found []region) {
	for left := list.Thin(failed, mostGrown); len(found) < mostRegions; {
		var best region
		most := fewestFailures - 1
		for seeds := slices.Clone(left); len(seeds) > most; {
			r := grow(s, seeds[0], left, worked)
			if n := len(list.Filter(left, r.holds)); n > most {
				best, most = r, n
			}
			seeds = slices.DeleteFunc(seeds[1:], r.holds)
		}
		if best.lo == nil {
			break
		}
		found, left = append(found, best), slices.DeleteFunc(slices.Clone(left), best.holds)
	}
	return found
}

func (r region) text(axes []space.Axis) string {
	var parts []string
	for d, axis := range axes {
		switch lo, hi := r.lo[d], r.hi[d]; {
		case math.IsInf(lo, 0) && math.IsInf(hi, 0) || math.IsNaN(lo):
		case axis.Labels != nil:
			parts = append(parts, fmt.Sprintf("%s is %q", axis.Name, axis.Labels[int(lo)]))
		case lo == hi:
			parts = append(parts, fmt.Sprintf("%s is %s", axis.Name, fault.Number(lo)))
		case math.IsInf(hi, 0):
			parts = append(parts, fmt.Sprintf("%s is %s or more", axis.Name, fault.Number(lo)))
		case math.IsInf(lo, 0):
			parts = append(parts, fmt.Sprintf("%s is %s or less", axis.Name, fault.Number(hi)))
		default:
			parts = append(parts, fmt.Sprintf("%s is from %s to %s", axis.Name, fault.Number(lo), fault.Number(hi)))
		}
	}
	return "where " + strings.Join(parts, " and ")
}

// LeftOut counts the cells of a grid that were never run because others failed, among those that keep
// accepts. On a large grid it is an estimate.
func LeftOut(fit *emulate.Fit, keep func(space.Cell) bool) int {
	if fit.Works == nil || fit.Space.Continuous() {
		return 0
	}
	sample, tried, count := fit.Space.Sample(mostCounted, fit.Random.For(random.Survey)), space.Set{}, 0
	tried.Add(fit.Tried()...)
	for i, unexplored := range fit.Unexplored(sample) {
		if unexplored && !tried.Has(sample[i]) && keep(sample[i]) {
			count++
		}
	}
	return count * fit.Space.Size() / len(sample)
}

// failingRegions warns of failures that lie together. Those of a whole label or model are an outage.
func (w *warnings) failingRegions(fit *emulate.Fit, answers []*match.Answer) {
	if fit.Works == nil || fit.TooEarly || fit.Futile {
		return
	}
	noOutage := func(cell space.Cell) bool {
		return !slices.ContainsFunc(fit.Outages, func(o emulate.Outage) bool { return o.Holds(cell) })
	}
	failed, hasFailed := list.Filter(fit.Failed, noOutage), space.Set{}
	hasFailed.Add(failed...)
	found := regions(fit.Space, failed, hasFailed.Fresh(emulate.CellsOf(fit.Evidence)))
	inside := func(cell space.Cell) bool {
		return noOutage(cell) && slices.ContainsFunc(found, func(r region) bool { return r.holds(cell) })
	}
	count := len(list.Filter(failed, inside))
	if count == 0 || 2*count < len(failed) { // Among many scattered failures, a few lie together by chance.
		return
	}
	text := fmt.Sprintf("The simulator fails %s: %d cells failed there",
		strings.Join(list.Map(found, func(r region) string { return r.text(fit.Space.Axes) }), ", and "), count)
	if n := LeftOut(fit, noOutage); n > 0 {
		text += fmt.Sprintf(", and %d more %s left out without a run", n, map[bool]string{true: "is", false: "are"}[n == 1])
	}
	outlook := "The runs that worked do not suggest a better safe cell there."
	for _, a := range answers {
		if a.Incidental || len(a.Outages()) > 0 || a.Hidden().Both() < promising {
			continue
		}
		if outlook = "A safe cell may lie there."; len(a.Safe()) > 0 {
			trend := map[bool]string{true: "falling", false: "rising"}[a.Metrics()[0].Minimize]
			outlook = fmt.Sprintf("At that edge %s is still %s, so a better safe cell may lie beyond it.", a.Metrics()[0].Name, trend)
			break
		}
	}
	w.addIf(true, "failing_region", "%s. %s", text, outlook)
}
