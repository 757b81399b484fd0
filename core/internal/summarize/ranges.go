package summarize

import (
	"cmp"
	"slices"
)

// A Range holds the futures from one index up to another, counted from 0.
type Range struct{ From, To int }

// Ranges are in order, and neither overlap nor touch.
type Ranges []Range

// Join returns the futures that are in any of some ranges.
func Join(lists ...[]Range) (joined Ranges) {
	all := slices.Concat(lists...)
	slices.SortFunc(all, func(a, b Range) int { return cmp.Compare(a.From, b.From) })
	for _, r := range all {
		if last := len(joined) - 1; last >= 0 && r.From <= joined[last].To {
			joined[last].To = max(joined[last].To, r.To)
		} else {
			joined = append(joined, r)
		}
	}
	return joined
}

// Count returns the number of futures.
func (x Ranges) Count() (n int) {
	for _, r := range x {
		n += r.To - r.From
	}
	return n
}

// And returns the futures that both have.
func (x Ranges) And(y Ranges) (both Ranges) {
	for len(x) > 0 && len(y) > 0 {
		if r := (Range{max(x[0].From, y[0].From), min(x[0].To, y[0].To)}); r.From < r.To {
			both = append(both, r)
		}
		if x[0].To < y[0].To {
			x = x[1:]
		} else {
			y = y[1:]
		}
	}
	return both
}

// Gaps returns the futures of a range that x lacks.
func (x Ranges) Gaps(within Range) (gaps Ranges) {
	from := within.From
	for _, r := range append(x.And(Ranges{within}), Range{within.To, within.To}) {
		if from < r.From {
			gaps = append(gaps, Range{from, r.From})
		}
		from = r.To
	}
	return gaps
}

// Blocks cuts the ranges at every multiple of a size.
func (x Ranges) Blocks(size int) (blocks []Range) {
	for _, r := range x {
		for from := r.From; from < r.To; from = blocks[len(blocks)-1].To {
			blocks = append(blocks, Range{from, min(from-from%size+size, r.To)})
		}
	}
	return blocks
}

// indices lists the futures.
func (x Ranges) indices() (all []int) {
	for _, r := range x {
		for i := r.From; i < r.To; i++ {
			all = append(all, i)
		}
	}
	return all
}
