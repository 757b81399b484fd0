package report

import (
	"maps"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
)

// A variant is a choice of some parameters, within which the rest are searched.
type variant struct {
	parameters []*parameter
	// cell has the values of those parameters. Its others mean nothing.
	cell core.Cell
	// answers has one for each limit of the trade-off, or else one. It is empty if the study did not ask.
	answers []core.Answer
}

// variantsOf groups a result's answers. Without for_each they are those of one variant without parameters.
func variantsOf(s space, answers []core.Answer) []variant {
	var variants []variant
	for _, a := range answers {
		i := slices.IndexFunc(variants, func(v variant) bool { return maps.Equal(v.answers[0].Variant, a.Variant) })
		if i < 0 {
			cell := make(core.Cell, len(s.inputs))
			for _, p := range s.forEach {
				cell[p.index] = a.Variant[p.name]
			}
			i, variants = len(variants), append(variants, variant{parameters: s.forEach, cell: cell})
		}
		variants[i].answers = append(variants[i].answers, a)
	}
	return variants
}

// labelVariants returns each combination of labels that has cells, or nothing if there are more than most.
func labelVariants(s space, most int) []variant {
	labelled := filter(s.varying, func(p *parameter) bool { return p.labels != nil })
	cells := []core.Cell{make(core.Cell, len(s.inputs))}
	for _, p := range labelled {
		var longer []core.Cell
		for _, cell := range cells {
			for _, level := range p.levels {
				longer = append(longer, moved(cell, p, level))
			}
		}
		if cells = longer; len(cells) > most {
			return nil
		}
	}
	cells = filter(cells, func(cell core.Cell) bool {
		return labelled != nil && (!s.ragged || s.raggedCells(cell, labelled) != nil)
	})
	return each(cells, func(cell core.Cell) variant { return variant{parameters: labelled, cell: cell} })
}

func (v variant) holds(cell core.Cell) bool { return agree(cell, v.cell, v.parameters) }

// title names the variant above a panel, as in "rule B, stability off".
func (v variant) title() string {
	return strings.Join(each(v.parameters, func(p *parameter) string { return p.String() + " " + p.brief(v.cell[p.index]) }), ", ")
}

// leader returns the variant's best safe cell among those simulated, by the study's own limits.
// Without one it is the cell that came nearest, or else the given cell moved into the variant.
func (v variant) leader(g goal, simulated []fact, other core.Cell) leader {
	for _, a := range v.answers {
		if a.Best != nil && g.ownLimit(a.Limit) {
			return leader{factOf(*a.Best), true}
		}
	}
	excess, found := excessOver(g.limited()), leader{fact: fact{cell: slices.Clone(other)}}
	for _, p := range v.parameters {
		found.cell[p.index] = v.cell[p.index]
	}
	for _, f := range simulated {
		switch safe := f.safe && f.simulated; {
		case !v.holds(f.cell):
		case safe && (!found.best || g.better(f.value(g.objective()), found.value(g.objective()))):
			found = leader{f, true}
		case !found.best && (found.estimates == nil || excess(f) < excess(found.fact)):
			found.fact = f
		}
	}
	return found
}
