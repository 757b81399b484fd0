package formula

import (
	"math"
	"slices"
	"sync"
)

// A Table holds a series future by future, each with its years in order. Without years a future has one value.
type Table struct {
	Years  []int
	Values []float64
}

// Width returns the number of values of one future.
func (t Table) Width() int { return max(len(t.Years), 1) }

// Data are what a formula is evaluated on. The tables have at least the years that it reads.
type Data struct {
	Futures    int
	Series     map[string]Table
	Parameters map[string]float64
}

// Part returns the futures from one index up to another.
func (d Data) Part(from, to int) Data {
	part := Data{Futures: to - from, Series: make(map[string]Table, len(d.Series)), Parameters: d.Parameters}
	for name, t := range d.Series {
		part.Series[name] = Table{t.Years, t.Values[from*t.Width() : to*t.Width()]}
	}
	return part
}

// Value returns the formula's value, or NaN if all that it rests on is missing.
func (p *Program) Value(d Data) float64 {
	e := newEvaluation(d)
	defer e.release()
	return e.value(p.root).values[0]
}

// A matrix has a row for each future and a column for each year. One row or column stands for all.
type matrix struct {
	rows, columns int
	values        []float64
}

// An evaluation hands out memory from one piece, since a fit evaluates a formula a thousand times.
type evaluation struct {
	Data
	memory []float64
	used   int
}

var evaluations = sync.Pool{New: func() any { return &evaluation{} }}

func newEvaluation(d Data) *evaluation {
	e, _ := evaluations.Get().(*evaluation)
	e.Data, e.used = d, 0
	return e
}

func (e *evaluation) release() {
	e.Data = Data{}
	evaluations.Put(e)
}

// blank returns a matrix of undefined content.
func (e *evaluation) blank(rows, columns int) matrix {
	size := rows * columns
	if e.used+size > len(e.memory) {
		e.memory = make([]float64, 2*(e.used+size))
	}
	e.used += size
	return matrix{rows, columns, e.memory[e.used-size : e.used : e.used]}
}

// value gives back the memory of a step's inputs, so that a long formula needs little more than a short one.
func (e *evaluation) value(s *step) matrix {
	switch s.op {
	case opSeries:
		return e.series(s)
	case opYear, opYears:
		return e.value(s.inputs[0])
	}
	before := e.used
	m := e.compute(s)
	e.used = before
	kept := e.blank(m.rows, m.columns)
	if len(m.values) > 0 && &kept.values[0] != &m.values[0] {
		copy(kept.values, m.values)
	}
	return kept
}

func (e *evaluation) compute(s *step) matrix {
	switch s.op {
	case opNumber:
		return matrix{1, 1, []float64{s.number}}
	case opParameter:
		return matrix{1, 1, []float64{e.Parameters[s.name]}}
	}
	x := e.value(s.inputs[0])
	switch {
	case len(s.inputs) == 2:
		y := e.value(s.inputs[1])
		out := e.blank(max(x.rows, y.rows), max(x.columns, y.columns))
		if len(y.values) > 1 || !compareWith(s.op, out.values, x.values, y.values[0]) {
			combine(s.op, out.values, e.stretch(x, out), e.stretch(y, out))
		}
		return out
	case s.op == "change":
		return e.change(s, x)
	case functions[s.op]:
		return e.summarize(s, x)
	}
	out, f := e.blank(x.rows, x.columns), unary[s.op]
	for i, v := range x.values {
		out.values[i] = f(v)
	}
	return out
}

var unary = map[string]func(float64) float64{
	"abs": math.Abs, "log": math.Log,
	opNegate: func(v float64) float64 { return -v },
	"!":      func(v float64) float64 { return truth(v == 0, v, v) },
}

func (e *evaluation) series(s *step) matrix {
	t := e.Series[s.name]
	if len(t.Years) == len(s.wanted) {
		return matrix{e.Futures, t.Width(), t.Values}
	}
	out := e.blank(e.Futures, len(s.wanted))
	t.CopyYears(out.values, s.wanted)
	return out
}

// CopyYears writes the values of some of the table's years to dst, future by future. A table without years
// has the same value in all.
func (t Table) CopyYears(dst []float64, years []int) {
	if len(years) == len(t.Years) {
		copy(dst, t.Values)
		return
	}
	for c, year := range years {
		for to, from := c, max(slices.Index(t.Years, year), 0); from < len(t.Values); to, from = to+len(years), from+t.Width() {
			dst[to] = t.Values[from]
		}
	}
}

