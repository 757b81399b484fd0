package core

import (
	"cmp"
	"maps"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/space"
)

// maxEmulated is the most cells on which an emulator is conditioned. Its cost is cubic in them.
const maxEmulated = 2000

// A record gathers the observations of one cell.
type record struct {
	cell, point []float64
	runs        []Observation
	means       map[string]float64
}

// gather checks observations and groups them by cell, in an order that does not depend on theirs.
func (s *Search) gather(observations []Observation) ([]*record, error) {
	byCell := map[string]*record{}
	for i, o := range observations {
		if err := s.Check(o); err != nil {
			return nil, within(err, "observations[%d]", i)
		}
		cell, _ := s.Locate(o.Cell)
		key := space.Key(cell)
		if byCell[key] == nil {
			byCell[key] = &record{cell: cell, point: s.space.Point(cell)}
		}
		byCell[key].runs = append(byCell[key].runs, o)
	}
	records := slices.SortedFunc(maps.Values(byCell), func(a, b *record) int { return slices.Compare(a.cell, b.cell) })
	for _, r := range records {
		values := map[string][]float64{}
		for _, run := range r.runs {
			for name, v := range run.Metrics {
				values[name] = append(values[name], v)
			}
		}
		r.means = make(map[string]float64, len(values))
		for name, v := range values {
			r.means[name] = mean(v)
		}
	}
	return s.byRelevance(records), nil
}

// mean is exact for equal values and tidy for short decimals, so that replicates at a limit still
// pass it. It sorts values.
func mean(values []float64) float64 {
	slices.Sort(values)
	var excess float64
	for _, v := range values {
		excess += (v - values[0]) / float64(len(values))
	}
	if excess == 0 {
		return values[0]
	}
	return space.Tidy(values[0] + excess)
}

// byRelevance takes in turn the best of the remaining records and the farthest from the others.
// Where only the first records can be afforded, they then cover both the peak and the space.
func (s *Search) byRelevance(records []*record) []*record {
	slices.SortStableFunc(records, func(a, b *record) int {
		return cmp.Or(cmp.Compare(s.breaches(a), s.breaches(b)), cmp.Compare(s.worth(b), s.worth(a)))
	})
	spread := space.Farthest(pointsOf(records), nil, maxEmulated)
	ordered, taken := make([]*record, 0, len(records)), make([]bool, len(records))
	take := func(i int) {
		if !taken[i] {
			ordered, taken[i] = append(ordered, records[i]), true
		}
	}
	for i := range records {
		if take(i); i < len(spread) {
			take(spread[i])
		}
	}
	return ordered
}

// breaches counts the constrained metrics whose observed means are out of bounds.
func (s *Search) breaches(r *record) (n int) {
	for _, o := range s.outputs[1:] {
		if !o.holds(r.means[o.Name]) {
			n++
		}
	}
	return n
}

// worth returns the observed objective, with the sign that makes more better.
func (s *Search) worth(r *record) float64 { return s.outputs[0].signed(r.means[s.outputs[0].Name]) }

func pointsOf(records []*record) [][]float64 {
	return each(records, func(r *record) []float64 { return r.point })
}

func cellsOf(records []*record) [][]float64 {
	return each(records, func(r *record) []float64 { return r.cell })
}

// each returns f of each item.
func each[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

// head returns the first n items, or all if there are no more.
func head[T any](items []T, n int) []T { return items[:min(n, len(items))] }
