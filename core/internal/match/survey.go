package match

import (
	"cmp"
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Survey is the outcome of history matching over all the rules of a question.
type Survey struct {
	Threshold float64
	// Count is the number of plausible cells. Before any run it is that of all which may be run.
	Count     int
	Plausible []Contender // those, or a selection of them, by merit
	Unlikely  []Contender // the likeliest of the others

	promoted space.Set // the plausible cells that are not above the threshold
	total    float64   // the sum of every cell's chance of being safe and better
}

// Admits reports whether a contender is plausible.
func (v *Survey) Admits(c Contender) bool {
	return c.Plausibility > v.Threshold || v.promoted.Has(c.Cell)
}

// promote makes cells plausible that are not above the threshold.
func (v *Survey) promote(contenders []Contender) {
	v.promoted.Add(CellsOf(contenders)...)
	v.Count, v.Plausible = v.Count+len(contenders), append(v.Plausible, contenders...)
	v.Unlikely = slices.DeleteFunc(v.Unlikely, func(c Contender) bool { return v.promoted.Has(c.Cell) })
	sortByMerit(v.Plausible)
}

// Survey judges all the rules. The caller must not change the outcome.
func (a *Answer) Survey(ctx context.Context) (*Survey, error) {
	return a.surveyed.Get(ctx, func(ctx context.Context) (*Survey, error) {
		if a.Decided || a.skipped {
			return &Survey{Threshold: 1}, nil
		}
		if len(a.metrics) == 0 {
			return &Survey{Count: a.untried()}, nil
		}
		v, err := a.scan(ctx)
		if err == nil && a.fit.Futile { // The cells keep their chances, which the result reports.
			return &Survey{Threshold: 1, Unlikely: slices.Concat(v.Plausible, v.Unlikely), total: v.total}, nil
		}
		if err == nil && v.Count < manyPlausible && a.criterion.Certainty > 0 {
			a.checkNeighbours(v)
			err = a.ensureCertainty(ctx, v)
		}
		if err == nil {
			a.admitScouts(v)
			a.admitFavourite(v)
		}
		if err == nil && v.Count == 0 && len(a.safe) == 0 {
			err = a.approachSafety(ctx, v)
		}
		if err == nil {
			a.confirmLeader(v)
		}
		return v, err
	})
}

func (a *Answer) untried() int {
	switch {
	case a.fit.Failing:
		return 0
	case a.Rules.Continuous():
		return space.SampleSize
	}
	return a.Rules.Size() - len(a.tried)
}

func (a *Answer) checkNeighbours(v *Survey) {
	v.promote(list.Filter(v.Unlikely, func(c Contender) bool {
		return c.Plausibility > v.Threshold/neighbourDepth && a.Beside(c.Cell)
	}))
}

// scan judges every cell of a grid, or the likely parts of a continuous space.
func (a *Answer) scan(ctx context.Context) (*Survey, error) {
	v := &Survey{Threshold: min(a.criterion.Threshold, 1-a.criterion.Certainty), promoted: space.Set{}}
	if a.fit.TooEarly {
		v.Threshold = closed
	}
	size, cells := a.Rules.Size(), a.Rules.Cells
	if a.Rules.Continuous() {
		sample, err := a.explore(ctx)
		if err != nil {
			return nil, err
		}
		size, cells = len(sample), func(from, to int) []space.Cell { return sample[from:to] }
	}
	// A million cells may be plausible, so only their numbers are kept until the best are known.
	type entry struct {
		index int32
		rank  float32
	}
	type tally struct {
		plausible, unlikely []entry
		total               float64
	}
	floor := max(v.Threshold/unlikelyDepth, 0)
	tallies := make([]tally, (size+chunk-1)/chunk)
	err := parallel.For(ctx, len(tallies), func(k int) {
		t := &tallies[k]
		for i, c := range a.judge(cells(k*chunk, min((k+1)*chunk, size)), floor) {
			t.total += c.Both()
			if index := int32(k*chunk + i); c.Plausibility > v.Threshold {
				t.plausible = append(t.plausible, entry{index, float32(c.Merit())})
			} else if c.Both() > floor {
				t.unlikely = append(t.unlikely, entry{index, float32(c.Both())})
			}
		}
	})
	if err != nil {
		return nil, err
	}
	var all tally
	for _, t := range tallies {
		all = tally{append(all.plausible, t.plausible...), append(all.unlikely, t.unlikely...), all.total + t.total}
	}
	best := func(entries []entry, n int) ([]Contender, error) {
		slices.SortFunc(entries, func(x, y entry) int { return cmp.Or(cmp.Compare(y.rank, x.rank), cmp.Compare(x.index, y.index)) })
		kept := list.Map(list.Thin(entries, n), func(e entry) space.Cell { return cells(int(e.index), int(e.index)+1)[0] })
		return parallel.Chunks(ctx, kept, a.Judge)
	}
	v.Count, v.total = len(all.plausible), all.total
	if v.Plausible, err = best(all.plausible, MaxPlausible); err != nil {
		return nil, err
	}
	v.Unlikely, err = best(all.unlikely, maxUnlikely)
	return v, err
}
