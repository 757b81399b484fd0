package report

import (
	"context"
	"math"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

// A survey holds the predictions for one map.
type survey struct {
	plane
	// held are the parameters that stay at the leader's values.
	held []*parameter
	// atNodes is nil if the map has no surface. outside is true for a node that breaks a condition,
	// or is far from every cell of a ragged grid.
	atNodes []fact
	outside []bool
	ragged  bool
	// patches are the cells of a ragged grid.
	patches   []core.Cell
	atPatches []fact
}

func (s mapsSection) survey(ctx context.Context, p plane) (survey, error) {
	v := survey{plane: p, held: s.space.others(p.x, p.y), ragged: s.space.ragged}
	existing, nodes := s.space.raggedCells(s.leader.cell, v.held), p.nodes(s.leader.cell)
	if apart := filter(v.held, s.space.setsApart); len(apart) < len(v.held) && s.space.scattered(existing) {
		// A cut would hold little but the leader, so the map looks through all the cells of its variant.
		v.held, existing, nodes = apart, s.space.raggedCells(s.leader.cell, apart), nil
	}
	v.patches, v.outside = thin(filter(existing, p.holds), mostRaggedCells), each(nodes, s.space.forbids)
	if v.ragged {
		v.outside = each(p.near(v.patches), func(near bool) bool { return !near })
	}
	var err error
	if v.atNodes, err = s.facts.at(ctx, nodes); err == nil {
		v.atPatches, err = s.facts.at(ctx, v.patches)
	}
	return v, err
}

// cells returns the facts that are coloured.
func (v survey) cells() []fact {
	if v.ragged {
		return v.atPatches
	}
	var inside []fact
	for i, f := range v.atNodes {
		if !v.outside[i] {
			inside = append(inside, f)
		}
	}
	return inside
}

// contoured reports whether a limit can be drawn as a line. Nothing lies between two labels, and
// among a few cells a line would be mostly guesswork.
func (v survey) contoured() bool {
	const leastPatches = 20
	return v.atNodes != nil && v.x.numeric() && v.y.numeric() && (!v.ragged || len(v.patches) >= leastPatches)
}

// limitNote says how a map shows what is unsafe.
func (v survey) limitNote() string {
	return either(v.contoured(), "The black line is where the limit is predicted to lie, and hatching covers its unsafe side.", hatchedValues)
}

// region returns where excess is above 0, as far as the plane has cells.
func (v survey) region(excess func(fact) float64) figure.Region {
	region := figure.Region{Label: unsafeLabel, Lattice: v.Lattice, Bare: v.ragged, Excess: each(v.atNodes, excess)}
	for i, outside := range v.outside {
		if outside {
			region.Excess[i] = math.NaN()
		}
	}
	return region
}
