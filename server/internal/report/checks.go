package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

const checksTitle = "How far to trust the predictions"

// A checksSection gives the emulators' warnings and the leave-one-out test.
type checksSection struct {
	goal      goal
	evidence  evidence
	emulators []core.Emulator
	// warnings leaves out those at the top of the page, and warnedAbove says that there are some.
	warnings    []string
	warnedAbove bool
}

func (checksSection) heading() (id, title string) {
	return "checks", checksTitle
}

func (s checksSection) blocks(context.Context) ([]block, error) {
	if len(s.evidence.observed) == 0 {
		return nil, nil
	}
	const mostUnfolded = 6
	warnings := s.warnings
	blocks := []block{{Warnings: warnings}}
	if len(warnings) == 0 {
		blocks[0] = paragraph("Fitting the emulators raised no warnings%s.", when(s.warnedAbove, " besides those at the top"))
	} else if len(warnings) > 2*mostUnfolded {
		rest := warnings[mostUnfolded:]
		blocks = []block{{Warnings: warnings[:mostUnfolded]}, {Warnings: rest, Fold: number.Count(len(rest), "more warning")}}
	}
	if !s.evidence.predicting() {
		return append(blocks, paragraph("There are too few simulations to test the predictions.")), nil
	}
	t := &table{Head: append([]entry{words("Metric")}, entries("Inside the 95% interval", "Typical error", "Largest error")...)}
	out := &plate{
		Figure: figure.Figure{Columns: 2}, Slug: "leave-one-out", Title: "Each simulated cell, as predicted from all the others",
		Caption: "Good predictions lie on the dashed line, and about 19 bars in 20 should reach it. Long bars do little harm: the search then simulates more. " +
			"Many short bars that miss the line mean that the emulator is too sure of itself, and that the chances in this report may be too low.",
	}
	for _, m := range s.goal.metrics {
		i := slices.IndexFunc(s.emulators, func(e core.Emulator) bool { return e.Metric == m.name })
		if i < 0 || len(s.emulators[i].LeaveOneOut) == 0 {
			continue
		}
		tests := s.emulators[i].LeaveOneOut
		var misses []float64
		for _, test := range tests {
			misses = append(misses, math.Abs(test.Predicted.Median-test.Observed))
		}
		slices.Sort(misses)
		inside := fmt.Sprintf("%s of %s", number.Whole(len(filter(tests, covered))), number.Whole(len(tests)))
		t.Rows = append(t.Rows, row{Entries: append([]entry{words(m.label())}, entries(inside, number.Roughly(misses[len(misses)/2]), number.Roughly(misses[len(misses)-1]))...)})
		if len(out.Panels) < mostDrawn {
			out.Panels = append(out.Panels, leaveOneOutPanel(m, tests, inside))
		}
	}
	if len(t.Rows) == 0 {
		return blocks, nil
	}
	return append(blocks,
		paragraph("As a test, each simulated cell is left out in turn and predicted from the others. Half of the errors are smaller than the typical one."),
		block{Table: t}, block{Plate: out}), nil
}

func covered(test core.LeaveOneOut) bool { return test.Inside }

func leaveOneOutPanel(m *metric, tests []core.LeaveOneOut, inside string) figure.Panel {
	var observed, medians []float64
	var hits, misses []figure.XY
	var intervals []figure.Interval
	for _, test := range thin(tests, mostMarks) {
		at := figure.XY{X: test.Observed, Y: test.Predicted.Median}
		observed, medians = append(observed, at.X), append(medians, at.Y)
		intervals = append(intervals, figure.Interval{X: at.X, Lower: test.Predicted.Lower, Upper: test.Predicted.Upper})
		if covered(test) {
			hits = append(hits, at)
		} else {
			misses = append(misses, at)
		}
	}
	x := figure.Span("simulated "+m.label(), observed...)
	// A wild prediction is shown at the edge, so that it neither hides nor squeezes the rest.
	reach := (x.Max - x.Min) / 2
	for _, places := range [][]figure.XY{hits, misses} {
		for i := range places {
			places[i].Y = min(max(places[i].Y, x.Min-reach), x.Max+reach)
		}
	}
	y := figure.Span("predicted "+m.label(), append(observed, max(slices.Min(medians), x.Min-reach), min(slices.Max(medians), x.Max+reach))...)
	return figure.Panel{
		Title: m.String() + ": " + inside + " inside", X: x, Y: y,
		Alt: fmt.Sprintf("Predicted against simulated %s. The 95%% interval holds the simulated value for %s cells.", m, inside),
		Layers: []figure.Layer{
			figure.Lines{Label: "a perfect prediction", Stroke: figure.Dashed, Runs: [][]figure.XY{{{X: x.Min, Y: x.Min}, {X: x.Max, Y: x.Max}}}},
			figure.Bars{Label: "95% interval", Intervals: intervals},
			figure.Points{Label: "inside its interval", Mark: figure.Dot, At: hits},
			figure.Points{Label: "outside its interval", Mark: figure.Square, At: misses},
		},
	}
}
