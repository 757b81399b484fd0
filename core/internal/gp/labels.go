package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/lanes"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// labelParts divide the variance of a process with labels into three kinds of part: the kernel on
// all coordinates, which gives each variant a shape of its own; the kernel on the numbers alone, a
// shape that all share; and a level for each label. The shares sum to 1.
type labelParts struct {
	counts      []int
	numbers     int // the coordinates before those of the labels
	own, shared float64
	levels      []float64 // for each labelled parameter
}

// Numbers returns a point without its labels. A trend has only those.
func (d Data) Numbers(x space.Point) space.Point {
	for _, n := range d.Labels {
		x = x[:len(x)-n]
	}
	return x
}

// drawLabels adds the lengths of the labels to those of the numbers, and divides the variance.
func (s *Settings) drawLabels(next func() float64, counts []int) {
	p := labelParts{counts: counts, numbers: len(s.Lengths), shared: min(float64(len(s.Lengths)), 1)}
	p.own = drawShare(next)
	for _, n := range counts {
		s.Lengths = append(s.Lengths, slices.Repeat([]float64{medianLabelLength * math.Exp(lengthSpread*next())}, n)...)
		p.levels = append(p.levels, drawShare(next))
	}
	total := p.own + p.shared + floats.Sum(p.levels)
	floats.Scale(1/total, p.levels)
	p.own, p.shared = p.own/total, p.shared/total
	s.labels = p
}

// embedLabels appends two coordinates for each labelled parameter: the number of the point's label, from 1,
// and its distance from the centre of all labels. So the cost of a distance does not grow with their count.
func (s *Settings) embedLabels(dst []float64, p space.Point, rate float64) []float64 {
	first := s.labels.numbers
	for _, n := range s.labels.counts {
		if k := slices.IndexFunc(p[first:first+n], func(x float64) bool { return x != 0 }); k >= 0 {
			dst = append(dst, float64(k+1), p[first+k]*rate/s.Lengths[first+k])
		} else {
			dst = append(dst, 0, 0)
		}
		first += n
	}
	return dst
}

// distances sets rows to those between embedded points and a tile, and numeric to those of the numbers alone.
func (p *labelParts) distances(rows, numeric []lanes.Row, points []float64, tile []lanes.Row, norm lanes.Norm) {
	additive, width := norm, len(tile)
	if norm == lanes.Euclidean {
		additive = lanes.SquaredEuclidean
	}
	numbers, release := lanes.BorrowNumbers(len(rows) * p.numbers)
	defer release()
	for i := range rows {
		for d := range p.numbers {
			numbers[i*p.numbers+d] = points[i*width+d]
		}
	}
	lanes.Distances(numeric, numbers, tile[:p.numbers], additive)
	copy(rows, numeric)
	p.addByLabel(rows, points, tile, func(row *lanes.Row, _ int, label, reach float64, labels, reaches *lanes.Row) {
		for l, other := range reaches {
			switch {
			case labels[l] == label:
				row[l] = 0
			case norm == lanes.Manhattan:
				row[l] = reach + other
			default:
				row[l] = reach*reach + other*other
			}
		}
	})
	if norm == lanes.Euclidean {
		lanes.Root(rows)
		lanes.Root(numeric)
	}
}

// addByLabel adds to each point's row a term for each of its labels. fill works that out once for a label
// of parameter k, from the tile's.
func (p *labelParts) addByLabel(rows []lanes.Row, points []float64, tile []lanes.Row, fill func(row *lanes.Row, k int, label, reach float64, labels, reaches *lanes.Row)) {
	terms, release := lanes.Borrow(slices.Max(p.counts) + 1)
	defer release()
	known, minusOne := make([]bool, len(terms)), []float64{-1}
	for k := range p.counts {
		clear(known)
		at := p.numbers + 2*k
		for i := range rows {
			label := points[i*len(tile)+at]
			j := int(label)
			if !known[j] {
				fill(&terms[j], k, label, points[i*len(tile)+at+1], &tile[at], &tile[at+1])
				known[j] = true
			}
			lanes.Eliminate(&rows[i], minusOne, terms[j:], 1)
		}
	}
}

// correlateWithLabels sums the parts. Both shapes have the nugget, since variants that meet the
// same futures share some of their roughness.
func (s *Settings) correlateWithLabels(rows []lanes.Row, points []float64, tile []lanes.Row) {
	p := &s.labels
	shared, release := lanes.Borrow(len(rows))
	defer release()
	p.distances(rows, shared, points, tile, s.Kernel.norm())
	c1, c2 := s.polynomial()
	lanes.Decay(rows, c1, c2, s.Nugget/(p.own+p.shared))
	lanes.Decay(shared, c1, c2, s.Nugget/(p.own+p.shared))
	ratio := []float64{-p.shared / p.own}
	for i := range rows {
		lanes.Eliminate(&rows[i], ratio, shared[i:], p.own)
	}
	p.addByLabel(rows, points, tile, func(row *lanes.Row, k int, label, _ float64, labels, _ *lanes.Row) {
		for l, other := range labels {
			if row[l] = 0; other == label {
				row[l] = p.levels[k]
			}
		}
	})
}
