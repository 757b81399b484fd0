package part

import (
	"context"
	"fmt"
	"image/color"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// A Mapper draws maps through its leader.
type Mapper struct{ subject.Subject }

// Panel leaves it to the caller to show the scale. Where the survey is contoured and there are
// limits, the last layer is the unsafe region.
func (s Mapper) Panel(v Survey, m *subject.Metric, scale *chart.Scale) chart.Panel {
	title, limited := s.Space.Models.Label(s.Goal, m), s.Goal.Limited()
	if m != s.Goal.Objective() && m.Bounds() != nil {
		title, limited = title+", which must be "+m.Rule(), []*subject.Metric{m}
	}
	alt := fmt.Sprintf("Map of %s over %s and %s.", m, v.Across, v.Up)
	if cells := v.Cells(); len(cells) > 0 {
		alt += fmt.Sprintf(" It ranges from %s to %s. %s is at %s.", m.Of(slices.MinFunc(cells, m.Compare)), m.WithUnit(m.Of(slices.MaxFunc(cells, m.Compare))),
			doc.Capital(s.Leader.Name()), subject.Assign(s.Leader.Cell, []*subject.Parameter{v.Across, v.Up}))
	}
	panel, excess := v.panel(title, alt, s.Space.Ragged), subject.ExcessOver(limited)
	unsafe := func(f subject.Fact) bool { return excess(f) > 0 && !f.Unexplored }
	fill := func(f subject.Fact) color.Color {
		if f.Unexplored {
			return chart.Unknown
		}
		return scale.Fill(f.Value(m))
	}
	if s.Space.Ragged {
		panel.Layers = []chart.Layer{chart.Patches{Label: unsafeLabel, At: v.Places(v.patches), Fills: seq.Each(v.atPatches, fill), Hatched: seq.Each(v.atPatches, unsafe)}}
	} else {
		tiles := chart.Tiles{Label: unsafeLabel, Lattice: v.Lattice, Fills: seq.Each(v.AtNodes, fill)}
		for i, f := range v.AtNodes {
			if v.outside[i] {
				tiles.Fills[i] = chart.Muted
			}
			if !v.Contoured() {
				tiles.Hatched = append(tiles.Hatched, unsafe(f) && !v.outside[i])
			}
		}
		panel.Layers = []chart.Layer{chart.Shade{Label: doc.When(slices.Contains(v.outside, true), "breaks a condition"), Fill: chart.Muted}, tiles}
	}
	panel.Layers = slices.Insert(panel.Layers, 0, unexploredKey(v.inside()))
	if len(limited) > 0 && v.Contoured() {
		panel.Layers = append(panel.Layers, v.region(excess))
	}
	return panel
}

// unexploredKey explains the colour of the unexplored cells, if there are any.
func unexploredKey(facts []subject.Fact) chart.Layer {
	return chart.Shade{Label: doc.When(len(subject.Explored(facts)) < len(facts), Unexplored), Fill: chart.Unknown}
}

// Marks returns the layers for the runs that lie on a map.
func (s Mapper) Marks(v Survey) []chart.Layer {
	onMap := func(cell core.Cell) bool { return v.holds(cell) && subject.Agree(cell, s.Leader.Cell, v.Held) }
	var behind, failed []core.Cell
	for _, f := range s.Evidence.Simulated {
		if v.holds(f.Cell) && !onMap(f.Cell) && subject.Agree(f.Cell, s.Leader.Cell, seq.Filter(v.Held, s.Space.SetsApart)) {
			behind = append(behind, f.Cell)
		}
	}
	for _, run := range s.Evidence.Failed {
		failed = append(failed, run.Cell)
	}
	return append([]chart.Layer{
		chart.Points{Label: "simulated with other values of the rest", Mark: chart.Speck, At: v.Places(seq.Thin(behind, MostMarks))},
		chart.Points{Label: "failed", Mark: chart.Triangle, At: v.Places(seq.Thin(seq.Filter(failed, onMap), MostMarks))},
		chart.Points{Label: "a run off the grid", Mark: chart.Diamond, At: v.Places(seq.Thin(seq.Filter(subject.CellsOf(s.Evidence.OffGrid), onMap), MostMarks))},
		chart.Points{Label: "under way", Mark: chart.Ring, At: v.Places(seq.Thin(seq.Filter(s.Leased, onMap), MostMarks))},
	}, Marks(s.Subject, seq.Filter(s.Evidence.Simulated, func(f subject.Fact) bool { return onMap(f.Cell) }), s.Leader.BestCell(), func(f subject.Fact) chart.XY { return v.Place(f.Cell) })...)
}

// A Border is one of several limits on a map. It lies where excess is 0.
type Border struct {
	Label  string
	Excess func(subject.Fact) float64
}

// LimitsMap draws at most [chart.MostSeries] borders over a pale map of the objective.
func (s Mapper) LimitsMap(ctx context.Context, x, y *subject.Parameter, borders []Border) (chart.Panel, error) {
	m := s.Goal.Objective()
	v, err := s.Survey(ctx, NewPlane(x, y, x.Window, y.Window, 48, s.Leader.Cell))
	if err != nil {
		return chart.Panel{}, err
	}
	scale := chart.Ranked(subject.ValuesOf(v.Cells(), m), s.Goal.Minimizing).Paler()
	panel := s.Panel(v, m, scale)
	panel.Scale, panel.Title = scale, "The limits, over "+s.Space.Models.Label(s.Goal, m)
	if region, ok := panel.Layers[len(panel.Layers)-1].(chart.Region); ok {
		region.Unlined = true
		panel.Layers[len(panel.Layers)-1] = region
	}
	for series, b := range slices.Backward(borders) {
		if v.AtNodes != nil {
			panel.Layers = append(panel.Layers, chart.Contour{Label: b.Label, Stroke: chart.Series(series), Lattice: v.Lattice, Excess: v.region(b.Excess).Excess})
		}
	}
	panel.Layers = append(panel.Layers, s.Marks(v)...)
	return panel, nil
}
