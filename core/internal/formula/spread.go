package formula

import "slices"

// A Spread is a part of a formula that differs from future to future, with all its values in the years that count.
type Spread struct {
	Text   string
	Values []float64
}

// Spreads returns what the formula summarizes over the futures. In place of an event, whose values are only 0 and 1,
// it gives what the event compares.
func (p *Program) Spreads(d Data) (all []Spread) {
	var add func(s *step)
	add = func(s *step) {
		if s.futures && !s.isEvent() {
			e := newEvaluation(d)
			defer e.release()
			all = append(all, Spread{s.source(p.text), slices.Clone(e.value(s).values)})
			return
		}
		for _, input := range s.inputs {
			if !s.futures || input.futures && (len(input.has) > 0 || len(s.has) == 0) { // not a threshold that holds for every year
				add(input)
			}
		}
	}
	add(p.root)
	return all
}

// isEvent reports whether a step says if an event happens: in each year, or in any or all of them.
func (s *step) isEvent() bool {
	if s.op == "max" || s.op == "min" || s.op == opYear || s.op == opYears {
		return s.inputs[0].isEvent()
	}
	return s.op == "!" || s.op == "&&" || s.op == "||" || slices.Contains(operators[comparing], s.op)
}

// Event returns the text of the event of which the formula is a probability, such as the mean or the largest of those of
// each year. It is empty for any other formula.
func (p *Program) Event() string {
	s := p.root
	for slices.Contains([]string{"mean", "max", "min", opYear, opYears}, s.op) {
		s = s.inputs[0]
	}
	if !s.futures || !s.isEvent() {
		return ""
	}
	return s.source(p.text)
}
