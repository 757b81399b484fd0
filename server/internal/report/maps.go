package report

import (
	"context"
	"fmt"
	"image/color"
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
	// Labels are compared in sections of their own, and are mapped only for want of numbers.
	axes := s.space.varying[:max(len(filter(s.space.varying, func(p *parameter) bool { return !s.space.setsApart(p) })), 2)]
	for i := 0; i < len(axes) && len(planes) < mostPairs; i += 2 {
		x, y := axes[i], axes[(i+1)%len(axes)]
		if i+1 == len(axes) {
			x, y = y, x
		}
		planes = append(planes, newPlane(x, y, x.window, y.window, side, s.leader.cell))
	}
	x, y := s.space.varying[0], s.space.varying[1]
	closeUp := len(axes) == 2 && (x.fine() || y.fine())
	if closeUp {
		planes = append(planes, newPlane(x, y, x.around(s.leader.cell[x.index]), y.around(s.leader.cell[y.index]), side, s.leader.cell))
	}

	blocks := []block{{Text: sentences(
		"Colour shows the predicted value at each cell, and marks show the cells that were simulated. The colours are surest near the marks.", s.space.models.note(s.goal),
		when(len(s.space.varying) > 2 && !s.space.ragged, "A map has room for two parameters, so each is a cut through "+s.leader.name()+"."),
		when(len(axes) > 2*mostPairs, fmt.Sprintf("The first %d parameters are mapped.", 2*mostPairs)),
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

func (s mapsSection) mapPlate(ctx context.Context, p plane, explain bool) (*plate, error) {
	v, err := s.survey(ctx, p)
	if err != nil {
		return nil, err
	}
	out := &plate{Figure: figure.Figure{Columns: 2}, Slug: "maps", Title: fmt.Sprintf("Maps over %s and %s", p.x, p.y)}
	marks := s.mapMarks(v)
	for _, m := range s.goal.drawn() {
		scale := s.scale(valuesOf(v.cells(), m), m)
		panel := s.mapPanel(v, m, scale)
		panel.Scale, panel.Layers = scale, append(panel.Layers, marks...)
		out.Panels = append(out.Panels, panel)
	}
	if explain {
		out.Caption = sentences(
			fmt.Sprintf("On the map of %s, darker is better.", s.goal.objective()),
			when(s.goal.constrained(), "Where a metric has a limit, blue meets it and orange breaks it."),
			when(s.goal.constrained(), v.limitNote()),
			"The steps of the scales are uneven, to show most detail where most values lie.",
			s.space.gapNote(),
		)
	}
	out.Caption = sentences(out.Caption, s.leader.heldNote(v.held), when(v.atNodes == nil, "Every cell is shown, whatever its other numbers."))
	return out, nil
}

func (s mapsSection) scale(values []float64, m *metric) *figure.Scale {
	switch {
	case m == s.goal.objective():
		return figure.Ranked(values, s.goal.minimizing)
	case m.bounds() == nil:
		return figure.Ranked(values, true)
	}
	return figure.Limited(values, m.limits.Min, m.limits.Max)
}

// mapPanel leaves it to the caller to show the scale. Where the survey is contoured and there are
// limits, the last layer is the unsafe region.
func (s mapsSection) mapPanel(v survey, m *metric, scale *figure.Scale) figure.Panel {
	title, limited := s.space.models.label(s.goal, m), s.goal.limited()
	if m != s.goal.objective() && m.bounds() != nil {
		title, limited = title+", which must be "+m.rule(), []*metric{m}
	}
	alt := fmt.Sprintf("Map of %s over %s and %s.", m, v.x, v.y)
	if cells := v.cells(); len(cells) > 0 {
		alt += fmt.Sprintf(" It ranges from %s to %s. %s is at %s.", m.of(slices.MinFunc(cells, m.compare)), m.withUnit(m.of(slices.MaxFunc(cells, m.compare))),
			capital(s.leader.name()), assign(s.leader.cell, []*parameter{v.x, v.y}))
	}
	panel, excess := v.panel(title, alt, s.space.ragged), excessOver(limited)
	fill, unsafe := func(f fact) color.Color { return scale.Fill(f.value(m)) }, func(f fact) bool { return excess(f) > 0 }
	if s.space.ragged {
		panel.Layers = []figure.Layer{figure.Patches{Label: unsafeLabel, At: v.places(v.patches), Fills: each(v.atPatches, fill), Hatched: each(v.atPatches, unsafe)}}
	} else {
		tiles := figure.Tiles{Label: unsafeLabel, Lattice: v.Lattice, Fills: each(v.atNodes, fill)}
		for i, f := range v.atNodes {
			if v.outside[i] {
				tiles.Fills[i] = figure.Muted
			}
			if !v.contoured() {
				tiles.Hatched = append(tiles.Hatched, unsafe(f) && !v.outside[i])
			}
		}
		panel.Layers = []figure.Layer{figure.Shade{Label: when(slices.Contains(v.outside, true), "breaks a condition"), Fill: figure.Muted}, tiles}
	}
	if len(limited) > 0 && v.contoured() {
		panel.Layers = append(panel.Layers, v.region(excess))
	}
	return panel
}

func (s mapsSection) mapMarks(v survey) []figure.Layer {
	onMap := func(cell core.Cell) bool { return v.holds(cell) && agree(cell, s.leader.cell, v.held) }
	var behind, failed []core.Cell
	for _, f := range s.evidence.simulated {
		if v.holds(f.cell) && !onMap(f.cell) && agree(f.cell, s.leader.cell, filter(v.held, s.space.setsApart)) {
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
