package gp

import (
	"math"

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
	p.own = medianOwnShape * math.Exp(partSpread*next())
	for _, n := range counts {
		length := medianLabelLength * math.Exp(lengthSpread*next())
		for range n {
			if s.Lengths = append(s.Lengths, length); n > 2 && n <= maxUnlike {
				s.Lengths[len(s.Lengths)-1] *= math.Exp(unlikeSpread * next())
			}
		}
		p.levels = append(p.levels, medianLevel*math.Exp(partSpread*next()))
	}
	total := p.own + p.shared + floats.Sum(p.levels)
	floats.Scale(1/total, p.levels)
	p.own, p.shared = p.own/total, p.shared/total
	s.labels = p
}

// correlateWithLabels sums the parts. Both shapes have the nugget, since variants that meet the
// same futures share some of their roughness.
func (s *Settings) correlateWithLabels(rows []lanes.Row, points []float64, tile []lanes.Row) {
	p := &s.labels
	nugget := s.Nugget / (p.own + p.shared)
	s.decay(rows, points, tile, nugget)
	work, release := lanes.Borrow(1 + len(tile))
	defer release()
	shared, level := work[:1], work[1:]
	first := p.numbers
	for k, n := range p.counts {
		for j := first; j < first+n; j++ {
			for l, x := range &tile[j] {
				if level[j][l] = 0; x != 0 {
					level[j][l] = p.levels[k]
				}
			}
		}
		first += n
	}
	for i := range rows {
		point := points[i*len(tile):][:len(tile)]
		floats.Scale(p.own, rows[i][:])
		if p.numbers > 0 {
			s.decay(shared, point, tile[:p.numbers], nugget)
			floats.AddScaled(rows[i][:], p.shared, shared[0][:])
		}
		for j := p.numbers; j < len(point); j++ {
			if point[j] != 0 {
				floats.Add(rows[i][:], level[j][:])
			}
		}
	}
}
