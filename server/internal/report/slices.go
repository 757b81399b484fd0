package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

const (
	sliceLength = 201
	// mostSlices bounds the panels of the section.
	mostSlices = 42
)

// A slice follows one parameter through the leader.
type slice struct {
	*parameter
	values []float64
	facts  []fact
}

// A slicesSection draws each metric along each parameter.
type slicesSection struct {
	space    space
	goal     goal
	evidence evidence
	leader   leader
	facts    factFinder
}

func (s slicesSection) heading() (id, title string) {
	return "slices", either(len(s.space.varying) == 1, "Across the range", "One parameter at a time")
}

func (s slicesSection) blocks(ctx context.Context) ([]block, error) {
	all, err := s.cutSlices(ctx)
	if len(all) == 0 {
		return nil, err
	}
	metrics := s.goal.drawn()[:min(len(s.goal.drawn()), mostSlices/len(all))]
	columns, together := columnsFor(len(all)), len(all) <= 3
	blocks := []block{{Text: sentences(
		either(len(s.space.varying) == 1, fmt.Sprintf("How the outcome changes with %s.", all[0]),
			"What happens if one parameter moves away from "+s.leader.name()+" while the rest stay. A flat curve means that the choice matters little."),
		when(len(metrics) < len(s.goal.drawn()), fmt.Sprintf("The first %d metrics are drawn.", len(metrics))),
	)}}
	var current *plate
	for i, m := range metrics {
		if i == 0 || !together {
			current = &plate{Figure: figure.Figure{Columns: columns}, Slug: "slices", Caption: when(i == 0, s.sliceCaption())}
			current.Title = either(len(s.space.varying) == 1, "Predictions across the range", "Slices "+when(!together, "of "+m.String()+" ")+"through "+s.leader.name())
			blocks = append(blocks, block{Plate: current})
		}
		y := s.sliceAxis(all, m)
		for _, cut := range all {
			current.Panels = append(current.Panels, s.slicePanel(cut, m, cut.span(cut.values), y))
		}
	}
	return blocks, nil
}

func (s slicesSection) sliceCaption() string {
	return sentences(s.bandNote(), when(s.goal.constrained(), hatchedValues+" A metric with a limit is shown near that limit, so its curve may leave the frame."))
}

func (s slicesSection) bandNote() string {
	if s.space.ragged || !s.space.varying[0].numeric() {
		return "Each small dot is the prediction for one cell, and its bar should hold the true value 19 times in 20." + when(s.space.ragged, " Only cells of this study are drawn.")
	}
	return "The line is the prediction, and the band should hold the true value 19 times in 20. A wide band means that little is known there."
}

// cutSlices leaves out the lines that hold no cell but the leader.
func (s slicesSection) cutSlices(ctx context.Context) ([]slice, error) {
	if !s.evidence.predicting() {
		return nil, nil
	}
	var all []slice
	for _, p := range s.space.varying {
		cut, err := s.cut(ctx, p)
		if err != nil {
			return nil, err
		} else if len(cut.values) > 1 {
			all = append(all, cut)
		}
	}
	return all, nil
}

// cut has at least the leader's own value.
func (s slicesSection) cut(ctx context.Context, p *parameter) (slice, error) {
	own := s.leader.cell[p.index]
	values := filter(p.sample(p.window, sliceLength/(1+len(s.space.varying)/3), own), func(v float64) bool { return !s.space.forbids(moved(s.leader.cell, p, v)) })
	if s.space.ragged {
		values = each(thin(s.space.raggedCells(s.leader.cell, s.space.others(p)), sliceLength), func(cell core.Cell) float64 { return cell[p.index] })
	}
	values = slices.Compact(slices.Sorted(slices.Values(append(values, own))))
	facts, err := s.facts.at(ctx, s.leader.along(p, values))
	return slice{p, values, facts}, err
}

