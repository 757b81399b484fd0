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

// mostSlices bounds the panels of the section.
const mostSlices = 42

// A slicesSection draws each metric along each parameter.
type slicesSection struct{ subject.Subject }

func (s slicesSection) heading() (id, title string) {
	return "slices", doc.Either(len(s.Space.Varying) == 1, "Across the range", "One parameter at a time")
}

func (s slicesSection) blocks(ctx context.Context) ([]doc.Block, error) {
	all, err := s.cutSlices(ctx)
	if len(all) == 0 {
		return nil, err
	}
	metrics := s.Goal.Drawn()[:min(len(s.Goal.Drawn()), mostSlices/len(all))]
	columns, together := chart.ColumnsFor(len(all)), len(all) <= 3
	blocks := []doc.Block{{Text: doc.Sentences(
		doc.Either(len(s.Space.Varying) == 1, fmt.Sprintf("How the outcome changes with %s.", all[0]),
			"What happens if one parameter moves away from "+s.Leader.Name()+" while the rest stay. A flat curve means that the choice matters little."),
		doc.When(len(metrics) < len(s.Goal.Drawn()), fmt.Sprintf("The first %d metrics are drawn.", len(metrics))),
	)}}
	var current *part.Plate
	var plates []*part.Plate
	for i, m := range metrics {
		if i == 0 || !together {
			current = &part.Plate{Figure: chart.Figure{Columns: columns}, Slug: "slices", Caption: doc.When(i == 0, s.sliceCaption())}
			current.Title = doc.Either(len(s.Space.Varying) == 1, "Predictions across the range", "Slices "+doc.When(!together, "of "+m.String()+" ")+"through "+s.Leader.Name())
			plates = append(plates, current)
		}
		y := part.Slicer(s).Axis(all, m)
		for _, cut := range all {
			current.Panels = append(current.Panels, part.Slicer(s).Panel(cut, m, part.SpanOf(cut.Parameter, cut.Values), y))
		}
	}
	return append(blocks, seq.Each(plates, (*part.Plate).Block)...), nil
}

func (s slicesSection) sliceCaption() string {
	return doc.Sentences(s.VariantNote(), part.Slicer(s).BandNote(), doc.When(s.Goal.Constrained(), part.HatchedValues+" A metric with a limit is shown near that limit, so its curve may leave the frame."))
}

// cutSlices leaves out the lines that hold no cell but the leader.
func (s slicesSection) cutSlices(ctx context.Context) ([]part.Slice, error) {
	if !s.Evidence.Predicting() {
		return nil, nil
	}
	var all []part.Slice
	for _, p := range s.Space.Varying {
		cut, err := part.Slicer(s).Cut(ctx, p)
		if err != nil {
			return nil, err
		} else if len(cut.Values) > 1 {
			all = append(all, cut)
		}
	}
	return all, nil
}
