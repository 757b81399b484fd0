package emulate

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Record gathers the runs of one cell that have one length.
type Record struct {
	Cell  space.Cell
	Point space.Point
	Runs  []Run
	Means map[string]float64
	// Short and OffGrid are those of its runs.
	Short   int
	OffGrid bool
}

// conclusive reports whether the record can be an answer.
func (r *Record) conclusive() bool { return r.Short == 0 && !r.OffGrid }

// Gather groups runs by cell and length, in an order that does not depend on theirs: in turn the first of the
// remaining records by compare, and the farthest from the others. Where only the first records can
// be afforded, they then cover both the peak and the space.
func Gather(s *space.Space, runs []Run, compare func(a, b *Record) int) []*Record {
	byCell := map[string]*Record{}
	for _, run := range runs {
		key := run.Cell.Key() + strconv.Itoa(run.Short)
		if byCell[key] == nil {
			byCell[key] = &Record{Cell: run.Cell, Point: s.Point(run.Cell), Short: run.Short, OffGrid: run.OffGrid}
		}
		byCell[key].Runs = append(byCell[key].Runs, run)
	}
	for _, r := range byCell {
		r.average()
	}
	records := slices.SortedFunc(maps.Values(byCell), func(a, b *Record) int {
		return cmp.Or(compare(a, b), slices.Compare(a.Cell, b.Cell), cmp.Compare(a.Short, b.Short))
	})
	spread := space.Farthest(PointsOf(records), nil, MaxEmulated)
	ordered, taken := make([]*Record, 0, len(records)), make([]bool, len(records))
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

// average weighs the runs by their standard errors, where they report any.
func (r *Record) average() {
	values, errors := map[string][]float64{}, map[string][]float64{}
	for _, run := range r.Runs {
		for name, v := range run.Metrics {
			values[name], errors[name] = append(values[name], v), append(errors[name], run.StandardErrors[name])
		}
	}
	r.Means = make(map[string]float64, len(values))
	for name, v := range values {
		r.Means[name], _ = pool(v, errors[name])
	}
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

// PointsOf returns the point of each record.
func PointsOf(records []*Record) []space.Point {
	return list.Map(records, func(r *Record) space.Point { return r.Point })
}

// CellsOf returns the cell of each record.
func CellsOf(records []*Record) []space.Cell {
	return list.Map(records, func(r *Record) space.Cell { return r.Cell })
}
