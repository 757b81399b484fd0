package part

import (
	"context"
	"math"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// A Survey holds the predictions for one map.
type Survey struct {
	Plane
	// Held are the parameters that stay at the leader's values.
	Held []*subject.Parameter
	// AtNodes is nil if the map has no surface. outside is true for a node that breaks a condition,
	// or is far from every cell of a ragged grid.
	AtNodes []subject.Fact
	outside []bool
	ragged  bool
	// patches are the cells of a ragged grid.
	patches   []core.Cell
	atPatches []subject.Fact
}

// Survey predicts what a map of the plane needs.
func (s Mapper) Survey(ctx context.Context, p Plane) (Survey, error) {
	v := Survey{Plane: p, Held: s.Space.Others(p.Across, p.Up), ragged: s.Space.Ragged}
	existing, nodes := s.Space.RaggedCells(s.Leader.Cell, v.Held), p.Nodes(s.Leader.Cell)
	if apart := seq.Filter(v.Held, s.Space.SetsApart); len(apart) < len(v.Held) && s.Space.Scattered(existing) {
		// A cut would hold little but the leader, so the map looks through all the cells of its variant.
		v.Held, existing, nodes = apart, s.Space.RaggedCells(s.Leader.Cell, apart), nil
	}
	v.patches, v.outside = seq.Thin(seq.Filter(existing, p.holds), MostRaggedCells), seq.Each(nodes, s.Space.Forbids)
	if v.ragged {
		v.outside = seq.Each(p.near(v.patches), func(near bool) bool { return !near })
	}
	var err error
	if v.AtNodes, err = s.Facts.At(ctx, nodes); err == nil {
		v.atPatches, err = s.Facts.At(ctx, v.patches)
	}
	return v, err
}

// Cells returns the facts that are coloured by their value.
func (v Survey) Cells() []subject.Fact { return subject.Explored(v.inside()) }

func (v Survey) inside() []subject.Fact {
	if v.ragged {
		return v.atPatches
	}
	var inside []subject.Fact
	for i, f := range v.AtNodes {
		if !v.outside[i] {
			inside = append(inside, f)
		}
	}
	return inside
}

// Contoured reports whether a limit can be drawn as a line. Nothing lies between two labels, and
// among a few cells a line would be mostly guesswork.
func (v Survey) Contoured() bool {
	const leastPatches = 20
	return v.AtNodes != nil && v.Across.Numeric() && v.Up.Numeric() && (!v.ragged || len(v.patches) >= leastPatches)
}

// LimitNote says how a map shows what is unsafe.
func (v Survey) LimitNote() string {
	return doc.Either(v.Contoured(), "The black line is where the limit is predicted to lie, and hatching covers its unsafe side.", HatchedValues)
}

// region returns where excess is above 0, as far as the plane has cells.
func (v Survey) region(excess func(subject.Fact) float64) chart.Region {
	region := chart.Region{Label: unsafeLabel, Lattice: v.Lattice, Bare: v.ragged, Excess: seq.Each(v.AtNodes, excess)}
	for i, outside := range v.outside {
		if outside || v.AtNodes[i].Unexplored {
			region.Excess[i] = math.NaN()
		}
	}
	return region
}
