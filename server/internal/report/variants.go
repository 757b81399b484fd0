package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

const (
	variantsTitle = "The variants"
	// mostVariantPanels bounds the variants that are drawn.
	mostVariantPanels = 24
)

// A variantsSection has the answer of each variant, where the study asks for that, and draws the
// variants side by side.
type variantsSection struct {
	answerTable
	facts factFinder
}

func (variantsSection) heading() (id, title string) {
	return "variants", variantsTitle
}

func (s variantsSection) blocks(ctx context.Context) ([]block, error) {
	var blocks []block
	variants := s.variants
	if s.space.forEach == nil {
		variants = labelVariants(s.space, mostVariantPanels)
		if blocks = s.triedBlocks(); blocks != nil {
			blocks = slices.Insert(blocks, 0, paragraph("The search looked for the best cell of all, and left a variant once it could not win. So a row after the first may not be its variant's best. "+
				"To have each variant's best confirmed, add “for_each” to the study."))
		}
	} else if len(s.evidence.observed) > 0 {
		blocks = []block{{Text: sentences(
			fmt.Sprintf("Each row has the best %scell that was simulated for one choice of %s%s.", s.goal.safe(), list(s.space.forEach), when(s.goal.varied != nil, ", under one limit")),
			"The chance is that of a better cell within the same variant.", s.notes(),
		)}, {Table: s.table()}}
	}
	if len(variants) < 2 || !s.evidence.predicting() {
		return blocks, nil
	}
	out, err := s.plate(ctx, variants[:min(len(variants), mostVariantPanels)])
	if out == nil {
		return blocks, err
	}
	out.Caption = sentences(out.Caption, when(len(variants) > mostVariantPanels, fmt.Sprintf("The first %d of %s are drawn.", mostVariantPanels, number.Count(len(variants), "variant"))))
	return append(blocks, block{Plate: out}), nil
}

// plate returns nil if a variant leaves no number to draw along.
func (s variantsSection) plate(ctx context.Context, variants []variant) (out *plate, err error) {
	axes := filter(s.space.others(variants[0].parameters...), (*parameter).numeric)
	leaders := each(variants, func(v variant) leader { return v.leader(s.goal, s.evidence.simulated, s.leader.cell) })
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
	out.Slug, out.Columns = "variants", columnsFor(len(variants))
	if all := variants[0].parameters; len(all) > 1 && len(variants) <= 8 && len(all[len(all)-1].levels) == 2 {
		out.Columns = 2 // Each of its two values then has a column.
	}
	for i, v := range variants {
		panel := &out.Panels[i]
		panel.Title, panel.Alt = v.title(), v.title()+". "+panel.Alt
		relabelStar(panel.Layers, "the variant's best")
	}
	held := s.space.others(slices.Concat(variants[0].parameters, axes[:min(len(axes), 2)])...)
	out.Caption = sentences(out.Caption, when(len(held) > 0, "Each panel holds "+list(held)+" as in the variant's leading cell."))
	return out, nil
}

func (s variantsSection) maps(ctx context.Context, x, y *parameter, leaders []leader) (*plate, error) {
	m, side := s.goal.objective(), 48
	if len(leaders) > 9 {
		side = 28
	}
	mappers := each(leaders, func(l leader) mapsSection { return mapsSection{s.space, s.goal, s.evidence, l, s.facts} })
	var surveys []survey
	var values []float64
	for _, mapper := range mappers {
		v, err := mapper.survey(ctx, newPlane(x, y, x.window, y.window, side, mapper.leader.cell))
		if err != nil {
			return nil, err
		}
		surveys, values = append(surveys, v), append(values, valuesOf(v.cells(), m)...)
	}
	out := &plate{
		Figure: figure.Figure{Scale: figure.Ranked(values, s.goal.minimizing), ScaleLabel: s.space.models.label(s.goal, m)},
		Title:  fmt.Sprintf("The predicted %s of each variant", m),
		Caption: sentences("All maps have one colour scale, with uneven steps, and darker is better.",
			when(s.goal.constrained(), surveys[max(slices.IndexFunc(surveys, survey.contoured), 0)].limitNote()), s.space.gapNote()),
	}
	for i, mapper := range mappers {
		panel := mapper.mapPanel(surveys[i], m, out.Scale)
		panel.Layers = append(panel.Layers, mapper.mapMarks(surveys[i])...)
		out.Panels = append(out.Panels, panel)
	}
	return out, nil
}

func (s variantsSection) curves(ctx context.Context, x *parameter, leaders []leader) (*plate, error) {
	m := s.goal.objective()
	slicers := each(leaders, func(l leader) slicesSection { return slicesSection{s.space, s.goal, s.evidence, l, s.facts} })
	var cuts []slice
	for _, slicer := range slicers {
		cut, err := slicer.cut(ctx, x)
		if err != nil {
			return nil, err
		}
		cuts = append(cuts, cut)
	}
	whole := slicesSection{s.space, s.goal, s.evidence, s.leader, s.facts}
	out := &plate{Title: fmt.Sprintf("The predicted %s of each variant", m), Caption: sentences("All panels have the same axes.", whole.bandNote(), when(s.goal.constrained(), hatchedValues))}
	y := whole.sliceAxis(cuts, m)
	for i, slicer := range slicers {
		out.Panels = append(out.Panels, slicer.slicePanel(cuts[i], m, x.span([]float64{x.low, x.high}), y))
	}
	return out, nil
}
