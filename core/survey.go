package core

import (
	"cmp"
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
)

const (
	chunk = 256 // the cells that one thread judges at a time
	// maxPlausible and maxFringe are the most cells of each kind that a survey keeps.
	maxPlausible = 4096
	maxFringe    = 1024
	// fringeDepth is how many times smaller than the threshold a chance may be and still count
	// towards the chance of a better cell.
	fringeDepth = 300
	// With manyPlausible cells, the fringe can wait for a later round.
	manyPlausible = 32
)

// A survey is the outcome of history matching over the whole space.
type survey struct {
	threshold float64
	count     int        // of the plausible cells
	plausible []prospect // those, or a selection of them, by merit
	fringe    []prospect // the likeliest of the others
	promoted  space.Set  // the plausible cells that are not above the threshold
	// total is the sum of every cell's chance of being safe and better.
	total float64
}

func (b *Belief) survey(ctx context.Context) (*survey, error) {
	return b.surveyed.get(ctx, func(ctx context.Context) (*survey, error) {
		v, err := b.scan(ctx)
		if err == nil && v.count < manyPlausible && b.search.strategy.Certainty > 0 {
			b.checkNeighbours(v)
			err = b.ensureCertainty(ctx, v)
		}
		if err == nil && v.count == 0 && len(b.safe) == 0 {
			err = b.approachSafety(ctx, v)
		}
		if err == nil {
			b.confirmLeader(v)
		}
		return v, err
	})
}

// threshold returns the plausibility that a cell has to exceed.
func (b *Belief) threshold() float64 {
	s := b.search.strategy
	if b.young {
		return closed
	}
	return min(s.Threshold, 1-s.Certainty)
}

// scan judges every cell of a grid, or the likely places of a continuous space.
func (b *Belief) scan(ctx context.Context) (*survey, error) {
	v := &survey{threshold: b.threshold(), promoted: space.Set{}}
	size, cells := b.search.space.Size(), b.search.space.Cells
	if b.search.space.Continuous() {
		sample, err := b.explore(ctx)
		if err != nil {
			return nil, err
		}
		size, cells = len(sample), func(from, to int) [][]float64 { return sample[from:to] }
	}
	// A million cells may be plausible, so only their numbers are kept until the best are known.
	type entry struct {
		index int32
		rank  float32
	}
	type tally struct {
		plausible, fringe []entry
		total             float64
	}
	floor := max(v.threshold/fringeDepth, 0)
	tallies := make([]tally, (size+chunk-1)/chunk)
	err := parallel.For(ctx, len(tallies), func(c int) {
		t := &tallies[c]
		for i, p := range b.prospects(cells(c*chunk, min((c+1)*chunk, size)), floor) {
			t.total += p.Both()
			if index := int32(c*chunk + i); p.plausibility > v.threshold {
				t.plausible = append(t.plausible, entry{index, float32(p.Merit())})
			} else if p.Both() > floor {
				t.fringe = append(t.fringe, entry{index, float32(p.Both())})
			}
		}
	})
	if err != nil {
		return nil, err
	}
	var all tally
	for _, t := range tallies {
		all = tally{append(all.plausible, t.plausible...), append(all.fringe, t.fringe...), all.total + t.total}
	}
	best := func(entries []entry, n int) ([]prospect, error) {
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(cmp.Compare(b.rank, a.rank), cmp.Compare(a.index, b.index)) })
		kept := each(thin(entries, n), func(e entry) []float64 { return cells(int(e.index), int(e.index)+1)[0] })
		return inChunks(ctx, kept, func(cells [][]float64) []prospect { return b.prospects(cells, 0) })
	}
	v.count, v.total = len(all.plausible), all.total
	if v.plausible, err = best(all.plausible, maxPlausible); err != nil {
		return nil, err
	}
	v.fringe, err = best(all.fringe, maxFringe)
	return v, err
}

// inChunks applies f to the items a chunk at a time, on all threads.
func inChunks[T, U any](ctx context.Context, items []T, f func([]T) []U) ([]U, error) {
	const size = chunk / 8
	results := make([]U, len(items))
	err := parallel.For(ctx, (len(items)+size-1)/size, func(c int) {
		copy(results[c*size:], f(head(items[c*size:], size)))
	})
	return results, err
}
