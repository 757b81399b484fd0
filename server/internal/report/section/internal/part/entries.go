package part

import (
	"cmp"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// mostParameterColumns is the number of parameters above which a cell is written in one column.
const mostParameterColumns = 6

// CellHead returns the headings of the columns that name a cell.
func CellHead(s subject.Space) []doc.Entry {
	if len(s.Parameters) > mostParameterColumns {
		return []doc.Entry{doc.Words("Cell")}
	}
	var head []doc.Entry
	for _, p := range s.Parameters {
		head = append(head, doc.Entry{Text: p.Label(), Class: doc.When(!p.Numeric(), doc.ClassName)})
	}
	return head
}

func valueEntry(p *subject.Parameter, v float64) doc.Entry {
	if p.Numeric() {
		return doc.Entry{Text: p.Text(v)}
	}
	return doc.Name(p.Text(v))
}

// CellEntries names a cell under [CellHead].
func CellEntries(s subject.Space, cell core.Cell) []doc.Entry {
	if len(s.Parameters) > mostParameterColumns {
		return []doc.Entry{doc.Words(subject.Assign(cell, s.Parameters))}
	}
	var all []doc.Entry
	for _, p := range s.Parameters {
		if p.In(cell) {
			all = append(all, valueEntry(p, cell[p.Index]))
		} else {
			all = append(all, doc.Dashes(1)...)
		}
	}
	return all
}

// MetricHead returns a heading for each metric.
func MetricHead(metrics []*subject.Metric) []doc.Entry {
	var head []doc.Entry
	for _, m := range metrics {
		head = append(head, doc.Entry{Text: m.Label()})
	}
	return head
}

// ExtraEntries has a blank for each metric that the cell's runs did not report.
func ExtraEntries(c core.SimulatedCell, extras []*subject.Metric) []doc.Entry {
	return seq.Each(extras, func(m *subject.Metric) doc.Entry {
		v, given := c.Metrics[m.Name]
		return doc.Entry{Text: doc.When(given, m.Text(v))}
	})
}

// Error shortens the simulator's error to a few lines. It keeps the end, where a traceback names the cause.
func Error(reason string) string {
	const start, end = 100, 200
	text := []rune(strings.Join(strings.Fields(reason), " "))
	if len(text) > start+end {
		text = slices.Concat(text[:start], []rune(" … "), text[len(text)-end:])
	}
	return doc.Isolate(string(text))
}

// UnsafeSign marks a value in tables, so that its colour is not needed.
const UnsafeSign = "×\u00a0"

// MetricEntries marks the values that break a limit, and adds the interval of those not known exactly.
func MetricEntries(f subject.Fact, metrics []*subject.Metric) []doc.Entry {
	var all []doc.Entry
	for _, m := range metrics {
		if f.Unexplored {
			all = append(all, doc.Entry{Text: m.Of(f)})
			continue
		}
		e, defined := f.Estimates[m.Name]
		if !defined {
			all = append(all, doc.Dashes(1)...)
			continue
		}
		broken, interval := !m.Limits.Holds(e.Median), cmp.Or(f.Intervals[m.Name], e)
		all = append(all, doc.Entry{
			Text:  doc.When(broken, UnsafeSign) + m.Estimate(e),
			Class: doc.When(broken, "unsafe"),
			Aside: doc.When(interval.Lower < interval.Upper, m.Interval(interval)),
		})
	}
	return all
}

// ConfidenceEntry gives the probability that a cell meets every limit over endless futures, if that is known.
func ConfidenceEntry(c core.SimulatedCell) doc.Entry {
	if c.Confidence == nil {
		return doc.Entry{}
	}
	return doc.Entry{Text: number.Chance(*c.Confidence)}
}

// The classes of entries that say how a value is known. Each differs in more than colour.
const (
	ClassBest       = "simulated boxed"
	ClassSimulated  = "simulated"
	ClassPredicted  = "predicted"
	ClassPartial    = "predicted partial"
	ClassPlausible  = "predicted plausible"
	ClassUnsafe     = " unsafe"
	ClassUnexplored = "unexplored"
	ClassFailed     = "failed"
)

// OutcomeEntry writes one metric of a cell in the class that says how it is known.
func OutcomeEntry(f subject.Fact, m *subject.Metric, unsafe bool) doc.Entry {
	switch {
	case f.Failed:
		return doc.Entry{Text: "failed", Class: ClassFailed}
	case f.Unexplored:
		return doc.Entry{Text: "?", Class: ClassUnexplored}
	case f.Estimates == nil:
		return doc.Entry{Text: "·"}
	}
	class := doc.Either(f.Simulated, ClassSimulated, doc.Either(f.Partial, ClassPartial, ClassPredicted))
	e := f.Estimates[m.Name]
	return doc.Entry{Text: doc.When(unsafe, UnsafeSign) + m.Of(f), Class: class + doc.When(unsafe, ClassUnsafe), Hint: doc.When(e.Lower < e.Upper, "95%: "+m.Interval(e))}
}

// KeyOfEntries explains each class that a table uses, with one of its own entries.
func KeyOfEntries(shown []doc.Entry, meanings []doc.Term) []doc.Entry {
	var key []doc.Entry
	for _, meaning := range meanings {
		if i := slices.IndexFunc(shown, func(e doc.Entry) bool { return e.Class == meaning.Name }); i >= 0 {
			key = append(key, doc.Entry{Text: shown[i].Text, Class: meaning.Name, Hint: meaning.Text})
		}
	}
	return key
}
