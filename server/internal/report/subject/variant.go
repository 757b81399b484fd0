package subject

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
)

// A Variant is a choice of some parameters, within which the rest are searched.
type Variant struct {
	Parameters []*Parameter
	// Cell has the values of those parameters. Its others mean nothing.
	Cell core.Cell
	// Answers has one for each limit of the trade-off, or else one. It is empty if the study did not ask.
	Answers []core.Answer
}

// variantsOf groups a result's answers. Without for_each they are those of one variant without parameters.
func variantsOf(s Space, answers []core.Answer) []Variant {
	var variants []Variant
	for _, a := range answers {
		i := slices.IndexFunc(variants, func(v Variant) bool { return maps.Equal(v.Answers[0].Variant, a.Variant) })
		if i < 0 {
			cell := seq.Each(s.Inputs, func(p *Parameter) float64 { return p.Low })
			if c := cmp.Or(a.Best, a.Nearest); c != nil { // Its labels say which parameters it has.
				cell = slices.Clone(c.Cell)
			}
			for _, p := range s.ForEach {
				if value, has := a.Variant[p.Name]; has {
					cell[p.Index] = value
				}
			}
			i, variants = len(variants), append(variants, Variant{Parameters: s.ForEach, Cell: cell})
		}
		variants[i].Answers = append(variants[i].Answers, a)
	}
	return variants
}

// LabelVariants returns each combination of labels that has cells, or nothing if there are more than most.
func LabelVariants(s Space, most int) []Variant {
	labelled := seq.Filter(s.anyVarying, func(p *Parameter) bool { return p.Labels != nil && p.under == nil })
	cells := []core.Cell{make(core.Cell, len(s.Inputs))}
	for _, p := range labelled {
		var longer []core.Cell
		for _, cell := range cells {
			for _, level := range p.Levels {
				longer = append(longer, Moved(cell, p, level))
			}
		}
		if cells = longer; len(cells) > most {
			return nil
		}
	}
	cells = seq.Filter(cells, func(cell core.Cell) bool {
		return labelled != nil && (!s.Ragged || s.RaggedCells(cell, labelled) != nil)
	})
	return seq.Each(cells, func(cell core.Cell) Variant { return Variant{Parameters: labelled, Cell: cell} })
}

// Holds reports whether a cell belongs to the variant.
func (v Variant) Holds(cell core.Cell) bool { return Agree(cell, v.Cell, v.Parameters) }

// Title names the variant above a panel, as in "rule B, stability off". A label goes without
// its parameter's name if that is long, since every panel would repeat it.
func (v Variant) Title() string {
	const longest = 20
	return strings.Join(seq.Each(Of(v.Cell, v.Parameters), func(p *Parameter) string {
		return doc.When(p.Numeric() || utf8.RuneCountInString(p.Name) <= longest, p.String()+" ") + p.Brief(v.Cell[p.Index])
	}), ", ")
}

// Leader returns the variant's best safe cell among those simulated, by the study's own limits.
// Without one it is the cell that came nearest, or else the given cell moved into the variant.
func (v Variant) Leader(g Goal, simulated []Fact, other core.Cell) Leader {
	for _, a := range v.Answers {
		if a.Best != nil && g.OwnLimit(a.Limit) {
			return Leader{FactOf(*a.Best), true}
		}
	}
	excess, found := ExcessOver(g.Limited()), Leader{Fact: Fact{Cell: slices.Clone(other)}}
	for _, p := range v.Parameters {
		found.Cell[p.Index] = v.Cell[p.Index]
	}
	for _, f := range simulated {
		switch safe := f.Safe && f.Simulated; {
		case !v.Holds(f.Cell):
		case safe && (!found.Best || g.Better(f.Value(g.Objective()), found.Value(g.Objective()))):
			found = Leader{f, true}
		case !found.Best && (found.Estimates == nil || excess(f) < excess(found.Fact)):
			found.Fact = f
		}
	}
	return found
}
