// Package summarize is the stage before emulate, for a simulator that returns series. It joins each cell's
// blocks of futures, and gives the cell's statistics with what is unknown about them. It knows nothing of
// limits or batches.
package summarize

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/formula"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Plan says which statistics to work out, and over which futures.
type Plan struct {
	Space    *space.Space
	Formulas map[string]*formula.Formula
	// Searched has the statistics that the later stages need of every cell.
	Searched []Searched
	// Full is the number of futures of a complete cell. The Fresh ones follow those.
	Full, Fresh int
	Random      random.Source
}

// A Searched statistic is handed on as its value, or as its confidence bound.
type Searched struct {
	Name string
	// Level returns the level of the bound that stands for a value. It is nil where the value itself counts.
	Level func(value float64) float64
}

// A Summary is what the blocks say.
type Summary struct {
	plan     *Plan
	programs map[string]*formula.Program
	// layout has the years that all blocks have, of the series that the formulas read.
	layout formula.Layout
	cells  map[string]*Cell
	// bounds has, for each statistic that is handed on as a bound, that bound and its value in each cell, both sorted.
	bounds map[string][2][]float64

	// Runs has one for each cell that says something. A cell that lacks futures is a short run with Outcomes.
	Runs []emulate.Run
	// Failed has the cells that cannot be answers, because a block failed or a statistic is not a number.
	// Lost has all where a block failed, if only one of fresh futures.
	Failed, Lost []space.Cell
	// Doubted has futures that seem to have failed in some cell, and have worked in none.
	Doubted Ranges
	// Cost is that of the futures at cells of the space, in full runs.
	Cost float64
	Findings
}

// Findings are what the user should know about the series.
type Findings struct {
	// Missing counts the missing values of each series that has any, in the years that the formulas read.
	Missing map[string]int
	// Uneven names the series whose years differ from block to block.
	Uneven []string
	// Undefined counts, for each statistic, the cells where it is not a finite number.
	Undefined map[string]int
	// Unshared says that a future of one cell tells next to nothing about the same future of another.
	Unshared bool
}

// Parse reads the formulas of some statistics.
func Parse(statistics map[string]string, axes []space.Axis) (map[string]*formula.Formula, error) {
	if len(statistics) > maxStatistics {
		return nil, fault.In("statistics", "has %d entries, and the limit is %d", len(statistics), maxStatistics)
	}
	numeric, formulas := map[string]bool{}, map[string]*formula.Formula{}
	for _, axis := range axes {
		numeric[axis.Name] = axis.Labels == nil
	}
	for _, name := range slices.Sorted(maps.Keys(statistics)) {
		var err error
		if name == "" {
			return nil, fault.In("statistics", "has a formula without a name")
		} else if formulas[name], err = formula.Parse(statistics[name], numeric); err != nil {
			return nil, fault.In(fmt.Sprintf("statistics[%q]", name), "is wrong %v", err)
		}
	}
	return formulas, nil
}

// Check says why the formulas cannot be evaluated on some series, if they cannot.
func (p *Plan) Check(series []Series) error {
	_, err := p.bind(LayoutOf(series))
	return err
}

// CheckYears says of which series the formulas would read other years than they do of stored ones, if of any.
func (p *Plan) CheckYears(series, stored []Series) error {
	var has, reads [2]formula.Layout
	for i, some := range [][]Series{series, stored} {
		has[i] = LayoutOf(some)
		programs, err := p.bind(has[i])
		if err != nil {
			return err
		}
		reads[i] = formula.Reads(slices.Collect(maps.Values(programs))...)
	}
	for _, name := range slices.Sorted(maps.Keys(reads[0])) {
		if a, b := has[0][name], has[1][name]; len(a) > 0 && len(b) > 0 && !slices.Equal(a, b) && !slices.Equal(reads[0][name], reads[1][name]) {
			return fault.In("series", "has %q for the years %s, where the stored blocks have %s", name, formula.Years(a), formula.Years(b))
		}
	}
	return nil
}

func (p *Plan) bind(layout formula.Layout) (map[string]*formula.Program, error) {
	programs := map[string]*formula.Program{}
	for _, name := range slices.Sorted(maps.Keys(p.Formulas)) {
		var err error
		if programs[name], err = p.Formulas[name].Bind(layout); err != nil {
			return nil, fault.In("series", "do not fit statistics[%q] %v", name, err)
		}
	}
	return programs, nil
}

