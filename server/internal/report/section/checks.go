package section

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// A checksSection gives the emulators' warnings and the leave-one-out test.
type checksSection struct{ subject.Subject }

func (checksSection) heading() (id, title string) {
	return "checks", part.ChecksTitle
}

func (s checksSection) blocks(context.Context) ([]doc.Block, error) {
	if len(s.Evidence.Observed) == 0 {
		return nil, nil
	}
	warnings := s.LesserWarnings()
	blocks := []doc.Block{{Warnings: warnings}}
	if len(warnings) == 0 {
		blocks[0] = doc.Paragraph("Fitting the emulators raised no warnings%s.", doc.When(len(s.Result.GetWarnings()) > 0, " besides those at the top"))
	}
	if !s.Evidence.Predicting() {
		return append(blocks, doc.Paragraph("There are too few simulations to test the predictions.")), nil
	}
	t := &doc.Table{Head: append([]doc.Entry{doc.Words("Metric")}, doc.Entries("Inside the 95% interval", "Typical error", "Largest error")...)}
	out := &part.Plate{
		Figure: chart.Figure{Columns: 2}, Slug: "leave-one-out", Title: "Each simulated cell, as predicted from all the others",
		Caption: "Good predictions lie on the dashed line, and about 19 bars in 20 should reach it. Long bars do little harm: the search then simulates more. " +
			"Many short bars that miss the line mean that the emulator is too sure of itself, and that the chances in this report may be too low.",
	}
	for _, m := range s.Goal.Metrics {
		i := slices.IndexFunc(s.Diagnostics.Emulators, func(e core.Emulator) bool { return e.Metric == m.Name })
		if i < 0 || len(s.Diagnostics.Emulators[i].LeaveOneOut) == 0 {
			continue
		}
		tests := s.Diagnostics.Emulators[i].LeaveOneOut
		var misses []float64
		for _, test := range tests {
			misses = append(misses, math.Abs(test.Predicted.Median-test.Observed))
		}
		slices.Sort(misses)
		inside := fmt.Sprintf("%s of %s", number.Whole(len(seq.Filter(tests, covered))), number.Whole(len(tests)))
		t.Rows = append(t.Rows, doc.Row{Entries: append([]doc.Entry{doc.Words(m.Label())}, doc.Entries(inside, number.Roughly(misses[len(misses)/2]), number.Roughly(misses[len(misses)-1]))...)})
		if len(out.Panels) < subject.MostDrawn {
			out.Panels = append(out.Panels, leaveOneOutPanel(m, tests, inside))
		}
	}
	if len(t.Rows) == 0 {
		return blocks, nil
	}
	return append(blocks,
		doc.Paragraph("As a test, each simulated cell is left out in turn and predicted from the others. Half of the errors are smaller than the typical one."),
		doc.Block{Table: t}, out.Block()), nil
}

func covered(test core.LeaveOneOut) bool { return test.Inside }

func leaveOneOutPanel(m *subject.Metric, tests []core.LeaveOneOut, inside string) chart.Panel {
	var observed, medians []float64
	var hits, misses []chart.XY
	var intervals []chart.Interval
	for _, test := range seq.Thin(tests, part.MostMarks) {
		at := chart.XY{X: test.Observed, Y: test.Predicted.Median}
		observed, medians = append(observed, at.X), append(medians, at.Y)
		intervals = append(intervals, chart.Interval{X: at.X, Lower: test.Predicted.Lower, Upper: test.Predicted.Upper})
		if covered(test) {
			hits = append(hits, at)
		} else {
			misses = append(misses, at)
		}
	}
	x := chart.Span("simulated "+m.Label(), observed...)
	// A wild prediction is shown at the edge, so that it neither hides nor squeezes the rest.
	reach := (x.Max - x.Min) / 2
	for _, places := range [][]chart.XY{hits, misses} {
		for i := range places {
			places[i].Y = min(max(places[i].Y, x.Min-reach), x.Max+reach)
		}
	}
	y := chart.Span("predicted "+m.Label(), append(observed, max(slices.Min(medians), x.Min-reach), min(slices.Max(medians), x.Max+reach))...)
	return chart.Panel{
		Title: m.String() + ": " + inside + " inside", X: x, Y: y,
		Alt: fmt.Sprintf("Predicted against simulated %s. The 95%% interval holds the simulated value for %s cells.", m, inside),
		Layers: []chart.Layer{
			chart.Lines{Label: "a perfect prediction", Stroke: chart.Dashed, Runs: [][]chart.XY{{{X: x.Min, Y: x.Min}, {X: x.Max, Y: x.Max}}}},
			chart.Bars{Label: "95% interval", Intervals: intervals},
			chart.Points{Label: "inside its interval", Mark: chart.Dot, At: hits},
			chart.Points{Label: "outside its interval", Mark: chart.Square, At: misses},
		},
	}
}
