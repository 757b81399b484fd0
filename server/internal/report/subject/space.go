package subject

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
)

// A Space is a study's parameters, and the cells that they allow. With operating models, the cells
// that it takes and gives are rules.
type Space struct {
	// Inputs are all the simulator's parameters, and Parameters leaves out the operating model.
	Inputs, Parameters []*Parameter
	// Varying leaves out the parameters with one level too. Those that are best drawn come first:
	// the numbers that are searched within a variant.
	Varying []*Parameter
	ForEach []*Parameter
	Models  Models
	// Ragged says that the cells are listed, and are not all the combinations of levels.
	Ragged     bool
	Conditions []string
	cells      Search
	// With only_for, Varying has the parameters of the leading cell's variant, and held the labels that make it.
	// anyVarying has those of all variants.
	held, anyVarying []*Parameter
}

// newSpace gives the parameters enough digits to tell the leading cells of r apart.
func newSpace(study *pb.Study, cells Search, r core.Result) Space {
	s := Space{cells: cells, Conditions: study.GetConditions()}
	combinations := 1.0
	for i, given := range study.GetParameters() {
		p := newParameter(given, i, cells.Levels(i))
		combinations *= float64(len(p.Levels))
		if s.Inputs = append(s.Inputs, p); p.Name == study.GetAcross().GetParameter() {
			s.Models = newModels(p, study.GetAcross())
			continue
		}
		s.Parameters = append(s.Parameters, p)
		if slices.Contains(study.GetForEach(), p.Name) {
			s.ForEach = append(s.ForEach, p)
		}
	}
	link(s.Inputs, study)
	varying := seq.Filter(s.Parameters, func(p *Parameter) bool { return p.Low < p.High })
	s.Varying = slices.Concat(seq.Filter(varying, func(p *Parameter) bool { return !s.SetsApart(p) }), seq.Filter(varying, s.SetsApart))
	s.anyVarying = s.Varying
	s.Ragged = len(study.GetPoints()) > 0 && combinations > float64(s.Size())
	if best := r.Best; best != nil {
		for _, other := range r.RunnersUp {
			s.tellApart(best.Cell, other.Cell)
		}
	}
	return s
}

// SetsApart reports whether cells that differ in p belong on different maps.
func (s Space) SetsApart(p *Parameter) bool { return !p.Numeric() || slices.Contains(s.ForEach, p) }

// Only returns a space for writing just the given parameters of a cell.
func (Space) Only(parameters []*Parameter) Space { return Space{Parameters: parameters} }

// Without returns a space for writing all but the given parameters of a cell.
func (s Space) Without(parameters []*Parameter) Space {
	return s.Only(seq.Filter(s.Parameters, func(p *Parameter) bool { return !slices.Contains(parameters, p) }))
}

// tellApart adds digits to the parameter in which two cells differ most, if they look the same.
func (s Space) tellApart(a, b core.Cell) {
	var widest *Parameter
	gap := func(p *Parameter) float64 {
		return math.Abs(p.Position(p.Window, a[p.Index]) - p.Position(p.Window, b[p.Index]))
	}
	for _, p := range s.Varying {
		if widest == nil || gap(p) > gap(widest) {
			widest = p
		}
	}
	if widest != nil && gap(widest) > 0 {
		widest.tellApart(a[widest.Index], b[widest.Index])
	}
}

// Distinguishing returns the parameters in which any two cells may differ.
func (s Space) Distinguishing() []*Parameter { return s.anyVarying }

// Others returns the varying parameters but the given ones.
func (s Space) Others(but ...*Parameter) []*Parameter {
	return slices.DeleteFunc(slices.Concat(s.Varying, s.held), func(p *Parameter) bool { return slices.Contains(but, p) })
}

// RaggedCells returns the cells that share one cell's values of the held parameters, or nil
// unless the grid is ragged.
func (s Space) RaggedCells(through core.Cell, held []*Parameter) []core.Cell {
	if !s.Ragged {
		return nil
	}
	var cells []core.Cell
	for i := range s.Size() {
		if cell := s.cells.CellAt(i); Agree(cell, through, held) && s.standsForRule(cell) {
			cells = append(cells, s.Models.RuleOf(cell))
		}
	}
	return cells
}

// standsForRule holds for one cell of each rule.
func (s Space) standsForRule(cell core.Cell) bool {
	p := s.Models.Parameter
	return p == nil || cell[p.Index] == p.Low && s.Has(cell)
}

// SampleRules returns all the rules if there are at most so many, and otherwise a random choice.
func (s Space) SampleRules(most int) []core.Cell {
	var rules []core.Cell
	random, size := rand.New(rand.NewPCG(1, 1)), s.Size()
	if size > 0 && size <= most*s.Models.Count() {
		for i := range size {
			rules = append(rules, s.cells.CellAt(i))
		}
		return seq.Each(seq.Filter(rules, s.standsForRule), s.Models.RuleOf)
	}
	for range most {
		cell := seq.Each(s.Inputs, func(p *Parameter) float64 { return p.Draw(random) })
		if size > 0 {
			cell = s.cells.CellAt(random.IntN(size))
		}
		rules = append(rules, s.Models.RuleOf(cell))
	}
	return seq.Filter(rules, s.Has)
}

// Scattered reports whether the cells of a ragged plane mostly have a row or a column to themselves.
func (s Space) Scattered(cells []core.Cell) bool {
	return s.Ragged && !slices.ContainsFunc(s.Varying, func(p *Parameter) bool {
		levels := map[float64]bool{}
		for _, cell := range cells {
			levels[cell[p.Index]] = true
		}
		return len(levels) > 1 && 3*len(levels) <= 2*len(cells)
	})
}

// Size returns the number of cells, or 0 if a parameter is continuous.
func (s Space) Size() int { return s.cells.CellCount() }

// Has reports whether the study has a rule under every model.
func (s Space) Has(rule core.Cell) bool {
	return !slices.ContainsFunc(s.Models.CellsOf(rule), func(cell core.Cell) bool {
		_, err := s.cells.Locate(cell)
		return err != nil
	})
}

// Forbids reports whether a combination of levels breaks a condition.
func (s Space) Forbids(rule core.Cell) bool {
	return len(s.Conditions) > 0 && !s.Ragged && !s.Has(rule)
}

// GapNote explains the white parts of a map.
func (s Space) GapNote() string {
	if s.Ragged {
		return "Only cells of this study are coloured; it has none in the white gaps."
	}
	return doc.When(len(s.Conditions) > 0, "Any grey part is outside the study, which asks that "+doc.List(seq.Each(s.Conditions, doc.Isolate))+".")
}

// ExactAt returns a space for writing cells that are off the grid, with enough digits that none is
// taken for a level.
func (s Space) ExactAt(cells []core.Cell) Space {
	var exact Space
	for _, p := range s.Inputs {
		values := slices.Clone(p.Levels)
		for _, cell := range cells {
			values = append(values, cell[p.Index])
		}
		finer := *p
		finer.digits = max(p.digits, 8)
		if slices.Sort(values); p.Levels != nil {
			finer.format = levelFormat(slices.Compact(values)).Until(func(f number.Format) bool {
				return !slices.ContainsFunc(cells, func(c core.Cell) bool {
					level := p.Nearest(c[p.Index])
					return c[p.Index] != level && f.Round(c[p.Index]) == f.Round(level)
				})
			})
		}
		exact.Parameters = append(exact.Parameters, &finer)
	}
	return exact
}
