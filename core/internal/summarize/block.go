package summarize

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/formula"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Series is a named table of futures by years.
type Series struct {
	Name string
	formula.Table
}

// A Block holds the series of some futures of one cell. Its values are only ever read.
type Block struct {
	Cell    space.Cell
	OffGrid bool
	Range
	Series []Series
}

func find(series []Series, name string) (formula.Table, bool) {
	if i := slices.IndexFunc(series, func(s Series) bool { return s.Name == name }); i >= 0 {
		return series[i].Table, true
	}
	return formula.Table{}, false
}

// LayoutOf returns the years of each series.
func LayoutOf(series []Series) formula.Layout {
	layout := formula.Layout{}
	for _, s := range series {
		layout[s.Name] = s.Years
	}
	return layout
}

// commonLayout returns the series and years that all of some blocks have, and the series whose years differ.
func commonLayout(blocks []Block) (common formula.Layout, uneven map[string]bool) {
	common, uneven = LayoutOf(blocks[0].Series), map[string]bool{}
	for _, b := range blocks[1:] {
		for name, years := range common {
			if t, ok := find(b.Series, name); !ok {
				delete(common, name)
			} else if len(years) == 0 {
				common[name] = t.Years
			} else if len(t.Years) > 0 && !slices.Equal(t.Years, years) {
				if common[name], uneven[name] = formula.Common(years, t.Years), true; len(common[name]) == 0 {
					delete(common, name)
				}
			}
		}
	}
	return common, uneven
}

// allYears returns the years that any of some blocks has of a series.
func allYears(blocks []Block, name string) []int {
	years := map[int]bool{}
	for _, b := range blocks {
		t, _ := find(b.Series, name)
		for _, year := range t.Years {
			years[year] = true
		}
	}
	return slices.Sorted(maps.Keys(years))
}

// Futures returns the number of futures that some series hold, or what is wrong with them.
func Futures(series []Series) (n int, err error) {
	if len(series) == 0 {
		return 0, fault.In("series", "is empty; a study with statistics needs the values of each future, and not metrics")
	}
	n = len(series[0].Values) / series[0].Width()
	for i, s := range series {
		if err := s.check(series[:i], n); err != nil {
			return 0, fault.Within(err, "series[%d]", i)
		}
	}
	return n, nil
}

func (s Series) check(earlier []Series, futures int) error {
	for i := 1; i < len(s.Years); i++ {
		if s.Years[i] <= s.Years[i-1] {
			return fault.In("years", "of %q has %d after %d; they must rise", s.Name, s.Years[i], s.Years[i-1])
		}
	}
	switch _, twice := find(earlier, s.Name); {
	case s.Name == "":
		return fault.In("name", "is empty")
	case twice:
		return fault.In("name", "is %q, as is that of an earlier series", s.Name)
	case len(s.Values) == 0 || len(s.Values)%s.Width() != 0:
		return fault.In("values", "of %q has %d entries; give %d for each future", s.Name, len(s.Values), s.Width())
	case len(s.Values) != futures*s.Width():
		return fault.In("values", "of %q holds %d futures, but %q holds %d", s.Name, len(s.Values)/s.Width(), earlier[0].Name, futures)
	}
	for i, v := range s.Values {
		if math.Abs(v) > fault.MaxMagnitude {
			return fault.In(fmt.Sprintf("values[%d]", i), "of %q is %s; give a finite number, or NaN for a missing one", s.Name, fault.Number(v))
		}
	}
	return nil
}

