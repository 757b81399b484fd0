package subject

import (
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
)

// link gives each parameter that has an only_for the one whose labels it names.
func link(parameters []*Parameter, study *pb.Study) {
	for i, given := range study.GetParameters() {
		if j := slices.IndexFunc(parameters, func(p *Parameter) bool { return p.Name == given.GetOnlyFor().GetParameter() }); j >= 0 {
			parameters[i].under, parameters[i].onlyFor = parameters[j], given.GetOnlyFor().GetLabels()
		}
	}
}

// In reports whether a cell has the parameter. If not, its value there means nothing.
func (p *Parameter) In(cell core.Cell) bool {
	return p.under == nil || p.under.In(cell) && slices.Contains(p.onlyFor, p.under.Labels[int(cell[p.under.Index])])
}

// OnlyFor says under which labels the parameter exists, or is empty if it does under all.
func (p *Parameter) OnlyFor() string {
	if p.under == nil {
		return ""
	}
	return "only for " + p.under.String() + " " + doc.List(seq.Each(p.onlyFor, doc.Isolate))
}

// Of returns the parameters that a cell has.
func Of(cell core.Cell, parameters []*Parameter) []*Parameter {
	return seq.Filter(parameters, func(p *Parameter) bool { return p.In(cell) })
}

// governs reports whether the labels of p decide which other parameters there are.
func (s Space) governs(p *Parameter) bool {
	return slices.ContainsFunc(s.Inputs, func(other *Parameter) bool { return other.under == p })
}

// around returns the space of a cell's own variant, if there is a cell. The labels that decide its
// parameters stay as they are, since under others the rest could not.
func (s Space) around(cell core.Cell) Space {
	if s.Varying, s.held = s.anyVarying, nil; cell != nil {
		own := Of(cell, s.anyVarying)
		s.held = seq.Filter(own, s.governs)
		s.Varying = slices.DeleteFunc(own, s.governs)
	}
	return s
}

// InVariant reports whether a cell has the same parameters as the leading one, so that it can be drawn beside it.
func (s Subject) InVariant(cell core.Cell) bool { return Agree(cell, s.Leader.Cell, s.Space.held) }

// VariantNote says that a figure leaves out the variants with other parameters.
func (s Subject) VariantNote() string {
	return doc.When(len(s.Space.held) > 0, "Only cells with "+Assign(s.Leader.Cell, s.Space.held)+" are drawn.")
}
