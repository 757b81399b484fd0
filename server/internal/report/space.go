package report

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// A space is a study's parameters, and the cells that they allow. With operating models, the cells
// that it takes and gives are rules.
type space struct {
	// inputs are all the simulator's parameters, and parameters leaves out the operating model.
	inputs, parameters []*parameter
	// varying leaves out the parameters with one level too. Those that are best drawn come first:
	// the numbers that are searched within a variant.
	varying []*parameter
	forEach []*parameter
	models  models
	// ragged says that the cells are listed, and are not all the combinations of levels.
	ragged     bool
	conditions []string
	cells      Search
}

// newSpace gives the parameters enough digits to tell the leading cells of r apart.
func newSpace(study *pb.Study, cells Search, r core.Result) space {
	s := space{cells: cells, conditions: study.GetConditions()}
	combinations := 1.0
	for i, given := range study.GetParameters() {
		p := newParameter(given, i, cells.Levels(i))
		combinations *= float64(len(p.levels))
		if s.inputs = append(s.inputs, p); p.name == study.GetAcross().GetParameter() {
			s.models = newModels(p, study.GetAcross())
			continue
		}
		s.parameters = append(s.parameters, p)
		if slices.Contains(study.GetForEach(), p.name) {
			s.forEach = append(s.forEach, p)
		}
	}
	varying := filter(s.parameters, func(p *parameter) bool { return p.low < p.high })
	s.varying = slices.Concat(filter(varying, func(p *parameter) bool { return !s.setsApart(p) }), filter(varying, s.setsApart))
	s.ragged = len(study.GetPoints()) > 0 && combinations > float64(s.size())
	if best := r.Best; best != nil {
		for _, other := range r.RunnersUp {
			s.tellApart(best.Cell, other.Cell)
		}
	}
	return s
}

// setsApart reports whether cells that differ in p belong on different maps.
func (s space) setsApart(p *parameter) bool { return !p.numeric() || slices.Contains(s.forEach, p) }

// only returns a space for writing just the given parameters of a cell.
func (space) only(parameters []*parameter) space { return space{parameters: parameters} }

func (s space) without(parameters []*parameter) space {
	return s.only(filter(s.parameters, func(p *parameter) bool { return !slices.Contains(parameters, p) }))
}

// tellApart adds digits to the parameter in which two cells differ most, if they look the same.
func (s space) tellApart(a, b core.Cell) {
	var widest *parameter
	gap := func(p *parameter) float64 {
		return math.Abs(p.position(p.window, a[p.index]) - p.position(p.window, b[p.index]))
	}
	for _, p := range s.varying {
		if widest == nil || gap(p) > gap(widest) {
			widest = p
		}
	}
	if widest != nil && gap(widest) > 0 {
		widest.tellApart(a[widest.index], b[widest.index])
	}
}

// others returns the varying parameters but the given ones.
func (s space) others(but ...*parameter) []*parameter {
	return slices.DeleteFunc(slices.Clone(s.varying), func(p *parameter) bool { return slices.Contains(but, p) })
}

// raggedCells returns the cells that share one cell's values of the held parameters, or nil
// unless the grid is ragged.
func (s space) raggedCells(through core.Cell, held []*parameter) []core.Cell {
	if !s.ragged {
		return nil
	}
	var cells []core.Cell
	for i := range s.size() {
		if cell := s.cells.CellAt(i); agree(cell, through, held) && s.standsForRule(cell) {
			cells = append(cells, s.models.ruleOf(cell))
		}
	}
	return cells
}

// standsForRule holds for one cell of each rule.
func (s space) standsForRule(cell core.Cell) bool {
	p := s.models.parameter
	return p == nil || cell[p.index] == p.low && s.has(cell)
}

// sampleRules returns all the rules if there are at most so many, and otherwise a random choice.
func (s space) sampleRules(most int) []core.Cell {
	var rules []core.Cell
	random, size := rand.New(rand.NewPCG(1, 1)), s.size()
	if size > 0 && size <= most*s.models.count() {
		for i := range size {
			rules = append(rules, s.cells.CellAt(i))
		}
		return each(filter(rules, s.standsForRule), s.models.ruleOf)
	}
	for range most {
		cell := each(s.inputs, func(p *parameter) float64 { return p.draw(random) })
		if size > 0 {
			cell = s.cells.CellAt(random.IntN(size))
		}
		rules = append(rules, s.models.ruleOf(cell))
	}
	return filter(rules, s.has)
}

// scattered reports whether the cells of a ragged plane mostly have a row or a column to themselves.
func (s space) scattered(cells []core.Cell) bool {
	return s.ragged && !slices.ContainsFunc(s.varying, func(p *parameter) bool {
		levels := map[float64]bool{}
		for _, cell := range cells {
			levels[cell[p.index]] = true
		}
		return len(levels) > 1 && 3*len(levels) <= 2*len(cells)
	})
}

// size returns the number of cells, or 0 if a parameter is continuous.
func (s space) size() int { return s.cells.CellCount() }

func (s space) has(rule core.Cell) bool {
	return !slices.ContainsFunc(s.models.cellsOf(rule), func(cell core.Cell) bool {
		_, err := s.cells.Locate(cell)
		return err != nil
	})
}

// forbids reports whether a combination of levels breaks a condition.
func (s space) forbids(rule core.Cell) bool {
	return len(s.conditions) > 0 && !s.ragged && !s.has(rule)
}

// gapNote explains the white parts of a map.
func (s space) gapNote() string {
	if s.ragged {
		return "Only cells of this study are coloured; it has none in the white gaps."
	}
	return when(len(s.conditions) > 0, "Any grey part is outside the study, which asks that "+list(each(s.conditions, isolate))+".")
}

// exactAt returns a space for writing cells that are off the grid, with enough digits that none is
// taken for a level.
func (s space) exactAt(cells []core.Cell) space {
	var exact space
	for _, p := range s.inputs {
		values := slices.Clone(p.levels)
		for _, cell := range cells {
			values = append(values, cell[p.index])
		}
		finer := *p
		finer.digits = max(p.digits, 8)
		if slices.Sort(values); p.levels != nil {
			finer.format = levelFormat(slices.Compact(values)).Until(func(f number.Format) bool {
				return !slices.ContainsFunc(cells, func(c core.Cell) bool {
					level := p.nearest(c[p.index])
					return c[p.index] != level && f.Round(c[p.index]) == f.Round(level)
				})
			})
		}
		exact.parameters = append(exact.parameters, &finer)
	}
	return exact
}
