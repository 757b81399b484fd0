package core

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/formula"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/summarize"
)

// A sampled rule has some futures of each of its cells: one cell, or one under each model.
type sampled struct {
	// answer says how the cells combine. It judges single cells if there is one.
	answer  *match.Answer
	samples []summarize.Sample
}

// cellsOf returns what a cell has, or the cells of a rule that holds NaN for its model. It is nil for an unknown one.
func (b *Belief) cellsOf(a *match.Answer, rule Cell) (*match.Answer, []*summarize.Cell) {
	if b.summary == nil || len(rule) != len(b.search.space.Axes) {
		return a, nil
	}
	cells := a.CellsOfRule(space.Cell(rule))
	if a.Models == nil || !math.IsNaN(rule[a.Models.Axis]) {
		a, cells = a.Cells(), []space.Cell{space.Cell(rule)}
	}
	return a, list.Map(cells, func(cell space.Cell) *summarize.Cell {
		if located, err := b.search.space.Locate(cell); err == nil {
			cell = located
		} else if outside, _ := b.search.space.Outside(cell); outside != nil {
			cell = outside
		}
		return b.summary.Cell(cell)
	})
}

// sample returns nil unless every cell has some of the futures.
func (b *Belief) sample(a *match.Answer, cells []*summarize.Cell, futures func(*summarize.Cell) summarize.Ranges) *sampled {
	if len(cells) == 0 || slices.ContainsFunc(cells, func(c *summarize.Cell) bool { return len(futures(c)) == 0 }) {
		return nil
	}
	return &sampled{a, list.Map(cells, func(c *summarize.Cell) summarize.Sample { return b.summary.Sample(c, futures(c)) })}
}

func ordinary(c *summarize.Cell) summarize.Ranges { return c.Ranges }
func fresh(c *summarize.Cell) summarize.Ranges    { return c.Fresh }

// values returns each statistic that is a finite number.
func (x *sampled) values() map[string]float64 {
	each, values := list.Map(x.samples, summarize.Sample.Values), map[string]float64{}
	for name := range each[0] {
		if !slices.ContainsFunc(each, func(m map[string]float64) bool { _, ok := m[name]; return !ok }) {
			values[name] = x.answer.Combine(name, list.Map(each, func(m map[string]float64) float64 { return m[name] }))
		}
	}
	return values
}

// laws returns the Monte Carlo error of a statistic in each cell, and in the rule. There the models' errors are
// taken to move together, as they nearly do on the same futures, and which can only widen a mean's.
func (x *sampled) laws(name string) (each []formula.Law, rule formula.Law) {
	each = list.Map(x.samples, func(s summarize.Sample) formula.Law { return s.Law(name) })
	return each, func(level float64) float64 {
		return x.answer.Combine(name, list.Map(each, func(law formula.Law) float64 { return law(level) }))
	}
}

// interval leaves out one that has no finite ends.
func interval(into map[string]Estimate, name string, value float64, law formula.Law) {
	if e := (Estimate{value, min(law(0.025), value), max(law(0.975), value)}); fault.Usable(e.Lower) && fault.Usable(e.Upper) {
		into[name] = e
	}
}

func within(law formula.Law, r emulate.Range) float64 {
	return max(law.Below(r.Hi)+law.Negated().Below(-r.Lo)-1, 0)
}

// confidences returns, for each limited statistic, the probability that it meets its limit over endless futures.
func (x *sampled) confidences() map[string]float64 {
	confidences := map[string]float64{}
	for _, m := range x.answer.Metrics() {
		if m.Objective || m.Limit == emulate.Everything || m.IsTarget() {
			continue
		}
		laws, rule := x.laws(m.Name)
		if x.answer.Models == nil || x.answer.Models.OnAverage {
			laws = []formula.Law{rule}
		}
		confidences[m.Name] = 1
		for _, law := range laws {
			confidences[m.Name] *= within(law, m.Limit)
		}
	}
	return confidences
}

// addErrors gives a cell or a rule its statistics, and their Monte Carlo errors.
func (b *Belief) addErrors(a *match.Answer, s *SimulatedCell) {
	for k := range s.Models {
		b.addErrors(a, &s.Models[k])
	}
	a, cells := b.cellsOf(a, s.Cell)
	x := b.sample(a, cells, ordinary)
	if x == nil {
		return
	}
	s.Metrics, s.Intervals, s.Confidence = x.values(), map[string]Estimate{}, new(1.0)
	s.Iterations, s.ObservationCount = slices.Min(list.Map(cells, (*summarize.Cell).Count)), 0
	for _, c := range cells {
		s.ObservationCount += c.Blocks
	}
	for name, v := range s.Metrics {
		_, law := x.laws(name)
		interval(s.Intervals, name, v, law)
		if _, ok := s.Estimates[name]; ok && s.Iterations == b.fit.Full {
			s.Estimates[name] = Estimate{v, v, v}
		}
	}
	for _, confidence := range slices.Sorted(maps.Values(x.confidences())) {
		*s.Confidence *= confidence
	}
	if x := b.sample(a, cells, fresh); x != nil && !slices.ContainsFunc(cells, b.lacksFresh) {
		s.FreshMetrics = x.values()
	}
}

