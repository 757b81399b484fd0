package questions

import (
	"encoding/csv"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/space"
)

var grids = flag.String("grids", "../../../../shared/grids", "the `folder` of real tables")

// tables returns a study for each value of a stock or history column, or one for the whole file. The
// other columns before catch are parameters, with labels where they hold text.
func tables(t testing.TB, file string) []study {
	t.Helper()
	return tablesAt(t, filepath.Join(*grids, file), file)
}

func tablesAt(t testing.TB, path, file string) (studies []study) {
	t.Helper()
	f, err := os.Open(path)
	if err != nil {
		t.Skipf("no table to search: %v", err)
	}
	defer func() { _ = f.Close() }()
	rows := must(csv.NewReader(f).ReadAll())
	if rows[0][0] != "stock" && rows[0][0] != "history" {
		return []study{tabulated(file, rows[0], rows[1:])}
	}
	var names []string
	groups := map[string][][]string{}
	for _, row := range rows[1:] {
		if groups[row[0]] == nil {
			names = append(names, row[0])
		}
		groups[row[0]] = append(groups[row[0]], row[1:])
	}
	for _, name := range names {
		studies = append(studies, tabulated(file+" "+name, rows[0][1:], groups[name]))
	}
	return studies
}

func tabulated(name string, header []string, rows [][]string) study {
	s := study{name: name, Problem: usual()}
	for _, column := range header[:slices.Index(header, "catch")] {
		s.Parameters = append(s.Parameters, core.Parameter{Name: column})
	}
	results := map[string]metrics{}
	key := func(cell core.Cell) string { return fmt.Sprintf("%.9g", cell) }
	for _, row := range rows {
		cell, m := make(core.Cell, len(s.Parameters)), metrics{}
		for d, text := range row {
			v, err := strconv.ParseFloat(text, 64)
			switch {
			case d >= len(cell):
				m[header[d]] = v
			case err == nil:
				cell[d] = space.Tidy(v)
			default:
				p := &s.Parameters[d]
				if !slices.Contains(p.Labels, text) {
					p.Labels = append(p.Labels, text)
				}
				cell[d] = float64(slices.Index(p.Labels, text))
			}
		}
		s.Points, results[key(cell)] = append(s.Points, cell), m
	}
	s.simulate = func(cell core.Cell, _ int) metrics { return results[key(cell)] }
	return s
}

// usual returns the problem of the most catch at a risk of at most 0.05.
func usual(parameters ...core.Parameter) core.Problem {
	return core.Problem{
		Parameters: parameters, Objective: core.Objective{Metric: "catch"}, Constraints: []core.Constraint{{Metric: "risk", Max: new(0.05)}},
	}
}

func stepped(name string, lo, hi, step float64) core.Parameter {
	return core.Parameter{Name: name, Min: &lo, Max: &hi, Step: &step}
}

func continuous(name string, lo, hi float64) core.Parameter {
	return core.Parameter{Name: name, Min: &lo, Max: &hi}
}

func labelled(name string, labels ...string) core.Parameter {
	return core.Parameter{Name: name, Labels: labels}
}
