// Package formula reads and evaluates the formulas of statistics, and says how far a value from some
// futures may lie from that of endless futures. It knows nothing of cells or blocks.
package formula

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// maxLength bounds a formula's characters, and with them the depth of its tree.
const maxLength = 1000

// An Error says where a formula is wrong, and how to mend it.
type Error struct {
	// Place counts characters from 1.
	Place  int
	Reason string
}

func (e *Error) Error() string { return fmt.Sprintf("at character %d: %s", e.Place, e.Reason) }

func wrong(at int, format string, args ...any) error {
	return &Error{at + 1, fmt.Sprintf(format, args...)}
}

// An extent says whether a value differs from future to future, and from year to year.
type extent struct{ futures, years bool }

// A node is a part of a formula. Its op is an operator, a function, or one of the constants below.
type node struct {
	op       string
	args     []*node
	from, to int // its characters
	extent

	name   string  // of a series or a parameter
	number float64 // a number, or the probability of a quantile
	span   [2]int  // the first and last year of a selection
	over   extent  // what a summary takes away
}

const (
	opNumber, opSeries, opParameter = "number", "series", "parameter"
	opNegate, opYears, opYear       = "negate", "years", "year"
)

// functions says of each whether it is a summary.
var functions = map[string]bool{
	"abs": false, "log": false, "change": false,
	"mean": true, "median": true, "min": true, "max": true, "sum": true, "sd": true, "quantile": true,
}

// operators has the binary ones, the loosest first. As in R, ! binds more loosely than a comparison.
var operators = [][]string{{"||"}, {"&&"}, {"<=", ">=", "<", ">"}, {"+", "-"}, {"*", "/"}}

const comparing = 2

// cures has what people write that is not part of the language.
var cures = [][2]string{
	{"==", "compare with <, <=, > or >="}, {"!=", "compare with <, <=, > or >="}, {"=", "compare with <, <=, > or >=, and give arguments without names"},
	{"&", "write && for and"}, {"|", "write || for or"}, {"^", "write a power as a product, such as x * x"},
	{"%", "write a share as a number, such as 0.05"}, {":", "years go in square brackets, such as ssb[2029:2038]"},
}

// A Formula is one that has been read, and comes to one number.
type Formula struct {
	text []rune
	root *node
}

// Parse reads a formula. A name is a series unless it is one of the parameters, which say whether they are numbers.
func Parse(text string, parameters map[string]bool) (*Formula, error) {
	p := &parser{text: []rune(text), parameters: parameters}
	if len(p.text) > maxLength {
		return nil, wrong(maxLength, "a formula may have at most %d characters", maxLength)
	}
	root, err := p.binary(0)
	switch {
	case err != nil:
		return nil, err
	case p.skip() < len(p.text):
		return nil, p.expected("an operator, or the end of the formula")
	case root.futures && root.years:
		return nil, wrong(root.from, "this has a value for each future and year, and must come to one number; put it inside mean(), median() or another summary")
	case root.futures:
		return nil, wrong(root.from, "this has a value for each future, and must come to one number; put it inside mean(), median() or another summary")
	case root.years:
		return nil, wrong(root.from, "this has a value for each year, and must come to one number; put it inside max(), mean() or another summary")
	}
	return &Formula{p.text, root}, nil
}

type parser struct {
	text       []rune
	at         int
	parameters map[string]bool
}

// skip passes over spaces, and returns the place after them.
func (p *parser) skip() int {
	for p.at < len(p.text) && unicode.IsSpace(p.text[p.at]) {
		p.at++
	}
	return p.at
}

func (p *parser) sees(sign string) bool {
	return string(p.text[p.skip():min(p.at+len(sign), len(p.text))]) == sign
}

func (p *parser) takes(sign string) bool {
	if !p.sees(sign) {
		return false
	}
	p.at += len(sign)
	return true
}

func (p *parser) expected(what string) error {
	if p.skip() == len(p.text) {
		return wrong(p.at, "the formula ends too soon; add %s", what)
	}
	for _, cure := range cures {
		if p.sees(cure[0]) {
			return wrong(p.at, "%s cannot stand here; %s", cure[0], cure[1])
		}
	}
	return wrong(p.at, "found %q; write %s", string(p.text[p.at:min(p.at+12, len(p.text))]), what)
}

// join returns a node that works value by value, and ends where the parser stands.
func (p *parser) join(op string, from int, args ...*node) *node {
	n := &node{op: op, args: args, from: from, to: p.at}
	for _, arg := range args {
		n.futures, n.years = n.futures || arg.futures, n.years || arg.years
	}
	return n
}

func (p *parser) binary(level int) (*node, error) {
	if level == len(operators) {
		return p.unary()
	}
	left, err := p.binary(level + 1)
	for count := 0; err == nil; count++ {
		i := slices.IndexFunc(operators[level], p.sees)
		if i < 0 {
			return left, nil
		}
		if level == comparing && count > 0 {
			return nil, wrong(p.at, "comparisons cannot be chained; write a < b && b < c")
		}
		p.takes(operators[level][i])
		var right *node
		if right, err = p.binary(level + 1); err == nil {
			left = p.join(operators[level][i], left.from, left, right)
		}
	}
	return nil, err
}

