package space

import "slices"

// A Line is a set of cells that differ in one number at most. A share, from 0 to 1, says how far along
// it a cell lies.
type Line struct {
	// Axis has the values that the number takes on this line, and D is its index in a cell. D is -1 if
	// the line is a single cell.
	Axis Axis
	D    int

	first Cell
}

// Line returns the space as a line, or nil if its cells differ in a label or in two numbers.
func (s *Space) Line() *Line {
	if s.parts != nil {
		if len(s.parts) > 1 {
			return nil
		}
		return s.parts[0].Line()
	}
	varying := s.Varying
	if s.ragged != nil {
		varying = slices.DeleteFunc(slices.Clone(varying), func(d int) bool {
			return !slices.ContainsFunc(s.ragged, func(c Cell) bool { return c[d] != s.ragged[0][d] })
		})
	}
	switch {
	case s.size == 1:
		return &Line{D: -1, first: s.Cell(0)}
	case len(varying) != 1 || s.Axes[varying[0]].Labels != nil:
		return nil
	}
	l := &Line{Axis: s.Axes[varying[0]], D: varying[0]}
	if s.Continuous() { // The conditions are linear, so they only move the ends.
		l.first = s.Nearest([]float64{0})
		l.Axis.Min, l.Axis.Max = l.first[l.D], s.Nearest([]float64{1})[l.D]
		return l
	}
	if l.first = s.Cell(0); s.size < len(l.Axis.Levels) {
		l.Axis.Levels = nil
		for _, cell := range s.Cells(0, s.size) {
			l.Axis.Levels = append(l.Axis.Levels, cell[l.D])
		}
		l.Axis.Min, l.Axis.Max = l.Axis.Levels[0], l.Axis.Levels[s.size-1]
	}
	return l
}

// Single reports whether the line has only one cell.
func (l *Line) Single() bool { return l.Axis.Min == l.Axis.Max }

// Share returns how far along the line one of its cells lies.
func (l *Line) Share(cell Cell) float64 {
	if l.Single() {
		return 0
	}
	return l.Axis.share(cell[l.D])
}

// Cell returns the cell that is nearest to a share.
func (l *Line) Cell(share float64) Cell {
	switch {
	case l.Single() || share <= 0:
		return slices.Clone(l.first)
	case share >= 1:
		return l.first.With(l.D, l.Axis.Max)
	}
	return l.first.With(l.D, l.Axis.at(share))
}

// Between returns the share of the cell that is nearest to a share, of those that lie strictly between
// two cells' shares. It reports whether there is any.
func (l *Line) Between(share, lo, hi float64) (float64, bool) {
	if l.Single() {
		return 0, false
	}
	a := l.Axis
	if a.Levels == nil {
		for _, u := range []float64{min(max(share, lo), hi), (lo + hi) / 2} {
			if u = a.share(a.at(u)); u > lo && u < hi {
				return u, true
			}
		}
		return 0, false
	}
	first, last := a.nearest(a.at(lo))+1, a.nearest(a.at(hi))-1
	if first > last {
		return 0, false
	}
	return a.share(a.Levels[min(max(a.nearest(a.at(share)), first), last)]), true
}
