package report

import (
	"slices"

	"github.com/leadline-opt/leadline/core"
)

// mostParameterColumns is the number of parameters above which a cell is written in one column.
const mostParameterColumns = 6

func (s space) cellHead() []entry {
	if len(s.parameters) > mostParameterColumns {
		return []entry{words("Cell")}
	}
	var head []entry
	for _, p := range s.parameters {
		head = append(head, entry{Text: p.label(), Class: when(!p.numeric(), className)})
	}
	return head
}

func (p *parameter) entry(v float64) entry {
	if p.numeric() {
		return entry{Text: p.text(v)}
	}
	return name(p.text(v))
}

func (s space) cellEntries(cell core.Cell) []entry {
	if len(s.parameters) > mostParameterColumns {
		return []entry{words(assign(cell, s.parameters))}
	}
	var all []entry
	for _, p := range s.parameters {
		all = append(all, p.entry(cell[p.index]))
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

// extraEntries has a blank for each metric that the cell's runs did not report.
func extraEntries(c core.SimulatedCell, extras []*metric) []entry {
	return each(extras, func(m *metric) entry {
		v, given := c.Metrics[m.name]
		return entry{Text: when(given, m.text(v))}
	})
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

// The classes of entries that say how a value is known. Each differs in more than colour.
const (
	classBest      = "simulated boxed"
	classSimulated = "simulated"
	classPredicted = "predicted"
	classPartial   = "predicted partial"
	classPlausible = "predicted plausible"
	classUnsafe    = " unsafe"
	classFailed    = "failed"
)

// outcomeEntry writes one metric of a cell in the class that says how it is known.
func outcomeEntry(f fact, m *metric, unsafe bool) entry {
	switch {
	case f.failed:
		return entry{Text: "failed", Class: classFailed}
	case f.estimates == nil:
		return entry{Text: "·"}
	}
	class := either(f.simulated, classSimulated, either(f.partial, classPartial, classPredicted))
	e := f.estimates[m.name]
	return entry{Text: when(unsafe, unsafeSign) + m.of(f), Class: class + when(unsafe, classUnsafe), Hint: when(e.Lower < e.Upper, "95%: "+m.interval(e))}
}

// keyOfEntries explains each class that a table uses, with one of its own entries.
func keyOfEntries(shown []entry, meanings []term) []entry {
	var key []entry
	for _, meaning := range meanings {
		if i := slices.IndexFunc(shown, func(e entry) bool { return e.Class == meaning.Name }); i >= 0 {
			key = append(key, entry{Text: shown[i].Text, Class: meaning.Name, Hint: meaning.Text})
		}
	}
	return key
}
