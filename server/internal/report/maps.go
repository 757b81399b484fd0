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

// maps takes the parameters in pairs, in the study's order. Two fine parameters also get a close-up.
func (s *study) maps(ctx context.Context) ([]block, error) {
	if len(s.varying) < 2 || !s.predicting() {
		return nil, nil
	}
	side := 72
	if len(s.simulated) > 300 {
		side = 45
	}
	var planes []plane
	for i := 0; i < len(s.varying) && len(planes) < mostPairs; i += 2 {
		x, y := s.varying[i], s.varying[(i+1)%len(s.varying)]
		if y.index < x.index {
			x, y = y, x
		}
		planes = append(planes, newPlane(x, y, x.window, y.window, side, s.centre))
	}
	x, y := s.varying[0], s.varying[1]
	closeUp := len(s.varying) == 2 && (x.fine() || y.fine())
	if closeUp {
		planes = append(planes, newPlane(x, y, x.around(s.centre[x.index]), y.around(s.centre[y.index]), side, s.centre))
	}

	blocks := []block{{Text: sentences(
		"Colour shows the predicted value at each cell, and marks show the cells that were simulated. The colours are surest near the marks.",
		when(len(s.varying) > 2 && !s.ragged, "A map has room for two parameters, so each is a cut through "+s.leaderName()+"."),
		when(len(s.varying) > 2*mostPairs, fmt.Sprintf("The first %d parameters are mapped.", 2*mostPairs)),
		when(len(s.metrics) > mostDrawn, fmt.Sprintf("Of the %d metrics, the first %d are drawn, here and below; safety takes in all of them.", len(s.metrics), mostDrawn)),
	)}}
	for i, p := range planes {
		plate, err := s.mapPlate(ctx, p, i == 0)
		if err != nil {
			return nil, err
		}
		if closeUp && i == 1 {
			plate.Slug, plate.Title = "close-up", "A close-up around "+s.leaderName()
			plate.Caption = "Read it as the figure above. The colours have scales of their own."
		}
		blocks = append(blocks, block{Plate: plate})
	}
	return blocks, nil
}

// A survey holds the predictions for one map.
type survey struct {
	plane
	// held are the parameters that stay at the centre's values. It is empty if every cell is shown.
	held []*parameter
	// atNodes is nil if the map has no surface, and patches unless the grid is ragged.
	atNodes, atPatches []fact
	patches            []core.Cell
}

func (s *study) survey(ctx context.Context, p plane) (survey, error) {
	v := survey{plane: p, held: s.others(p.x, p.y)}
	existing, nodes := s.raggedCells(v.held), p.nodes(s.centre)
	if len(v.held) > 0 && s.scattered(existing) {
		// A cut would hold little but the centre, so the map looks through all the cells.
		v.held, existing, nodes = nil, s.raggedCells(nil), nil
	}
	var err error
	if v.atNodes, err = s.factsAt(ctx, nodes); err != nil {
		return v, err
	}
	v.patches = thin(filter(existing, p.holds), mostRaggedCells)
	v.atPatches, err = s.factsAt(ctx, v.patches)
	return v, err
}

func (s *study) mapPlate(ctx context.Context, p plane, explain bool) (*plate, error) {
	v, err := s.survey(ctx, p)
	if err != nil {
		return nil, err
	}
	out := &plate{Figure: figure.Figure{Columns: 2}, Slug: "maps", Title: fmt.Sprintf("Maps over %s and %s", p.x, p.y)}
	marks := s.mapMarks(v)
	for _, m := range s.drawn() {
		panel := s.mapPanel(v, m)
		panel.Layers = append(panel.Layers, marks...)
		out.Panels = append(out.Panels, panel)
	}
	if explain {
		out.Caption = sentences(
			fmt.Sprintf("On the map of %s, darker is better.", s.objective()),
			when(s.constrained(), "Where a metric has a limit, blue meets it and orange breaks it."),
			when(s.constrained() && v.atNodes != nil, "The black line is where the limit is predicted to lie, and hatching covers its unsafe side."),
			"The steps of the scales are uneven, to show most detail where most values lie.",
			when(s.ragged, "Only cells of this study are coloured; it has none in the white gaps."),
		)
	}
	out.Caption = sentences(out.Caption, s.heldNote(v.held), when(v.atNodes == nil, "Every cell is shown, whatever its other parameters."))
	return out, nil
}

func (s *study) mapPanel(v survey, m *metric) figure.Panel {
	coloured := v.atNodes
	if s.ragged {
		coloured = v.atPatches
	}
	values := make([]float64, len(coloured))
	for i, f := range coloured {
		values[i] = f.value(m)
	}
	scale, title, limited := figure.Ranked(values, s.minimizing()), m.label(), s.limited()
	if m != s.objective() {
		scale, title, limited = figure.Limited(values, m.limits.Min, m.limits.Max), m.label()+", which must be "+m.rule(), []*metric{m}
	}
	fills := make([]color.Color, len(values))
	for i, value := range values {
		fills[i] = scale.Fill(value)
	}
	panel := v.panel(title, fmt.Sprintf("Map of %s over %s and %s. It ranges from %s to %s. %s is at %s.", m, v.x, v.y,
		m.text(slices.Min(values)), m.withUnit(m.text(slices.Max(values))), capital(s.leaderName()), assign(s.centre, []*parameter{v.x, v.y})), s.ragged)
	panel.Scale, panel.Layers = scale, []figure.Layer{figure.Tiles{Lattice: v.Lattice, Fills: fills}}
	if s.ragged {
		patches, excess := figure.Patches{Label: unsafeLabel, At: v.places(v.patches), Fills: fills}, s.excessOver(limited)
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
func (s *study) unsafeRegion(v survey, limited []*metric) figure.Region {
	region := figure.Region{Label: unsafeLabel, Lattice: v.Lattice, Bare: s.ragged, Excess: make([]float64, len(v.atNodes))}
	excess, near := s.excessOver(limited), v.near(v.patches)
	for i, f := range v.atNodes {
		if region.Excess[i] = excess(f); s.ragged && !near[i] {
			region.Excess[i] = math.NaN()
		}
	}
	return region
}

func (s *study) mapMarks(v survey) []figure.Layer {
	onMap := func(cell core.Cell) bool { return v.holds(cell) && agree(cell, s.centre, v.held) }
	var behind, failed []core.Cell
	for _, f := range s.simulated {
		if v.holds(f.cell) && !onMap(f.cell) {
			behind = append(behind, f.cell)
		}
	}
	for _, run := range s.failed {
		failed = append(failed, run.Cell)
	}
	return append([]figure.Layer{
		figure.Points{Label: "simulated with other values of the rest", Mark: figure.Speck, At: v.places(thin(behind, mostMarks))},
		figure.Points{Label: "failed", Mark: figure.Triangle, At: v.places(thin(filter(failed, onMap), mostMarks))},
		figure.Points{Label: "under way", Mark: figure.Ring, At: v.places(thin(filter(s.pending, onMap), mostMarks))},
	}, s.marks(filter(s.simulated, func(f fact) bool { return onMap(f.cell) }), s.bestCell(), func(f fact) figure.XY { return v.place(f.cell) })...)
}
