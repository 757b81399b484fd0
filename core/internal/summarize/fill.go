package summarize

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/formula"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/random"
)

// Within one future, rules that are alike give series that are nearly the same. So the futures that a cell lacks
// are predicted from cells that have them, many times over (multiple imputation: Rubin 1987). Each filling gives
// every formula exactly, and the fillings' scatter is what remains unknown.

// A filler fills in the cells of one summary.
type filler struct {
	*Summary
	columns []column
	// partial has the cells that lack futures, the fullest first, so that guides are filled in before they are used.
	partial []*member
}

// A column is a series that the searched statistics read.
type column struct {
	name  string
	years []int
	width int
	// rooted says that it is never negative, and is regressed as its fourth root. That is nearly a logarithm, but
	// allows 0 and is quickly undone.
	rooted bool
	// coarse says that it takes only a few values, as a series of truths does.
	coarse bool
}

// A member is a cell that is filled in, or that guides one.
type member struct {
	*Cell
	data formula.Data
	// scaled has each column on the scale of the regression, for the futures of data.
	scaled [][]float64
	// missing says of each whether it lacks some values.
	missing []bool
	// slot is the place of a partial guide's filling in the workspace, or -1.
	slot int

	guides []*member
	// learnt has the futures that the cell and all its guides have.
	learnt      Ranges
	regressions []*regression
	// outcomes has each searched statistic in each filling. checks has it for the first futures that the cell has, when
	// those are filled in too.
	outcomes, checks [][]float64
}

// fillIn gives outcomes to the runs of the cells that lack futures. The cells are those of the runs, the fullest first.
func (s *Summary) fillIn(ctx context.Context, cells []*Cell) error {
	first := slices.IndexFunc(cells, func(c *Cell) bool { return c.Count() < s.plan.Full })
	if first < 0 {
		return nil
	}
	f, layout := &filler{Summary: s}, s.reads(list.Map(s.plan.Searched, func(m Searched) string { return m.Name })...)
	members := list.Map(cells, func(c *Cell) *member { return &member{Cell: c, slot: -1} })
	f.partial = members[first:]
	used, slots := f.chooseGuides(list.Head(members, first+partialGuides))
	if err := parallel.For(ctx, len(used), func(i int) { used[i].data = s.data(used[i].Cell, used[i].Ranges, layout) }); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(layout)) {
		f.columns = append(f.columns, describe(name, layout[name], used))
	}
	if err := parallel.For(ctx, len(used), func(i int) { f.scale(used[i]) }); err != nil {
		return err
	}
	if err := parallel.For(ctx, len(f.partial), func(i int) { f.prepare(f.partial[i]) }); err != nil {
		return err
	}
	err := parallel.For(ctx, workers, func(worker int) {
		w := f.newWorkspace(slots)
		for k := worker; k < fillings && ctx.Err() == nil; k += workers {
			f.fill(w, k)
		}
	})
	if err != nil {
		return err
	}
	s.Unshared = f.unshared()
	return parallel.For(ctx, len(f.partial), func(i int) {
		run := &s.Runs[first+i]
		run.Outcomes = map[string][]float64{}
		for k, m := range s.plan.Searched {
			run.Outcomes[m.Name] = f.outcomes(f.partial[i], k, s.plan.Random.For(random.Filling, -1, i))
		}
		for name, outcomes := range run.Outcomes {
			run.Metrics[name] = slices.Sorted(slices.Values(outcomes))[fillings/2]
		}
	})
}

func describe(name string, years []int, members []*member) column {
	c, few, varies := column{name: name, years: years, width: max(len(years), 1), rooted: true}, true, false
	for _, m := range members {
		values := m.data.Series[name].Values
		c.rooted = c.rooted && !slices.ContainsFunc(values, func(v float64) bool { return v < 0 })
		var seen []float64
		for i := 0; few && i < len(values); i++ {
			if v := values[i]; !math.IsNaN(v) && !slices.Contains(seen, v) {
				seen, few = append(seen, v), len(seen) < fewValues
			}
			varies = varies || i >= c.width && math.Abs(values[i]-values[i-c.width]) > 0
		}
	}
	c.coarse = few && varies
	return c
}

// outcomes returns the fillings' values of searched statistic k, if they can be trusted. Otherwise it draws values from
// the statistic's Monte Carlo error, which takes nothing from other cells.
func (f *filler) outcomes(m *member, k int, rng *rand.Rand) []float64 {
	searched, outcomes := f.plan.Searched[k], m.outcomes[k]
	reads, program := f.reads(searched.Name), f.programs[searched.Name]
	trusted := !slices.ContainsFunc(f.columns, func(c column) bool { _, read := reads[c.name]; return read && c.coarse }) &&
		!slices.ContainsFunc(outcomes, func(v float64) bool { return !fault.Usable(v) })
	if trusted {
		first := m.data.Part(0, m.Ranges[0].To-m.Ranges[0].From)
		mean, sd := stat.MeanStdDev(m.checks[k], nil)
		if miss := math.Abs(mean - program.Value(first)); miss > surprise*sd {
			trusted = miss < noticeable*deviation(program.Law(first))
		}
	}
	if trusted {
		return m.widened(outcomes)
	}
	// Half of the error's variance is taken to be common to the cells, since they may meet the same futures.
	law, value, common := program.Law(m.data), program.Value(m.data), f.plan.Random.For(random.Filling, -2, k)
	unknown := math.Sqrt(1 - float64(m.Count())/float64(f.plan.Full))
	if searched.Level != nil { // The bound of a full run is nearer to its value.
		value += (law(searched.Level(value)) - value) * math.Sqrt(float64(m.Count())/float64(f.plan.Full))
	}
	return list.Map(outcomes, func(float64) float64 {
		level := distuv.UnitNormal.CDF((common.NormFloat64() + rng.NormFloat64()) / math.Sqrt2)
		if gap := law(level) - law(0.5); fault.Usable(gap) {
			return value + unknown*gap
		}
		return value
	})
}

// widened makes up for the terms that were fitted, by which a bootstrap of few futures understates the scatter.
func (m *member) widened(outcomes []float64) []float64 {
	n, terms := float64(m.learnt.Count()), 1.0
	for _, r := range m.regressions {
		terms = max(terms, float64(r.size-r.knots))
	}
	mean, factor, least := stat.Mean(outcomes, nil), math.Sqrt((n+1)/(n-terms)), math.Inf(-1)
	if slices.Min(outcomes) == slices.Max(outcomes) {
		return outcomes
	} else if slices.Min(outcomes) >= 0 {
		least = 0
	}
	return list.Map(outcomes, func(v float64) float64 { return max(mean+factor*(v-mean), least) })
}

// unshared reports whether guides say next to nothing of some series in every one of several cells.
func (f *filler) unshared() bool {
	guided := list.Filter(f.partial, func(m *member) bool { return len(m.guides) > 0 })
	for j, c := range f.columns {
		explained := list.Filter(list.Map(guided, func(m *member) float64 { return m.regressions[j].explained }), fault.Usable)
		if slices.Sort(explained); !c.coarse && len(explained) >= leastFutures && explained[len(explained)*3/4] < leastExplained {
			return true
		}
	}
	return false
}