// Same reports whether the futures of one block repeat those of another, beyond what a collapse, a constant or a
// series of truths would explain. One block may be shorter.
func Same(a, b []Series) bool {
	telling, varies, single := map[float64]bool{}, false, false
	for _, s := range a {
		t, ok := find(b, s.Name)
		n := min(len(s.Values), len(t.Values))
		if !ok || !slices.Equal(s.Years, t.Years) || slices.Compare(s.Values[:n], t.Values[:n]) != 0 {
			return false
		}
		single = len(s.Values) == s.Width() && len(t.Values) == s.Width()
		varies = varies || n > s.Width() && slices.Compare(s.Values[s.Width():n], s.Values[:n-s.Width()]) != 0
		for _, v := range list.Head(s.Values[:n], 1000) {
			if !math.IsNaN(v) && (v != math.Trunc(v) || math.Abs(v) > smallCount) {
				telling[v] = true
			}
		}
	}
	return len(telling) >= tellingValues && (varies || single)
}

// A Cell holds the futures of one cell, each once.
type Cell struct {
	Cell space.Cell
	// Ranges has those of a full run, and Fresh those after them.
	Ranges
	Fresh Ranges
	// Blocks counts the observations.
	Blocks int

	offGrid bool
	pieces  []piece // in order
	// bounds has what stands for each searched statistic, and its value, as well as those are known for all futures.
	bounds map[string][2]float64
}

// A piece is the part of a block that no earlier one covers.
type piece struct {
	Range
	block *Block
}

// Cell returns what a cell has, which may be nothing.
func (s *Summary) Cell(cell space.Cell) *Cell {
	return cmp.Or(s.cells[cell.Key()], &Cell{Cell: cell})
}

// gather does not depend on the order of the blocks, even where they overlap and disagree.
func (p *Plan) gather(blocks []Block) map[string]*Cell {
	byCell, cells := map[string][]*Block{}, map[string]*Cell{}
	for i, b := range blocks {
		key := b.Cell.Key()
		byCell[key] = append(byCell[key], &blocks[i])
	}
	for key, own := range byCell {
		slices.SortFunc(own, func(a, b *Block) int {
			if a.Range != b.Range {
				return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(b.To, a.To))
			}
			return slices.CompareFunc(a.Series, b.Series, func(x, y Series) int { return slices.Compare(x.Values, y.Values) })
		})
		c, reach := &Cell{Cell: own[0].Cell, offGrid: own[0].OffGrid, Blocks: len(own), bounds: map[string][2]float64{}}, 0
		var all Ranges
		for _, b := range own {
			if r := (Range{max(b.From, reach), b.To}); r.From < r.To {
				c.pieces, all, reach = append(c.pieces, piece{r, b}), append(all, r), r.To
			}
		}
		all = Join(all)
		c.Ranges, c.Fresh, cells[key] = all.And(Ranges{{0, p.Full}}), all.And(Ranges{{p.Full, p.Full + p.Fresh}}), c
	}
	return cells
}

// data returns some of the futures that a cell has, one after another.
func (s *Summary) data(c *Cell, futures Ranges, layout formula.Layout) formula.Data {
	return s.dataIn(map[string]formula.Table{}, c, futures, layout)
}

// dataIn is data in the memory of some tables, which it overwrites.
func (s *Summary) dataIn(tables map[string]formula.Table, c *Cell, futures Ranges, layout formula.Layout) formula.Data {
	d := formula.Data{Futures: futures.Count(), Series: tables, Parameters: map[string]float64{}}
	for i, axis := range s.plan.Space.Axes {
		if d.Parameters[axis.Name] = c.Cell[i]; !s.plan.Space.Has(c.Cell, i) {
			d.Parameters[axis.Name] = math.NaN()
		}
	}
	for name, years := range layout {
		size := d.Futures * max(len(years), 1)
		joined := formula.Table{Years: years, Values: slices.Grow(tables[name].Values[:0], size)[:size]}
		rest := joined.Values
		for _, p := range c.pieces {
			t, _ := find(p.block.Series, name)
			for _, r := range futures.And(Ranges{p.Range}) {
				part := formula.Table{Years: t.Years, Values: t.Values[(r.From-p.block.From)*t.Width() : (r.To-p.block.From)*t.Width()]}
				part.CopyYears(rest, years)
				rest = rest[(r.To-r.From)*joined.Width():]
			}
		}
		d.Series[name] = joined
	}
	return d
}
