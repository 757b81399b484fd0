package space

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
)

// A condition holds where the weighted sum of a cell's values is at most the limit, or under it.
type condition struct {
	text    string
	weights []float64
	limit   float64
	strict  bool
}

// holds lets rounding decide nothing: 0.1 + 0.2 <= 0.3 holds, and 0.3 < 0.1 + 0.2 does not.
func (c condition) holds(cell Cell) bool {
	excess, size := -c.limit, math.Abs(c.limit)
	for d, w := range c.weights {
		excess, size = excess+w*cell[d], size+math.Abs(w*cell[d])
	}
	if c.strict {
		return excess < -1e-13*size
	}
	return excess <= 1e-13*size
}

// under returns the space without the cells that break a condition.
func (s *Space) under(texts []string) (*Space, error) {
	if len(texts) > maxConditions {
		return nil, fault.In("conditions", "has %d entries, and the limit is %d", len(texts), maxConditions)
	}
	each := make([][]condition, len(texts))
	for i, text := range texts {
		var err error
		if each[i], err = s.parse(text); err != nil {
			return nil, fault.In(fmt.Sprintf("conditions[%d]", i), "is %.80q, which %v", text, err)
		}
	}
	for i, text := range texts {
		if s = s.meeting(slices.Concat(s.conditions, each[i])); s == nil && i == 0 {
			return nil, fault.In("conditions[0]", "is %q, which leaves no cell", text)
		} else if s == nil {
			return nil, fault.In(fmt.Sprintf("conditions[%d]", i), "is %q, which together with those before it leaves no cell", text)
		}
	}
	return s, nil
}

// meeting returns the cells that meet all the conditions, or nil if there is none.
func (s *Space) meeting(conditions []condition) *Space {
	if len(conditions) == 0 {
		return s
	}
	met := *s
	met.conditions = conditions
	if s.parts != nil {
		return met.joined(list.Map(s.parts, func(part *Space) *Space { return part.meeting(part.applicable(conditions)) }))
	}
	if !s.Continuous() {
		return met.keeping(func(cell Cell) bool {
			return !slices.ContainsFunc(conditions, func(c condition) bool { return !c.holds(cell) })
		})
	}
	// The anchor is part of the space, so it does not depend on a study's seed.
	for _, shares := range Halton(SampleSize, len(s.Varying), rand.New(rand.NewPCG(0, 0))) {
		if met.anchor = met.project(s.at(shares)); met.Allows(met.anchor) {
			return &met
		}
	}
	return nil
}

// pullInside returns a cell near some values that break a condition.
func (s *Space) pullInside(values Cell) Cell {
	if cell := s.project(values); s.Allows(cell) {
		return cell
	}
	// The conditions are linear, so the way from the anchor crosses their boundary once.
	best, from, to := s.anchor, 0.0, 1.0
	for range 20 {
		cell, share := slices.Clone(values), (from+to)/2
		for d, a := range s.Axes {
			if a.Labels == nil {
				cell[d] = a.round(s.anchor[d] + share*(values[d]-s.anchor[d]))
			}
		}
		if s.Allows(cell) {
			best, from = cell, share
		} else {
			to = share
		}
	}
	return slices.Clone(best)
}

// project moves values across each boundary that they break, by the shortest way in the unit cube,
// and rounds them. Rounding to a level may break a condition again, so the continuous values then
// move alone. The result is not always allowed.
func (s *Space) project(values Cell) Cell {
	cell, pulls := slices.Clone(values), make([]float64, len(values))
	for _, onlyContinuous := range []bool{false, true} {
		for pass := 0; pass < projections && !s.Allows(cell); pass++ {
			for _, c := range s.conditions {
				if !c.holds(cell) {
					s.cross(c, cell, pulls, onlyContinuous)
				}
			}
		}
		for d, a := range s.Axes {
			cell[d] = a.round(cell[d])
		}
	}
	return cell
}

// cross moves a cell just inside one boundary, as far as the ranges let it. pulls is for its own use.
func (s *Space) cross(c condition, cell Cell, pulls []float64, onlyContinuous bool) {
	for d, a := range s.Axes {
		blocked := c.weights[d] > 0 && cell[d] <= a.Min || c.weights[d] < 0 && cell[d] >= a.Max
		if pulls[d] = c.weights[d] * a.span(cell[d]); blocked || onlyContinuous && (a.Levels != nil || a.Integer) {
			pulls[d] = 0
		}
	}
	norm := floats.Norm(pulls, 2)
	if norm == 0 {
		return
	}
	distance := (floats.Dot(c.weights, cell)-c.limit)/norm + inside
	for d, a := range s.Axes {
		if moved := cell[d] - distance*pulls[d]/norm*a.span(cell[d]); !math.IsNaN(moved) {
			cell[d] = min(max(moved, a.Min), a.Max)
		}
	}
}
