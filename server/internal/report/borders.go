package report

import (
	"context"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

// A border is one of several limits on a map. It lies where excess is 0.
type border struct {
	label  string
	excess func(fact) float64
}

// limitsMap draws at most [figure.MostSeries] borders over a pale map of the objective.
func (s mapsSection) limitsMap(ctx context.Context, x, y *parameter, borders []border) (figure.Panel, error) {
	m := s.goal.objective()
	v, err := s.survey(ctx, newPlane(x, y, x.window, y.window, 48, s.leader.cell))
	if err != nil {
		return figure.Panel{}, err
	}
	scale := figure.Ranked(valuesOf(v.cells(), m), s.goal.minimizing).Paler()
	panel := s.mapPanel(v, m, scale)
	panel.Scale, panel.Title = scale, "The limits, over "+s.space.models.label(s.goal, m)
	if region, ok := panel.Layers[len(panel.Layers)-1].(figure.Region); ok {
		region.Unlined = true
		panel.Layers[len(panel.Layers)-1] = region
	}
	for series, b := range slices.Backward(borders) {
		if v.atNodes != nil {
			panel.Layers = append(panel.Layers, figure.Contour{Label: b.label, Stroke: figure.Series(series), Lattice: v.Lattice, Excess: v.region(b.excess).Excess})
		}
	}
	panel.Layers = append(panel.Layers, s.mapMarks(v)...)
	return panel, nil
}
