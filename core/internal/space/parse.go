package space

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/fault"
)

var (
	numberAhead = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`)
	wordAhead   = regexp.MustCompile(`^[\pL_][\pL\pN_.]*`)
)

// A linear form has a weight for each axis, and last a constant.
type linear []float64

func (f linear) constant() (value float64, ok bool) {
	return f[len(f)-1], floats.Norm(f[:len(f)-1], 1) == 0
}

// A parser reads sums of multiples of parameters by recursive descent. Its errors continue the
// sentence "the condition is ..., which".
type parser struct {
	*Space
	rest string
}

// parse reads an inequality, or a chain of them such as a <= b <= c.
func (s *Space) parse(text string) (conditions []condition, err error) {
	if len(text) > maxConditionLength {
		return nil, fmt.Errorf("has more than %d characters", maxConditionLength)
	}
	p := &parser{s, text}
	left, err := p.sum()
	for err == nil && (len(conditions) == 0 || strings.TrimSpace(p.rest) != "") {
		sign := p.take("<=", ">=", "≤", "≥", "<", ">")
		if sign == "" {
			return nil, p.lacks("one of <=, >=, < and >")
		}
		var right linear
		if right, err = p.sum(); err != nil {
			break
		}
		excess := linear(floats.SubTo(make([]float64, len(left)), left, right))
		if sign == "≥" || sign[0] == '>' {
			floats.Scale(-1, excess)
		}
		constant, idle := excess.constant()
		switch {
		case slices.ContainsFunc(excess, func(v float64) bool { return !fault.Usable(v) }):
			return nil, errors.New("has a number that is too large")
		case idle:
			return nil, errors.New("depends on no parameter")
		}
		conditions = append(conditions, condition{text, excess[:len(s.Axes)], -constant, sign == "<" || sign == ">"})
		left = right
	}
	return conditions, err
}

// take consumes the first of the signs that comes next, and returns it.
func (p *parser) take(signs ...string) string {
	p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace)
	for _, sign := range signs {
		if rest, ok := strings.CutPrefix(p.rest, sign); ok {
			p.rest = rest
			return sign
		}
	}
	return ""
}

func (p *parser) lacks(what string) error {
	if p.rest == "" {
		return fmt.Errorf("ends where it needs %s", what)
	}
	return fmt.Errorf("needs %s at %.20q", what, p.rest)
}

func (p *parser) sum() (linear, error) {
	sum, err := p.product()
	for err == nil {
		sign := p.take("+", "-")
		if sign == "" {
			break
		}
		var term linear
		if term, err = p.product(); err == nil && sign == "+" {
			floats.Add(sum, term)
		} else if err == nil {
			floats.Sub(sum, term)
		}
	}
	return sum, err
}

func (p *parser) product() (linear, error) {
	product, err := p.factor()
	for err == nil {
		sign := p.take("*", "/")
		if sign == "" {
			break
		}
		var factor linear
		if factor, err = p.factor(); err != nil {
			break
		}
		if _, ok := product.constant(); ok && sign == "*" {
			product, factor = factor, product
		}
		switch by, ok := factor.constant(); {
		case !ok:
			err = errors.New("is not linear: it multiplies or divides by a parameter")
		case sign == "*":
			floats.Scale(by, product)
		case by == 0:
			err = errors.New("divides by 0")
		default:
			floats.Scale(1/by, product)
		}
	}
	return product, err
}

func (p *parser) factor() (linear, error) {
	form := make(linear, len(p.Axes)+1)
	p.take()
	if d := p.parameterAhead(); d >= 0 {
		if p.Axes[d].Labels != nil {
			return nil, fmt.Errorf("computes with %q, a parameter with labels", p.Axes[d].Name)
		}
		form[d], p.rest = 1, p.rest[len(p.Axes[d].Name):]
		return form, nil
	}
	if digits := numberAhead.FindString(p.rest); digits != "" {
		form[len(p.Axes)], _ = strconv.ParseFloat(digits, 64) // Too large a number is infinite, and refused later.
		p.rest = p.rest[len(digits):]
		return form, nil
	}
	if word := wordAhead.FindString(p.rest); word != "" {
		return nil, fmt.Errorf("names %q, and that is not a parameter; the nearest is %q", word, Likest(word, p.names()))
	}
	switch p.take("+", "-", "(") {
	case "+":
		return p.factor()
	case "-":
		form, err := p.factor()
		floats.Scale(-1, form)
		return form, err
	case "(":
		form, err := p.sum()
		if err == nil && p.take(")") == "" {
			err = p.lacks(`")"`)
		}
		return form, err
	}
	return nil, p.lacks("a parameter or a number")
}

// parameterAhead returns the axis with the longest name that comes next as a whole word, or -1.
func (p *parser) parameterAhead() int {
	found := -1
	for d, a := range p.Axes {
		rest, ok := strings.CutPrefix(p.rest, a.Name)
		next, _ := utf8.DecodeRuneInString(rest)
		whole := !unicode.IsLetter(next) && !unicode.IsDigit(next) && next != '_' && next != '.'
		if ok && whole && (found < 0 || len(a.Name) > len(p.Axes[found].Name)) {
			found = d
		}
	}
	return found
}
