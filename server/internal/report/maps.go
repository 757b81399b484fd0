package report

import (
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

// mostPairs bounds the pairs of parameters that are mapped.
const mostPairs = 3

// A mapsSection takes the parameters in pairs, in the study's order. Two fine parameters also get a close-up.
type mapsSection struct {
	space    space
	goal     goal
	evidence evidence
	leader   leader
	facts    factFinder
}

func (mapsSection) heading() (id, title string) {
	return "maps", "Maps"
}

func (s mapsSection) blocks(ctx context.Context) ([]block, error) {
	if len(s.space.varying) < 2 || !s.evidence.predicting() {
		return nil, nil
	}
	side := 72
	if s.evidence.cellCount > 300 {
		side = 45
	}
	var planes []plane
	for i := 0; i < len(s.space.varying) && len(planes) < mostPairs; i += 2 {
		x, y := s.space.varying[i], s.space.varying[(i+1)%len(s.space.varying)]
		if y.index < x.index {
			x, y = y, x
		}
		planes = append(planes, newPlane(x, y, x.window, y.window, side, s.leader.cell))
	}
	x, y := s.space.varying[0], s.space.varying[1]
	closeUp := len(s.space.varying) == 2 && (x.fine() || y.fine())
	if closeUp {
		planes = append(planes, newPlane(x, y, x.around(s.leader.cell[x.index]), y.around(s.leader.cell[y.index]), side, s.leader.cell))
	}

	blocks := []block{{Text: sentences(
		"Colour shows the predicted value at each cell, and marks show the cells that were simulated. The colours are surest near the marks.",
		when(len(s.space.varying) > 2 && !s.space.ragged, "A map has room for two parameters, so each is a cut through "+s.leader.name()+"."),
		when(len(s.space.varying) > 2*mostPairs, fmt.Sprintf("The first %d parameters are mapped.", 2*mostPairs)),
		when(len(s.goal.metrics) > mostDrawn, fmt.Sprintf("Of the %d metrics, the first %d are drawn, here and below; safety takes in all of them.", len(s.goal.metrics), mostDrawn)),
	)}}
	for i, p := range planes {
		plate, err := s.mapPlate(ctx, p, i == 0)
		if err != nil {
			return nil, err
		}
		if closeUp && i == 1 {
			plate.Slug, plate.Title = "close-up", "A close-up around "+s.leader.name()
			plate.Caption = "Read it as the figure above. The colours have scales of their own."
		}
		blocks = append(blocks, block{Plate: plate})
	}
	return blocks, nil
}

// A survey holds the predictions for one map.
type survey struct {
	plane
	// held are the parameters that stay at the leader's values. It is empty if every cell is shown.
	held []*parameter
	// atNodes is nil if the map has no surface, and patches unless the grid is ragged.
	atNodes, atPatches []fact
	patches            []core.Cell
}

func (s mapsSection) survey(ctx context.Context, p plane) (survey, error) {
	v := survey{plane: p, held: s.space.others(p.x, p.y)}
	existing, nodes := s.space.raggedCells(s.leader.cell, v.held), p.nodes(s.leader.cell)
	if len(v.held) > 0 && s.space.scattered(existing) {
		// A cut would hold little but the leader, so the map looks through all the cells.
		v.held, existing, nodes = nil, s.space.raggedCells(s.leader.cell, nil), nil
	}
	var err error
	if v.atNodes, err = s.facts.at(ctx, nodes); err != nil {
		return v, err
	}
	v.patches = thin(filter(existing, p.holds), mostRaggedCells)
	v.atPatches, err = s.facts.at(ctx, v.patches)
	return v, err
}

func (s mapsSection) mapPlate(ctx context.Context, p plane, explain bool) (*plate, error) {
	v, err := s.survey(ctx, p)
	if err != nil {
		return nil, err
	}
	out := &plate{Figure: figure.Figure{Columns: 2}, Slug: "maps", Title: fmt.Sprintf("Maps over %s and %s", p.x, p.y)}
	marks := s.mapMarks(v)
	for _, m := range s.goal.drawn() {
		panel := s.mapPanel(v, m)
		panel.Layers = append(panel.Layers, marks...)
		out.Panels = append(out.Panels, panel)
	}
	if explain {
		out.Caption = sentences(
			fmt.Sprintf("On the map of %s, darker is better.", s.goal.objective()),
			when(s.goal.constrained(), "Where a metric has a limit, blue meets it and orange breaks it."),
			when(s.goal.constrained() && v.atNodes != nil, "The black line is where the limit is predicted to lie, and hatching covers its unsafe side."),
			"The steps of the scales are uneven, to show most detail where most values lie.",
			when(s.space.ragged, "Only cells of this study are coloured; it has none in the white gaps."),
		)
	}
	out.Caption = sentences(out.Caption, s.leader.heldNote(v.held), when(v.atNodes == nil, "Every cell is shown, whatever its other parameters."))
	return out, nil
}

func (s mapsSection) mapPanel(v survey, m *metric) figure.Panel {
	coloured := v.atNodes
	if s.space.ragged {
		coloured = v.atPatches
	}
	values := make([]float64, len(coloured))
	for i, f := range coloured {
		values[i] = f.value(m)
	}
	scale, title, limited := figure.Ranked(values, s.goal.minimizing), m.label(), s.goal.limited()
	if m != s.goal.objective() {
		scale, title, limited = figure.Limited(values, m.limits.Min, m.limits.Max), m.label()+", which must be "+m.rule(), []*metric{m}
	}
	fills := make([]color.Color, len(values))
	for i, value := range values {
		fills[i] = scale.Fill(value)
	}
	panel := v.panel(title, fmt.Sprintf("Map of %s over %s and %s. It ranges from %s to %s. %s is at %s.", m, v.x, v.y,
		m.of(slices.MinFunc(coloured, m.compare)), m.withUnit(m.of(slices.MaxFunc(coloured, m.compare))), capital(s.leader.name()), assign(s.leader.cell, []*parameter{v.x, v.y})), s.space.ragged)
	panel.Scale, panel.Layers = scale, []figure.Layer{figure.Tiles{Lattice: v.Lattice, Fills: fills}}
	if s.space.ragged {
		patches, excess := figure.Patches{Label: unsafeLabel, At: v.places(v.patches), Fills: fills}, excessOver(limited)
		for _, f := range coloured {
			patches.Hatched = append(patches.Hatched, excess(f) > 0)
		}
		panel.Layers[0] = patches
	}
	if len(limited) > 0 && v.atNodes != nil {
		panel.Layers = append(panel.Layers, s.unsafeRegion(v, limited))
	}
	return panel
}

// unsafeRegion leaves out the parts of a ragged grid's plane that have no cells.
func (s mapsSection) unsafeRegion(v survey, limited []*metric) figure.Region {
	region := figure.Region{Label: unsafeLabel, Lattice: v.Lattice, Bare: s.space.ragged, Excess: make([]float64, len(v.atNodes))}
	excess, near := excessOver(limited), v.near(v.patches)
	for i, f := range v.atNodes {
		if region.Excess[i] = excess(f); s.space.ragged && !near[i] {
			region.Excess[i] = math.NaN()
		}
	}
	return region
}

func (s mapsSection) mapMarks(v survey) []figure.Layer {
	onMap := func(cell core.Cell) bool { return v.holds(cell) && agree(cell, s.leader.cell, v.held) }
	var behind, failed []core.Cell
	for _, f := range s.evidence.simulated {
		if v.holds(f.cell) && !onMap(f.cell) {
			behind = append(behind, f.cell)
		}
	}
	for _, run := range s.evidence.failed {
		failed = append(failed, run.Cell)
	}
	return append([]figure.Layer{
		figure.Points{Label: "simulated with other values of the rest", Mark: figure.Speck, At: v.places(thin(behind, mostMarks))},
		figure.Points{Label: "failed", Mark: figure.Triangle, At: v.places(thin(filter(failed, onMap), mostMarks))},
		figure.Points{Label: "a run off the grid", Mark: figure.Diamond, At: v.places(thin(filter(cellsOf(s.evidence.offGrid), onMap), mostMarks))},
		figure.Points{Label: "under way", Mark: figure.Ring, At: v.places(thin(filter(s.evidence.pending, onMap), mostMarks))},
	}, marks(s.goal, filter(s.evidence.simulated, func(f fact) bool { return onMap(f.cell) }), s.leader.bestCell(), func(f fact) figure.XY { return v.place(f.cell) })...)
}
