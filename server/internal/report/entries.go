package report

import "github.com/leadline-opt/leadline/core"

// mostParameterColumns is the number of parameters above which a cell is written in one column.
const mostParameterColumns = 6

func (s space) cellHead() []entry {
	if len(s.parameters) > mostParameterColumns {
		return []entry{words("Cell")}
	}
	var head []entry
	for _, p := range s.parameters {
		head = append(head, entry{Text: p.label()})
	}
	return head
}

func (s space) cellEntries(cell core.Cell) []entry {
	if len(s.parameters) > mostParameterColumns {
		return []entry{words(assign(cell, s.parameters))}
	}
	var all []entry
	for _, p := range s.parameters {
		all = append(all, entry{Text: p.text(cell[p.index])})
	}
	return all
}

func metricHead(metrics []*metric) []entry {
	var head []entry
	for _, m := range metrics {
		head = append(head, entry{Text: m.label()})
	}
	return head
}

// unsafeSign marks a value in tables, so that its colour is not needed.
const unsafeSign = "×\u00a0"

// metricEntries marks the values that break a limit, and adds the interval of those not known exactly.
func metricEntries(f fact, metrics []*metric) []entry {
	var all []entry
	for _, m := range metrics {
		e := f.estimates[m.name]
		broken := !m.limits.Holds(e.Median)
		all = append(all, entry{
			Text:  when(broken, unsafeSign) + m.estimate(e),
			Class: when(broken, "unsafe"),
			Aside: when(e.Lower < e.Upper, m.interval(e)),
		})
	}
	return all
}