func (p *parser) unary() (*node, error) {
	from, op, operand := p.skip(), opNegate, p.unary
	switch {
	case p.takes("+"):
		return p.unary()
	case p.takes("!"):
		op, operand = "!", func() (*node, error) { return p.binary(comparing) }
	case !p.takes("-"):
		n, err := p.atom()
		for err == nil && p.sees("[") {
			n, err = p.selection(n)
		}
		return n, err
	}
	arg, err := operand()
	if err != nil {
		return nil, err
	}
	return p.join(op, from, arg), nil
}

func (p *parser) selection(of *node) (*node, error) {
	open := p.at
	if p.takes("["); !of.years {
		return nil, wrong(open, "what stands before [ has no years to choose from; put the years after a series, such as mean(ssb[2029:2038])")
	}
	first, err := p.year()
	last, op := first, opYear
	if err == nil && p.takes(":") {
		op = opYears
		last, err = p.year()
	}
	switch {
	case err != nil:
		return nil, err
	case !p.takes("]"):
		return nil, p.expected("] after the years, as in [2038] or [2029:2038]")
	case last < first:
		return nil, wrong(open+1, "the years run backwards; write [%d:%d]", last, first)
	}
	n := p.join(op, of.from, of)
	n.span, n.years = [2]int{first, last}, op == opYears
	return n, nil
}

func (p *parser) year() (int, error) {
	from := p.skip()
	p.takes("-")
	p.word()
	year, err := strconv.ParseInt(string(p.text[from:p.at]), 10, 32)
	if err != nil {
		p.at = from
		return 0, p.expected("a year as a whole number, as in [2038] or [2029:2038]")
	}
	return int(year), nil
}

// word reads the characters of a name or a number.
func (p *parser) word() string {
	from := p.at
	for p.at < len(p.text) && (unicode.In(p.text[p.at], unicode.L, unicode.M, unicode.N) || strings.ContainsRune("_.", p.text[p.at])) {
		p.at++
	}
	return string(p.text[from:p.at])
}

func (p *parser) atom() (*node, error) {
	from := p.skip()
	if p.takes("(") {
		n, err := p.binary(0)
		if err != nil {
			return nil, err
		}
		if !p.takes(")") {
			return nil, p.expected(fmt.Sprintf(") to close the ( at character %d", from+1))
		}
		n.from, n.to = from, p.at
		return n, nil
	}
	if p.takes("`") {
		length := slices.Index(p.text[p.at:], '`')
		if length < 1 {
			return nil, wrong(from, "this ` opens no name; write a name with spaces or signs as `mean F`")
		}
		p.at += length + 1
		return p.named(string(p.text[from+1:p.at-1]), from)
	}
	switch word := p.word(); {
	case word == "":
		return nil, p.expected("a series, a number or a function")
	case strings.ContainsAny(word[:1], "0123456789."):
		return p.literal(word, from)
	case p.sees("("):
		return p.call(word, from)
	case word == "iter" || word == "year":
		return nil, wrong(from, "%s can only be the last argument of a summary, as in mean(ssb, %s)", word, word)
	default:
		return p.named(word, from)
	}
}

func (p *parser) literal(word string, from int) (*node, error) {
	if strings.ContainsAny(word[len(word)-1:], "eE") && (p.takes("-") || p.takes("+")) {
		p.word()
	}
	n, text := p.join(opNumber, from), string(p.text[from:p.at])
	var err error
	if n.number, err = strconv.ParseFloat(text, 64); err != nil {
		return nil, wrong(from, "%q is not a usable number; write it like 107000, 0.05 or 1.07e5", text)
	}
	return n, nil
}

func (p *parser) named(name string, from int) (*node, error) {
	n := p.join(opParameter, from)
	if numeric, ok := p.parameters[name]; !ok {
		n.op, n.extent = opSeries, extent{true, true}
	} else if !numeric {
		return nil, wrong(from, "the parameter %s has labels, and a formula needs numbers; let the simulator return the value as a series", name)
	}
	n.name = name
	return n, nil
}

func (p *parser) call(name string, from int) (*node, error) {
	summary, known := functions[name]
	if !known {
		return nil, wrong(from, "there is no function %s; write one of %s", name, strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
	}
	p.takes("(")
	arg, err := p.binary(0)
	if err != nil {
		return nil, err
	}
	n := p.join(name, from, arg)
	if name == "change" && !arg.years {
		return nil, wrong(from, "change needs a value for each year; write change(catch)[2038], with the years outside")
	}
	if summary {
		err = p.summary(n)
	}
	if err == nil && !p.takes(")") {
		err = p.expected(fmt.Sprintf(") to close %s( at character %d", name, from+1))
	}
	n.to = p.at
	return n, err
}

// summary reads the arguments of a summary that follow the first.
func (p *parser) summary(n *node) error {
	if n.number, n.over = 0.5, (extent{true, true}); n.op == "quantile" {
		comma, at := p.takes(","), p.skip()
		probability, err := p.atom()
		if !comma || err != nil || probability.op != opNumber || probability.number > 1 {
			return wrong(at, "quantile needs a probability from 0 to 1 here; write quantile(ssb, 0.05)")
		}
		n.number = probability.number
	}
	if p.takes(",") {
		switch at := p.skip(); p.word() {
		case "iter":
			if n.over.years = false; !n.futures {
				return wrong(at, "no futures are left for %s to go over; leave out iter", n.op)
			}
		case "year":
			n.over.futures = false
		default:
			return wrong(at, "the last argument of %s can only be iter or year; write one of those, or leave it out to go over all values", n.op)
		}
	}
	n.futures, n.years = n.futures && !n.over.futures, n.years && !n.over.years
	return nil
}
