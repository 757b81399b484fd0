package section

import (
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/chart"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// A variantsSection has the answer of each variant, where the study asks for that, and draws the
// variants side by side.
type variantsSection struct{ subject.Subject }

func (variantsSection) heading() (id, title string) {
	return "variants", part.VariantsTitle
}

func (s variantsSection) blocks(ctx context.Context) ([]doc.Block, error) {
	var blocks []doc.Block
	variants := s.Variants
	if s.Space.ForEach == nil {
		variants = subject.LabelVariants(s.Space, part.MostVariantPanels)
		if blocks = s.triedBlocks(); blocks != nil {
			blocks = slices.Insert(blocks, 0, doc.Paragraph("The search looked for the best cell of all, and left a variant once it could not win. So a row after the first may not be its variant's best. "+
				"To have each variant's best confirmed, add “for_each” to the study."))
		}
	} else if len(s.Evidence.Observed) > 0 {
		blocks = []doc.Block{{Text: doc.Sentences(
			fmt.Sprintf("Each row has the best %scell that was simulated for one choice of %s%s.", s.Goal.Safe(), doc.List(s.Space.ForEach), doc.When(s.Goal.Varied != nil, ", under one limit")),
			"The chance is that of a better cell within the same variant.", part.AnswerTable(s).Notes(),
		)}, {Table: part.AnswerTable(s).Table()}}
	}
	if len(variants) < 2 || !s.Evidence.Predicting() {
		return blocks, nil
	}
	// Variants share a figure if they have the same parameters to draw.
	for rest := slices.Clone(variants[:min(len(variants), part.MostVariantPanels)]); len(rest) > 0; {
		first := s.Through(s.leaderOf(rest[0]))
		alike := func(v subject.Variant) bool {
			return slices.Equal(s.Through(s.leaderOf(v)).Space.Varying, first.Space.Varying)
		}
		own, group := s, seq.Filter(rest, alike)
		own.Space, rest = first.Space, slices.DeleteFunc(rest, alike)
		out, err := own.plate(ctx, group)
		if err != nil {
			return nil, err
		} else if out == nil {
			continue
		}
		if len(group) < min(len(variants), part.MostVariantPanels) {
			out.Title = fmt.Sprintf("The predicted %s of %s", s.Goal.Objective(), doc.List(seq.Each(group, subject.Variant.Title)))
		}
		out.Caption = doc.Sentences(out.Caption, doc.When(len(variants) > part.MostVariantPanels, fmt.Sprintf("The first %d of %s are drawn.", part.MostVariantPanels, number.Count(len(variants), "variant"))))
		blocks = append(blocks, out.Block())
	}
	return blocks, nil
}

func (s variantsSection) leaderOf(v subject.Variant) subject.Leader {
	return v.Leader(s.Goal, s.Evidence.Simulated, s.Leader.Cell)
}

// plate returns nil if a variant leaves no number to draw along.
func (s variantsSection) plate(ctx context.Context, variants []subject.Variant) (out *part.Plate, err error) {
	axes := seq.Filter(s.Space.Others(variants[0].Parameters...), (*subject.Parameter).Numeric)
	leaders := seq.Each(variants, s.leaderOf)
	switch len(axes) {
	case 0:
		return nil, nil
	case 1:
		out, err = s.curves(ctx, axes[0], leaders)
	default:
		out, err = s.maps(ctx, axes[0], axes[1], leaders)
	}
	if err != nil {
		return nil, err
	}
	out.Slug, out.Columns = "variants", chart.ColumnsFor(len(variants))
	if all := variants[0].Parameters; len(all) > 1 && len(variants) <= 8 && len(all[len(all)-1].Levels) == 2 {
		out.Columns = 2 // Each of its two values then has a column.
	}
	for i, v := range variants {
		panel := &out.Panels[i]
		panel.Title, panel.Alt = v.Title(), v.Title()+". "+panel.Alt
		part.RelabelStar(panel.Layers, "the variant's best")
	}
	held := s.Space.Others(slices.Concat(variants[0].Parameters, axes[:min(len(axes), 2)])...)
	out.Caption = doc.Sentences(out.Caption, doc.When(len(held) > 0, "Each panel holds "+doc.List(held)+" as in the variant's leading cell."))
	return out, nil
}

func (s variantsSection) maps(ctx context.Context, x, y *subject.Parameter, leaders []subject.Leader) (*part.Plate, error) {
	m, side := s.Goal.Objective(), 48
	if len(leaders) > 9 {
		side = 28
	}
	mappers := seq.Each(leaders, func(l subject.Leader) part.Mapper { return part.Mapper{Subject: s.Through(l)} })
	var surveys []part.Survey
	var values []float64
	for _, drawer := range mappers {
		v, err := drawer.Survey(ctx, part.NewPlane(x, y, x.Window, y.Window, side, drawer.Leader.Cell))
		if err != nil {
			return nil, err
		}
		surveys, values = append(surveys, v), append(values, subject.ValuesOf(v.Cells(), m)...)
	}
	out := &part.Plate{
		Figure: chart.Figure{Scale: chart.Ranked(values, s.Goal.Minimizing), ScaleLabel: s.Space.Models.Label(s.Goal, m)},
		Title:  fmt.Sprintf("The predicted %s of each variant", m),
		Caption: doc.Sentences("All maps have one colour scale, with uneven steps, and darker is better.",
			doc.When(s.Goal.Constrained(), surveys[max(slices.IndexFunc(surveys, part.Survey.Contoured), 0)].LimitNote()), s.Space.GapNote()),
	}
	for i, drawer := range mappers {
		panel := drawer.Panel(surveys[i], m, out.Scale)
		panel.Layers = append(panel.Layers, drawer.Marks(surveys[i])...)
		out.Panels = append(out.Panels, panel)
	}
	return out, nil
}

func (s variantsSection) curves(ctx context.Context, x *subject.Parameter, leaders []subject.Leader) (*part.Plate, error) {
	m := s.Goal.Objective()
	slicers := seq.Each(leaders, func(l subject.Leader) part.Slicer { return part.Slicer{Subject: s.Through(l)} })
	var cuts []part.Slice
	for _, cutter := range slicers {
		cut, err := cutter.Cut(ctx, x)
		if err != nil {
			return nil, err
		}
		cuts = append(cuts, cut)
	}
	whole := part.Slicer(s)
	out := &part.Plate{Title: fmt.Sprintf("The predicted %s of each variant", m), Caption: doc.Sentences("All panels have the same axes.", whole.BandNote(), doc.When(s.Goal.Constrained(), part.HatchedValues))}
	y := whole.Axis(cuts, m)
	for i, cutter := range slicers {
		out.Panels = append(out.Panels, cutter.Panel(cuts[i], m, part.SpanOf(x, []float64{x.Low, x.High}), y))
	}
	return out, nil
}
