package formula

import (
	"slices"
)

// A Comparison is a part of a formula such as ssb < 107000, with how often it holds.
type Comparison struct {
	Text string
	// Series is the one that is compared, or empty if neither side is a plain series. Below says that the
	// comparison holds where it is low.
	Series string
	Below  bool
	// Shares has the share of futures in which the comparison holds in each of the Years of its series, or one share
	// if they have none. Judged has the years that count in the formula.
	Years, Judged []int
	// Levels has what the series is compared with in each, as a median over the futures.
	Shares, Levels []float64
}

// Comparisons returns those of the formula that are made future by future. The data must have all years.
func (p *Program) Comparisons(d Data) (all []Comparison) {
	parts := map[*step]bool{} // of a longer chain of && or ||
	p.root.walk(func(s *step) {
		joins := s.op == "&&" || s.op == "||"
		for _, input := range s.inputs {
			parts[input] = joins
		}
		if s.futures && (slices.Contains(operators[comparing], s.op) || joins && !parts[s]) {
			all = append(all, p.comparison(s, d))
		}
	})
	return all
}

func (p *Program) comparison(s *step, d Data) Comparison {
	e, c := newEvaluation(d), Comparison{Text: s.source(p.text), Below: s.op[0] == '<', Judged: s.wanted}
	defer e.release()
	whole := *s
	whole.inputs = []*step{s.inputs[0].clone(), s.inputs[1].clone()}
	subject, other := 0, 1
	if a, b := whole.inputs[0].unselected(), whole.inputs[1].unselected(); b.op == opSeries && (a.op != opSeries || len(a.has) == 0 && len(b.has) > 0) {
		subject, other, c.Below = 1, 0, !c.Below
	}
	if series := whole.inputs[subject].unselected(); series.op == opSeries && slices.Contains(operators[comparing], s.op) {
		if c.Series = series.name; len(series.has) > 0 {
			c.Judged, whole.inputs[subject], whole.has = series.wanted, series, series.has
		}
		if years := whole.inputs[other].has; len(years) > 0 && len(series.has) > 0 {
			whole.has = Common(series.has, years)
		}
	}
	c.Years, c.Judged = slices.Clone(whole.has), slices.Clone(c.Judged)
	whole.want(whole.has)
	c.Shares = slices.Clone(e.summarize(&step{node: &node{op: "mean", over: extent{futures: true}}}, e.value(&whole)).values)
	if c.Series == "" {
		c.Below = false
		return c
	}
	levels := e.summarize(&step{node: &node{op: "median", number: 0.5, over: extent{futures: true}}}, e.value(whole.inputs[other]))
	c.Levels = slices.Clone(e.stretch(levels, matrix{1, len(c.Shares), c.Shares}))
	return c
}

func (s *step) unselected() *step {
	if s.op == opYear || s.op == opYears {
		return s.inputs[0].unselected()
	}
	return s
}

func (s *step) clone() *step {
	c := *s
	c.inputs = slices.Clone(s.inputs)
	for i, input := range c.inputs {
		c.inputs[i] = input.clone()
	}
	return &c
}