func (b *Belief) lacksFresh(c *summarize.Cell) bool {
	return c.Fresh.Count() < b.search.plan.summarization.Fresh
}

// Simulated returns what the futures of a cell show, or nil if it has none. The cell may lie off the grid. With
// Across it may be a rule, which holds NaN for the model and needs futures under each.
func (b *Belief) Simulated(cell Cell) *SimulatedCell {
	a, cells := b.cellsOf(b.answers[0], cell)
	if len(a.Metrics()) == 0 || len(cells) == 0 || slices.ContainsFunc(cells, func(c *summarize.Cell) bool { return c.Count() == 0 }) {
		return nil
	}
	s := b.simulatedCells(a, []space.Cell{a.RuleOf(cells[0].Cell)})[0]
	if s.Iterations == b.fit.Full && a.Record(a.RuleOf(cells[0].Cell)) == nil { // off the grid, where the emulators only guess
		s.Safe = !slices.ContainsFunc(b.search.constraints, func(c Constraint) bool {
			return !c.Holds(s.Metrics[c.Metric]) || c.Confidence > 0 && b.sample(a, cells, ordinary).confidences()[c.Metric] < c.Confidence
		})
		if s.ChanceOfSafe = 0; s.Safe {
			s.ChanceOfSafe = 1
		}
	}
	return &s
}

// Compare returns each statistic of one cell or rule less that of another, on the futures that both have, with the
// 95% interval of that difference over endless futures. It is nil if they have none in common.
func (b *Belief) Compare(cell, other Cell) map[string]Estimate {
	if b.summary == nil {
		return nil
	}
	return b.compare(b.answers[0], cell, other, slices.Collect(maps.Keys(b.search.plan.summarization.Formulas))...)
}

func (b *Belief) compare(a *match.Answer, cell, other Cell, names ...string) map[string]Estimate {
	first, own := b.cellsOf(a, cell)
	second, others := b.cellsOf(a, other)
	shared := summarize.Ranges{{To: b.fit.Full}}
	for _, c := range slices.Concat(own, others) {
		shared = shared.And(c.Ranges)
	}
	both := func(*summarize.Cell) summarize.Ranges { return shared }
	x, y := b.sample(first, own, both), b.sample(second, others, both)
	if x == nil || y == nil {
		return nil
	}
	differences := map[string]Estimate{}
	for _, name := range names {
		law := formula.Sectioned(shared.Count(), func(from, to int) float64 { return x.valueOn(name, from, to) - y.valueOn(name, from, to) })
		interval(differences, name, law(0.5), law)
	}
	return differences
}

func (x *sampled) valueOn(name string, from, to int) float64 {
	return x.answer.Combine(name, list.Map(x.samples, func(s summarize.Sample) float64 { return s.ValueOn(name, from, to) }))
}

// closeSecond returns the best other rule that has been run and is probably safe, if it cannot be told from the best.
func (b *Belief) closeSecond(a *match.Answer) *SimulatedCell {
	if b.summary == nil || len(a.Safe()) == 0 || !a.Seeks() {
		return nil
	}
	best, objective := a.Safe()[0], a.Metrics()[0].Name
	begun := list.Filter(b.fit.Evidence, func(r *emulate.Record) bool { return !r.OffGrid })
	rivals := list.Filter(a.Rate(space.Distinct(a.RulesOf(emulate.CellsOf(begun)))), func(r match.Rating) bool {
		return r.Passes() && !slices.Equal(r.Cell, best.Cell)
	})
	if len(rivals) == 0 {
		return nil
	}
	second := slices.MaxFunc(rivals, func(x, y match.Rating) int { return cmp.Compare(x.Value, y.Value) }).Cell
	if gap, ok := b.compare(a, publicRule(a, best.Cell), publicRule(a, second), objective)[objective]; !ok || gap.Lower > 0 || gap.Upper < 0 {
		return nil
	}
	return &b.simulatedCells(a, []space.Cell{second})[0]
}
