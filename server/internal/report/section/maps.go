package section

import (
	"context"
	"fmt"

	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// mostPairs bounds the pairs of parameters that are mapped.
const mostPairs = 3

// A mapsSection takes the parameters in pairs, in the study's order. Two fine parameters also get a close-up.
type mapsSection struct{ subject.Subject }

func (mapsSection) heading() (id, title string) {
	return "maps", "Maps"
}

func (s mapsSection) blocks(ctx context.Context) ([]doc.Block, error) {
	if len(s.Space.Varying) < 2 || !s.Evidence.Predicting() {
		return nil, nil
	}
	side := 72
	if s.Evidence.CellCount > 300 {
		side = 45
	}
	var planes []part.Plane
	// Labels are compared in sections of their own, and are mapped only for want of numbers.
	axes := s.Space.Varying[:max(len(seq.Filter(s.Space.Varying, func(p *subject.Parameter) bool { return !s.Space.SetsApart(p) })), 2)]
	for i := 0; i < len(axes) && len(planes) < mostPairs; i += 2 {
		x, y := axes[i], axes[(i+1)%len(axes)]
		if i+1 == len(axes) {
			x, y = y, x
		}
		planes = append(planes, part.NewPlane(x, y, x.Window, y.Window, side, s.Leader.Cell))
	}
	x, y := s.Space.Varying[0], s.Space.Varying[1]
	closeUp := len(axes) == 2 && (x.Fine() || y.Fine())
	if closeUp {
		planes = append(planes, part.NewPlane(x, y, x.Around(s.Leader.Cell[x.Index]), y.Around(s.Leader.Cell[y.Index]), side, s.Leader.Cell))
	}

	blocks := []doc.Block{{Text: doc.Sentences(
		"Colour shows the predicted value at each cell, and marks show the cells that were simulated. The colours are surest near the marks.", s.Space.Models.Note(s.Goal),
		doc.When(len(s.Space.Varying) > 2 && !s.Space.Ragged, "A map has room for two parameters, so each is a cut through "+s.Leader.Name()+"."),
		doc.When(len(axes) > 2*mostPairs, fmt.Sprintf("The first %d parameters are mapped.", 2*mostPairs)),
		doc.When(len(s.Goal.Metrics) > subject.MostDrawn, fmt.Sprintf("Of the %d metrics, the first %d are drawn, here and below; safety takes in all of them.", len(s.Goal.Metrics), subject.MostDrawn)),
	)}}
	for i, p := range planes {
		plate, err := s.mapPlate(ctx, p, i == 0)
		if err != nil {
			return nil, err
		}
		if closeUp && i == 1 {
			plate.Slug, plate.Title = "close-up", "A close-up around "+s.Leader.Name()
			plate.Caption = "Read it as the figure above. The colours have scales of their own."
		}
		blocks = append(blocks, plate.Block())
	}
	return blocks, nil
}

func (s mapsSection) mapPlate(ctx context.Context, p part.Plane, explain bool) (*part.Plate, error) {
	v, err := part.Mapper(s).Survey(ctx, p)
	if err != nil {
		return nil, err
	}
	out := &part.Plate{Figure: chart.Figure{Columns: 2}, Slug: "maps", Title: fmt.Sprintf("Maps over %s and %s", p.Across, p.Up)}
	marks := part.Mapper(s).Marks(v)
	for _, m := range s.Goal.Drawn() {
		scale := s.scale(subject.ValuesOf(v.Cells(), m), m)
		panel := part.Mapper(s).Panel(v, m, scale)
		panel.Scale, panel.Layers = scale, append(panel.Layers, marks...)
		out.Panels = append(out.Panels, panel)
	}
	if explain {
		out.Caption = doc.Sentences(
			fmt.Sprintf("On the map of %s, darker is better.", s.Goal.Objective()),
			doc.When(s.Goal.Constrained(), "Where a metric has a limit, blue meets it and orange breaks it."),
			doc.When(s.Goal.Constrained(), v.LimitNote()),
			"The steps of the scales are uneven, to show most detail where most values lie.",
			s.Space.GapNote(),
		)
	}
	out.Caption = doc.Sentences(out.Caption, s.Leader.HeldNote(v.Held), doc.When(v.AtNodes == nil, "Every cell is shown, whatever its other numbers."))
	return out, nil
}

func (s mapsSection) scale(values []float64, m *subject.Metric) *chart.Scale {
	switch {
	case m == s.Goal.Objective():
		return chart.Ranked(values, s.Goal.Minimizing)
	case m.Bounds() == nil:
		return chart.Ranked(values, true)
	}
	return chart.Limited(values, m.Limits.Min, m.Limits.Max)
}
