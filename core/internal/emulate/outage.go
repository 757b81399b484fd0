package emulate

import (
	"slices"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
)

const (
	// An outage is suspended after fewFailures. Sporadic ones are common among the many combinations of
	// choices, so fewer make no outage there. Where short runs work, twice as many must have failed.
	fewFailures = 3
	// An outage gets two scouts, and two more for each parameter that is free in it, up to mostScouts.
	mostScouts = 12
)

// An Outage is a label, a variant or a model under which runs have failed and none has worked,
// though they do elsewhere. That says nothing about its metrics: a typing error has the same effect.
type Outage struct {
	// Axes and Levels say which cells belong to it.
	Axes   []int
	Levels []float64
	// Scouts are the cells, far apart, that are to be tried next.
	Scouts []space.Cell
	// Suspended says that no other cell of it is to be run, unless a scout works.
	Suspended bool
}

// Holds reports whether a cell belongs to the outage.
func (o Outage) Holds(cell space.Cell) bool {
	for i, d := range o.Axes {
		if cell[d] != o.Levels[i] {
			return false
		}
	}
	return true
}

// Within returns the cells of a space that belong to the outage, whatever their value on the axis
// free. It is nil if there are none.
func (o Outage) Within(s *space.Space, free int) *space.Space {
	for i, d := range o.Axes {
		switch {
		case s == nil || d == free:
		case !slices.Contains(s.Axes[d].Levels, o.Levels[i]):
			return nil
		default:
			s = s.Section(d, o.Levels[i])
		}
	}
	return s
}

// Suspended returns the outages on which nothing more is spent but their scouts.
func (f *Fit) Suspended() []Outage {
	return list.Filter(f.Outages, func(o Outage) bool { return o.Suspended })
}

// Scouts returns the cells that would show whether an outage is whole.
func (f *Fit) Scouts() (cells []space.Cell) {
	for _, o := range f.Outages {
		cells = append(cells, o.Scouts...)
	}
	return space.Distinct(cells)
}

// InOutage reports whether a cell belongs to a suspended outage.
func (f *Fit) InOutage(cell space.Cell) bool {
	return slices.ContainsFunc(f.Outages, func(o Outage) bool { return o.Suspended && o.Holds(cell) })
}

// Unexplored says of each cell whether failures have kept the search from learning about it: no run
// of it has worked, and one has failed or probably would.
func (f *Fit) Unexplored(cells []space.Cell) []bool {
	unexplored := make([]bool, len(cells))
	if f.Works == nil {
		return unexplored
	}
	worked, failed, forecast := space.Set{}, space.Set{}, f.Works.Posterior.Predict(f.Space.Points(cells))
	worked.Add(CellsOf(f.Evidence)...)
	failed.Add(f.Failed...)
	for i, cell := range cells {
		unexplored[i] = failed.Has(cell) || !worked.Has(cell) && (f.InOutage(cell) || f.Works.Warp.Invert(forecast.At(i).Mean()) < 0)
	}
	return unexplored
}

// outages looks at each choice alone, at each pair, and at all of them together.
func (p *Plan) outages(f *Fit) (found []Outage) {
	if len(f.Failed) == 0 || len(f.Evidence) == 0 {
		return nil
	}
	combinations := list.Map(p.Choices, func(d int) []int { return []int{d} })
	for i, d := range p.Choices {
		for _, e := range p.Choices[:i] {
			combinations = append(combinations, []int{e, d})
		}
	}
	if len(p.Choices) > 2 {
		combinations = append(combinations, p.Choices)
	}
	for _, axes := range combinations {
		count := func(cells []space.Cell) map[string]int {
			counts := map[string]int{}
			for _, cell := range cells {
				counts[space.Cell(list.Pick(cell, axes)).Key()]++
			}
			return counts
		}
		failed, worked, workedInFull := count(f.Failed), count(CellsOf(f.Evidence)), count(CellsOf(f.Records))
		for _, cell := range f.Failed {
			o := Outage{Axes: axes, Levels: list.Pick(cell, axes)}
			key := space.Cell(o.Levels).Key()
			none := worked[key] == 0 && (len(axes) == 1 || failed[key] >= fewFailures)
			noneInFull := workedInFull[key] == 0 && len(f.Records) > 0 && failed[key] >= 2*fewFailures
			if (none || noneInFull) && !slices.ContainsFunc(found, func(wider Outage) bool { return wider.Holds(cell) }) {
				o.Scouts = list.Head(p.scouts(f, o), failed[key]) // So one stray failure costs one scout.
				o.Suspended = len(o.Scouts) == 0 || failed[key] >= fewFailures
				found = append(found, o)
			}
		}
	}
	return found
}

// scouts returns those that have not been tried of some cells that depend on the outage alone: its
// corners first, since a simulator that fails in a region is likeliest to work in one of them.
func (p *Plan) scouts(f *Fit, o Outage) []space.Cell {
	section, tried := o.Within(p.Space, -1), space.Set{}
	sample := section.Sample(space.SampleSize, p.Random.For(random.Design))
	tried.Add(f.Tried()...)
	scouts := tried.Fresh(list.Pick(sample, space.Farthest(section.Points(sample), nil, min(2+2*len(section.Varying), mostScouts))))
	return list.Pick(scouts, space.Farthest(section.Points(scouts), section.Points(list.Filter(f.Failed, o.Holds)), len(scouts)))
}
