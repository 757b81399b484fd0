package part

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// SliceLength is the most values along one curve.
const SliceLength = 201

// A Slice follows one parameter through the leader.
type Slice struct {
	*subject.Parameter
	Values []float64
	Facts  []subject.Fact
}

// A Slicer draws curves through its leader.
type Slicer struct{ subject.Subject }

// BandNote says how to read the predictions and their intervals.
func (s Slicer) BandNote() string {
	if s.Space.Ragged || !s.Space.Varying[0].Numeric() {
		return "Each small dot is the prediction for one cell, and its bar should hold the true value 19 times in 20." + doc.When(s.Space.Ragged, " Only cells of this study are drawn.")
	}
	return "The line is the prediction, and the band should hold the true value 19 times in 20. A wide band means that little is known there."
}

// Cut has at least the leader's own value.
func (s Slicer) Cut(ctx context.Context, p *subject.Parameter) (Slice, error) {
	own := s.Leader.Cell[p.Index]
	values := seq.Filter(p.Sample(p.Window, SliceLength/(1+len(s.Space.Varying)/3), own), func(v float64) bool { return !s.Space.Forbids(subject.Moved(s.Leader.Cell, p, v)) })
	if s.Space.Ragged {
		values = seq.Each(seq.Thin(s.Space.RaggedCells(s.Leader.Cell, s.Space.Others(p)), SliceLength), func(cell core.Cell) float64 { return cell[p.Index] })
	}
	values = slices.Compact(slices.Sorted(slices.Values(append(values, own))))
	facts, err := s.Facts.At(ctx, s.Leader.Along(p, values))
	return Slice{p, values, facts}, err
}

// Axis is shared by a metric's panels. It follows the medians, since one wide band would
// flatten them, and keeps to the neighbourhood of a limit.
func (s Slicer) Axis(all []Slice, m *subject.Metric) chart.Axis {
	centre := s.Leader.Value(m)
	medians := append(m.Bounds(), centre)
	low, high := centre, centre
	// A label has one dot and no curve to lead out of the frame, so the frame holds them all.
	dots := []float64{centre}
	for _, cut := range all {
		for _, f := range subject.Explored(cut.Facts) {
			e := f.Estimates[m.Name]
			medians, low, high = append(medians, e.Median), min(low, e.Lower), max(high, e.Upper)
			if !cut.Numeric() {
				dots = append(dots, e.Median)
			}
		}
	}
	least, most := slices.Min(medians), slices.Max(medians)
	low, high = min(least, max(low, least-0.4*(most-least))), max(most, min(high, most+0.4*(most-least)))
	if !m.Negative && slices.Min(append(m.Bounds(), 0)) == 0 {
		low = max(low, 0)
	}
	if m != s.Goal.Objective() && m.Limits.Holds(centre) {
		const reach = 3
		if limit := m.Limits.Max; limit != nil && *limit > low {
			high = min(high, *limit+reach*(*limit-low))
		}
		if limit := m.Limits.Min; limit != nil && *limit < high {
			low = max(low, *limit-reach*(high-*limit))
		}
	}
	return chart.Span(s.Space.Models.Label(s.Goal, m), min(low, slices.Min(dots)), max(high, slices.Max(dots)))
}

// Panel draws one metric along a slice.
func (s Slicer) Panel(cut Slice, m *subject.Metric, x, y chart.Axis) chart.Panel {
	place := func(f subject.Fact) chart.XY { return chart.XY{X: f.Cell[cut.Index], Y: f.Shown(m).Median} }
	unsafe := s.UnsafeStrips(cut, y)
	var medians []chart.XY
	var intervals []chart.Interval
	for i, f := range cut.Facts {
		e := f.Shown(m)
		medians = append(medians, place(f))
		intervals = append(intervals, chart.Interval{X: cut.Values[i], Lower: e.Lower, Upper: e.Upper})
	}
	layers := []chart.Layer{chart.Band{Label: "95% interval", Intervals: intervals}, unsafe, chart.Lines{Label: "predicted", Runs: [][]chart.XY{medians}}}
	if s.Space.Ragged || !cut.Numeric() {
		layers = []chart.Layer{chart.Bars{Label: "95% interval", Intervals: intervals}, unsafe, chart.Points{Label: "predicted", Mark: chart.Speck, At: medians}}
	}
	if s.Space.Ragged && cut.Numeric() {
		layers = slices.Insert(layers, 2, chart.Layer(chart.Lines{Stroke: chart.Faint, Runs: [][]chart.XY{medians}}))
	}
	layers = append(unexploredStrips(cut, y), layers...)
	onLine := func(cell core.Cell) bool { return subject.Agree(cell, s.Leader.Cell, s.Space.Others(cut.Parameter)) }
	layers = append(append(layers, LimitLines(m, x)), Marks(s.Subject, seq.Filter(s.Evidence.Simulated, func(f subject.Fact) bool { return onLine(f.Cell) }), s.Leader.BestCell(), place)...)
	var readings []string
	for i, f := range cut.Facts {
		if i == 0 || i == len(cut.Facts)-1 || subject.Same(f.Cell, s.Leader.Cell) {
			readings = append(readings, m.Of(f)+" at "+cut.Text(cut.Values[i]))
		}
	}
	title := fmt.Sprintf("%s against %s", m, cut)
	return chart.Panel{Title: title, Alt: title + ": " + doc.List(readings) + ".", X: x, Y: y, Layers: layers}
}

// unexploredStrips covers the values along a slice at which runs fail.
func unexploredStrips(cut Slice, y chart.Axis) []chart.Layer {
	fills := make([]color.Color, len(cut.Facts))
	for i, f := range cut.Facts {
		if f.Unexplored {
			fills[i] = chart.Unknown
		}
	}
	return []chart.Layer{unexploredKey(cut.Facts), chart.Tiles{Lattice: chart.Lattice{X: cut.Values, Y: []float64{y.Min, y.Max}}, Fills: slices.Repeat(fills, 2)}}
}

// UnsafeStrips hatches the values along a slice that are predicted to be unsafe.
func (s Slicer) UnsafeStrips(cut Slice, y chart.Axis) chart.Region {
	excess := seq.Each(cut.Facts, subject.ExcessOver(s.Goal.Limited()))
	if !cut.Numeric() {
		// The border between two labels lies halfway.
		excess = seq.Each(excess, func(v float64) float64 { return float64(max(cmp.Compare(v, 0), 0)) - 0.5 })
	}
	for i, f := range cut.Facts {
		if f.Unexplored {
			excess[i] = math.NaN()
		}
	}
	return chart.Region{Label: unsafeLabel, Lattice: chart.Lattice{X: cut.Values, Y: []float64{y.Min}}, Excess: excess}
}