// sliceAxis is shared by a metric's panels. It follows the medians, since one wide band would
// flatten them, and keeps to the neighbourhood of a limit.
func (s slicesSection) sliceAxis(all []slice, m *metric) figure.Axis {
	centre := s.leader.value(m)
	medians := append(m.bounds(), centre)
	low, high := centre, centre
	// A label has one dot and no curve to lead out of the frame, so the frame holds them all.
	dots := []float64{centre}
	for _, cut := range all {
		for _, f := range cut.facts {
			e := f.estimates[m.name]
			medians, low, high = append(medians, e.Median), min(low, e.Lower), max(high, e.Upper)
			if !cut.numeric() {
				dots = append(dots, e.Median)
			}
		}
	}
	least, most := slices.Min(medians), slices.Max(medians)
	low, high = min(least, max(low, least-0.4*(most-least))), max(most, min(high, most+0.4*(most-least)))
	if !m.negative && slices.Min(append(m.bounds(), 0)) == 0 {
		low = max(low, 0)
	}
	if m != s.goal.objective() && m.limits.Holds(centre) {
		const reach = 3
		if limit := m.limits.Max; limit != nil && *limit > low {
			high = min(high, *limit+reach*(*limit-low))
		}
		if limit := m.limits.Min; limit != nil && *limit < high {
			low = max(low, *limit-reach*(high-*limit))
		}
	}
	return figure.Span(s.space.models.label(s.goal, m), min(low, slices.Min(dots)), max(high, slices.Max(dots)))
}

func (s slicesSection) slicePanel(cut slice, m *metric, x, y figure.Axis) figure.Panel {
	place := func(f fact) figure.XY { return figure.XY{X: f.cell[cut.index], Y: f.value(m)} }
	unsafe := s.unsafeStrips(cut, y)
	var medians []figure.XY
	var intervals []figure.Interval
	for i, f := range cut.facts {
		e := f.estimates[m.name]
		medians = append(medians, place(f))
		intervals = append(intervals, figure.Interval{X: cut.values[i], Lower: e.Lower, Upper: e.Upper})
	}
	layers := []figure.Layer{figure.Band{Label: "95% interval", Intervals: intervals}, unsafe, figure.Lines{Label: "predicted", Runs: [][]figure.XY{medians}}}
	if s.space.ragged || !cut.numeric() {
		layers = []figure.Layer{figure.Bars{Label: "95% interval", Intervals: intervals}, unsafe, figure.Points{Label: "predicted", Mark: figure.Speck, At: medians}}
	}
	if s.space.ragged && cut.numeric() {
		layers = slices.Insert(layers, 2, figure.Layer(figure.Lines{Stroke: figure.Faint, Runs: [][]figure.XY{medians}}))
	}
	onLine := func(cell core.Cell) bool { return agree(cell, s.leader.cell, s.space.others(cut.parameter)) }
	layers = append(append(layers, limitLines(m, x)), marks(s.goal, filter(s.evidence.simulated, func(f fact) bool { return onLine(f.cell) }), s.leader.bestCell(), place)...)
	var readings []string
	for i, f := range cut.facts {
		if i == 0 || i == len(cut.facts)-1 || same(f.cell, s.leader.cell) {
			readings = append(readings, m.of(f)+" at "+cut.text(cut.values[i]))
		}
	}
	title := fmt.Sprintf("%s against %s", m, cut)
	return figure.Panel{Title: title, Alt: title + ": " + list(readings) + ".", X: x, Y: y, Layers: layers}
}

// unsafeStrips hatches the values along a slice that are predicted to be unsafe.
func (s slicesSection) unsafeStrips(cut slice, y figure.Axis) figure.Region {
	excess := each(cut.facts, excessOver(s.goal.limited()))
	if !cut.numeric() {
		// The border between two labels lies halfway.
		excess = each(excess, func(v float64) float64 { return float64(max(cmp.Compare(v, 0), 0)) - 0.5 })
	}
	return figure.Region{Label: unsafeLabel, Lattice: figure.Lattice{X: cut.values, Y: []float64{y.Min}}, Excess: excess}
}
