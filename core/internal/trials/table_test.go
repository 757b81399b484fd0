package trials

import (
	"encoding/csv"
	"flag"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

var (
	grids     = flag.String("grids", "../../../../shared/grids", "a `folder` of real tables")
	histories = flag.String("histories", "", "the `folder` into which BenchmarkLifeHistories wrote its tables")
)

// A row is the true outcome of one cell.
type row struct {
	cell        core.Cell
	catch, risk float64
}

// A table holds every cell of a surface.
type table struct {
	name string
	rows []row
}

// readTables reads the tables of a folder. The columns before catch are the parameters.
func readTables(t testing.TB, folder string) []table {
	t.Helper()
	paths := must(filepath.Glob(filepath.Join(folder, "*.csv")))
	if len(paths) == 0 {
		t.Skipf("no tables in the folder %q", folder)
	}
	return list.Map(paths, func(path string) table {
		lines := must(csv.NewReader(strings.NewReader(string(must(os.ReadFile(path))))).ReadAll())
		catch, risk := slices.Index(lines[0], "catch"), slices.Index(lines[0], "risk")
		return table{strings.TrimSuffix(filepath.Base(path), ".csv"), list.Map(lines[1:], func(line []string) row {
			values := list.Map(line[:max(catch, risk)+1], func(text string) float64 { return must(strconv.ParseFloat(text, 64)) })
			return row{values[:catch], values[catch], values[risk]}
		})}
	})
}

// formula tabulates a surface over the unit square.
func formula(name string, columns, lines int, at func(x, y float64) (catch, risk float64)) table {
	t := table{name: name}
	for i := range columns * lines {
		r := row{cell: core.Cell{space.Tidy(float64(i/lines) / float64(columns-1)), space.Tidy(float64(i%lines) / float64(lines-1))}}
		r.catch, r.risk = at(r.cell[0], r.cell[1])
		t.rows = append(t.rows, r)
	}
	return t
}

func (t table) parameters() int { return len(t.rows[0].cell) }

func (t table) problem() core.Problem {
	p := usual()
	for d := range t.parameters() {
		p.Parameters = append(p.Parameters, core.Parameter{Name: "x" + strconv.Itoa(d)})
	}
	p.Points = list.Map(t.rows, func(r row) core.Cell { return r.cell })
	return p
}

func (t table) at(cell core.Cell) row {
	return t.rows[slices.IndexFunc(t.rows, func(r row) bool {
		return slices.EqualFunc(r.cell, cell, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(a) })
	})]
}

func (t table) simulate(cell core.Cell) metrics {
	r := t.at(cell)
	return metrics{"catch": r.catch, "risk": r.risk}
}

// best returns the safe row with the most catch, and of those the least risk.
func (t table) best() row {
	best := row{catch: math.Inf(-1)}
	for _, r := range t.rows {
		if r.risk <= limit && (r.catch > best.catch || r.catch == best.catch && r.risk < best.risk) {
			best = r
		}
	}
	return best
}

// changed returns a copy in which every row has been passed to change.
func (t table) changed(change func(*row)) table {
	t.rows = slices.Clone(t.rows)
	for i := range t.rows {
		change(&t.rows[i])
	}
	return t
}

// scaled returns a function that maps the table's cells to the unit cube.
func (t table) scaled() func(core.Cell) space.Point {
	lo, hi := slices.Clone(t.rows[0].cell), slices.Clone(t.rows[0].cell)
	for _, r := range t.rows {
		for d, v := range r.cell {
			lo[d], hi[d] = min(lo[d], v), max(hi[d], v)
		}
	}
	return func(cell core.Cell) (p space.Point) {
		for d, v := range cell {
			p = append(p, (v-lo[d])/(hi[d]-lo[d]))
		}
		return p
	}
}