// Summarize works out the statistics of every cell. The futures that a failed cell did give are left out: those
// that fail may be the very ones in which the stock collapses.
func (p *Plan) Summarize(ctx context.Context, blocks []Block, failed []space.Cell) (*Summary, error) {
	s := &Summary{plan: p, Lost: failed, bounds: map[string][2][]float64{}, cells: p.gather(blocks), Findings: Findings{Missing: map[string]int{}, Undefined: map[string]int{}}}
	if err := s.bind(blocks); err != nil {
		return nil, err
	}
	lost := space.Set{}
	s.Failed = lost.Fresh(list.Filter(failed, func(cell space.Cell) bool { return s.Cell(cell).Count() < p.Full }))
	cells := slices.SortedFunc(maps.Values(s.cells), func(a, b *Cell) int {
		return cmp.Or(cmp.Compare(b.Count(), a.Count()), slices.Compare(a.Cell, b.Cell))
	})
	s.account(cells, lost)
	cells = p.affordable(list.Filter(cells, func(c *Cell) bool { return c.Count() >= p.Least() && !lost.Has(c.Cell) }))
	runs, missing := make([]emulate.Run, len(cells)), make([]map[string]int, len(cells))
	if err := parallel.For(ctx, workers, func(worker int) {
		tables := map[string]formula.Table{}
		for i := worker; i < len(cells) && ctx.Err() == nil; i += workers {
			runs[i], missing[i] = s.run(cells[i], tables)
		}
	}); err != nil {
		return nil, err
	}
	var usable []*Cell
	for i, c := range cells {
		for name, n := range missing[i] {
			s.Missing[name] += n
		}
		if k := slices.IndexFunc(p.Searched, func(m Searched) bool { return !fault.Usable(runs[i].Metrics[m.Name]) }); k < 0 {
			s.Runs, usable = append(s.Runs, runs[i]), append(usable, c)
		} else if s.Undefined[p.Searched[k].Name]++; !c.offGrid {
			s.Failed = append(s.Failed, c.Cell)
		}
	}
	if err := s.fillIn(ctx, usable); err != nil {
		return nil, err
	}
	for _, m := range list.Filter(p.Searched, func(m Searched) bool { return m.Level != nil }) {
		sorted := func(value func(*Cell) float64) []float64 {
			return slices.Sorted(slices.Values(list.Map(usable, value)))
		}
		s.bounds[m.Name] = [2][]float64{sorted(func(c *Cell) float64 { return c.bounds[m.Name][0] }), sorted(func(c *Cell) float64 { return c.bounds[m.Name][1] })}
	}
	return s, nil
}

// account sums the cost. If the fullest cell has failed, it doubts the first futures that no cell has, up to the one after its last.
func (s *Summary) account(cells []*Cell, failed space.Set) {
	var futures int
	var worked Ranges
	for _, c := range cells {
		if worked = Join(worked, c.Ranges); !c.offGrid {
			futures += c.Count() + c.Fresh.Count()
		}
	}
	s.Cost = float64(futures) / float64(s.plan.Full)
	if len(cells) > 0 && failed.Has(cells[0].Cell) && cells[0].Count() > 0 {
		s.Doubted = list.Head(worked.Gaps(Range{0, min(cells[0].Ranges[len(cells[0].Ranges)-1].To+1, s.plan.Full)}), 1)
	}
}

// Error returns the Monte Carlo error of a statistic over all futures, as a deviation, judged from the fullest cell. It is 0
// if that is not known.
func (s *Summary) Error(name string) float64 {
	if len(s.Runs) == 0 {
		return 0
	}
	c := s.Cell(s.Runs[0].Cell)
	law := s.programs[name].Law(s.data(c, c.Ranges, s.reads(name)))
	if sd := deviation(law) * math.Sqrt(float64(c.Count())/float64(s.plan.Full)); fault.Usable(sd) {
		return sd
	}
	return 0
}

func deviation(law formula.Law) float64 { return (law(dist.Phi(1)) - law(dist.Phi(-1))) / 2 }

// Fullest returns the most futures of any cell that is evidence.
func (s *Summary) Fullest() int {
	if len(s.Runs) == 0 {
		return 0
	}
	return cmp.Or(s.Runs[0].Short, s.plan.Full)
}

// Least returns the fewest futures from which a cell's statistics count as evidence.
func (p *Plan) Least() int { return min(leastFutures, p.Full) }

// bind takes the years that all blocks have.
func (s *Summary) bind(blocks []Block) (err error) {
	if len(blocks) == 0 {
		return nil
	}
	common, uneven := commonLayout(blocks)
	if s.programs, err = s.plan.bind(common); err != nil {
		return err
	}
	s.layout = formula.Layout{}
	for _, name := range slices.Sorted(maps.Keys(s.reads())) {
		if s.layout[name] = common[name]; uneven[name] && s.wouldReadMore(name, allYears(blocks, name), common) {
			s.Uneven = append(s.Uneven, name)
		}
	}
	return nil
}

// wouldReadMore reports whether some formula would read more of a series if it had more years.
func (s *Summary) wouldReadMore(name string, years []int, layout formula.Layout) bool {
	wider := maps.Clone(layout)
	wider[name] = years
	programs, err := s.plan.bind(wider)
	return err != nil || len(formula.Reads(slices.Collect(maps.Values(programs))...)[name]) > len(s.reads()[name])
}

// reads returns the series and years that some statistics need, or all if none is named.
func (s *Summary) reads(names ...string) formula.Layout {
	if len(names) == 0 {
		names = slices.Collect(maps.Keys(s.programs))
	}
	return formula.Reads(list.Map(names, func(name string) *formula.Program { return s.programs[name] })...)
}

// run returns the searched statistics over the futures that a cell has, and its missing values.
func (s *Summary) run(c *Cell, tables map[string]formula.Table) (emulate.Run, map[string]int) {
	run := emulate.Run{Cell: c.Cell, OffGrid: c.offGrid, Short: c.Count() % s.plan.Full, Metrics: map[string]float64{}}
	d, missing := s.dataIn(tables, c, c.Ranges, s.reads()), map[string]int{}
	for _, m := range s.plan.Searched {
		value := s.programs[m.Name].Value(d)
		run.Metrics[m.Name] = s.bound(m, value, d)
		c.bounds[m.Name] = [2]float64{run.Metrics[m.Name], value}
	}
	for name, t := range d.Series {
		for _, v := range t.Values {
			if math.IsNaN(v) {
				missing[name]++
			}
		}
	}
	return run, missing
}

// bound returns what stands for a value of a searched statistic.
func (s *Summary) bound(m Searched, value float64, d formula.Data) float64 {
	if m.Level == nil || !fault.Usable(value) {
		return value
	}
	return s.programs[m.Name].Law(d)(m.Level(value))
}