// stretch returns the values of m, repeated to the shape of another matrix.
func (e *evaluation) stretch(m, like matrix) []float64 {
	if len(m.values) == len(like.values) {
		return m.values
	}
	out := e.blank(like.rows, like.columns).values
	if m.rows == 1 {
		for done := copy(out, m.values); done < len(out); {
			done += copy(out[done:], out[:done])
		}
		return out
	}
	for i, v := range m.values {
		for c := range like.columns {
			out[i*like.columns+c] = v
		}
	}
	return out
}

// truth returns 1 or 0 for what was found of two values, or NaN if either is missing.
func truth(holds bool, a, b float64) float64 {
	if math.IsNaN(a) || math.IsNaN(b) {
		return math.NaN()
	}
	return float64(count(holds))
}

// count compiles without a branch.
func count(holds bool) (n int) {
	if holds {
		n = 1
	}
	return n
}

func combine(op string, out, x, y []float64) {
	switch x, y = x[:len(out)], y[:len(out)]; op {
	case "<":
		for i := range out {
			out[i] = truth(x[i] < y[i], x[i], y[i])
		}
	case ">":
		combine("<", out, y, x)
	default:
		f := binary[op]
		for i := range out {
			out[i] = f(x[i], y[i])
		}
	}
}

// compareWith is a quick combine for the usual part of a risk. It reports false for any other.
func compareWith(op string, out, x []float64, level float64) bool {
	if op != "<" || math.IsNaN(level+sum(x)) {
		return false
	}
	truths := [2]float64{0, 1}
	for i, v := range x[:len(out)] {
		out[i] = truths[count(v < level)]
	}
	return true
}

// As in R, a missing value does not matter where the other side decides.
var binary = map[string]func(a, b float64) float64{
	"+":  func(a, b float64) float64 { return a + b },
	"-":  func(a, b float64) float64 { return a - b },
	"*":  func(a, b float64) float64 { return a * b },
	"/":  func(a, b float64) float64 { return a / b },
	"<=": func(a, b float64) float64 { return truth(a <= b, a, b) },
	">=": func(a, b float64) float64 { return truth(a >= b, a, b) },
	"&&": func(a, b float64) float64 {
		if a == 0 || b == 0 {
			return 0
		}
		return truth(true, a, b)
	},
	"||": func(a, b float64) float64 {
		if math.Abs(a) > 0 || math.Abs(b) > 0 {
			return 1
		}
		return truth(false, a, b)
	},
}

func (e *evaluation) change(s *step, x matrix) matrix {
	out := e.blank(x.rows, len(s.wanted))
	for c, year := range s.wanted {
		for to, from := c, slices.Index(s.inputs[0].wanted, year); to < len(out.values); to, from = to+out.columns, from+x.columns {
			out.values[to] = math.Abs(x.values[from]/x.values[from-1] - 1)
		}
	}
	return out
}

func (e *evaluation) summarize(s *step, x matrix) matrix {
	out, step, stride := matrix{rows: 1, columns: 1}, 0, 1
	if !s.over.futures {
		out.rows, step = x.rows, x.columns
	} else if !s.over.years {
		out.columns, step, stride = x.columns, 1, x.columns
	}
	out = e.blank(out.rows, out.columns)
	size, summary, whole := len(x.values)/len(out.values), summaries[s.op], !math.IsNaN(sum(x.values))
	work := e.blank(size, 1).values
	for i := range out.values {
		values := x.values[i*step:]
		switch {
		case whole && s.op == "mean" && stride > 1:
			out.values[i] = stridedSum(values, stride) / float64(size)
			continue
		case whole && stride == 1:
			values = values[:size]
		default:
			values = present(work, values, stride)
		}
		if out.values[i] = math.NaN(); len(values) > 0 {
			out.values[i] = summary(values, work, s.number)
		}
	}
	return out
}

// present fills work from every stride-th value, and returns those that are not missing.
func present(work, values []float64, stride int) []float64 {
	n := 0
	for i := range work {
		v := values[i*stride]
		work[n] = v
		n += count(!math.IsNaN(v))
	}
	return work[:n]
}
