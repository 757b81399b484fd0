package formula

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Layout has the rising years of each series, or none for a series that holds for every year.
type Layout map[string][]int

// A Program is a formula whose series and years are known to exist.
type Program struct {
	text []rune
	root *step
}

// A step is a node with the years for which it has to be worked out. Without any it has one column.
type step struct {
	*node
	inputs []*step
	// has are the years for which it could be, and wanted those that count.
	has, wanted []int
}

// Bind checks the formula against the series of a result.
func (f *Formula) Bind(layout Layout) (*Program, error) {
	root, err := f.bind(f.root, layout)
	if err != nil {
		return nil, err
	}
	root.want(nil)
	return &Program{f.text, root}, nil
}

func (n *node) source(text []rune) string { return strings.TrimSpace(string(text[n.from:n.to])) }

func (f *Formula) bind(n *node, layout Layout) (*step, error) {
	s := &step{node: n}
	for _, arg := range n.args {
		input, err := f.bind(arg, layout)
		if err != nil {
			return nil, err
		}
		s.inputs, s.has = append(s.inputs, input), input.has
	}
	switch {
	case n.op == opSeries:
		years, ok := layout[n.name]
		if names := slices.Sorted(maps.Keys(layout)); !ok && len(names) > 0 {
			return nil, wrong(n.from, "there is no series or parameter %q; the series found are %q, and the nearest is %q", n.name, names, space.Likest(n.name, names))
		} else if !ok {
			return nil, wrong(n.from, "there is no series %q; none was found", n.name)
		}
		s.has = years
	case (n.op == opYears || n.op == opYear) && len(s.has) > 0:
		for _, year := range n.span {
			if !slices.Contains(s.has, year) {
				return nil, wrong(n.from, "%s has no year %d; the years found are %s", n.args[0].source(f.text), year, Years(s.has))
			}
		}
		if s.has = s.has[slices.Index(s.has, n.span[0]) : slices.Index(s.has, n.span[1])+1]; n.op == opYear {
			s.has = nil
		}
	case n.op == "change" && len(s.has) < 2:
		return nil, wrong(n.from, "change needs two years or more; the years found for %s are %s", n.args[0].source(f.text), Years(s.has))
	case n.op == "change":
		s.has = s.has[1:]
	case n.over.years:
		s.has = nil
	case len(s.inputs) == 2:
		a, b := s.inputs[0].has, s.inputs[1].has
		if s.has = Common(a, b); len(a) == 0 || len(b) == 0 {
			s.has = slices.Concat(a, b)
		} else if len(s.has) < min(len(a), len(b)) {
			return nil, wrong(n.from, "the two sides of %s have different years, %s and %s; choose the same years for both", n.op, Years(a), Years(b))
		}
	}
	return s, nil
}

// want passes down the years that count, so that no others are read or worked out.
func (s *step) want(years []int) {
	if len(s.has) == 0 {
		years = nil
	}
	s.wanted = years
	for _, input := range s.inputs {
		switch {
		case s.op == opYear:
			input.want(s.span[:1])
		case s.op == "change":
			input.want(union(years, list.Map(years, func(year int) int { return input.has[slices.Index(input.has, year)-1] })))
		case s.over.years:
			input.want(input.has)
		default:
			input.want(years)
		}
	}
}

func (s *step) walk(visit func(*step)) {
	visit(s)
	for _, input := range s.inputs {
		input.walk(visit)
	}
}

// Reads returns the series and years on which some programs depend.
func Reads(programs ...*Program) Layout {
	layout := Layout{}
	for _, p := range programs {
		p.root.walk(func(s *step) {
			if s.op == opSeries {
				layout[s.name] = union(layout[s.name], s.wanted)
			}
		})
	}
	return layout
}

func union(a, b []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// Common returns the years that two rising lists share.
func Common(a, b []int) []int {
	return list.Filter(a, func(year int) bool { _, ok := slices.BinarySearch(b, year); return ok })
}

// Years writes rising years for a message.
func Years(years []int) string {
	switch n := len(years); {
	case n == 0:
		return "none"
	case n > 2 && years[n-1]-years[0] == n-1:
		return fmt.Sprintf("%d to %d", years[0], years[n-1])
	}
	return strings.Join(list.Map(years, strconv.Itoa), ", ")
}
