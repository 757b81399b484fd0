package questions

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

func onlyFor(p core.Parameter, parameter string, labels ...string) core.Parameter {
	p.OnlyFor = &core.OnlyFor{Parameter: parameter, Labels: labels}
	return p
}

// ownParameters has the stock's variants, each with its own parameter beside Ftarget, over 200 futures.
func ownParameters(s stock.Stock, variants ...stock.Variant) study {
	rule := labelled("rule")
	parameters, own := []core.Parameter{stepped("Ftarget", stock.MinF, stock.MaxF, stock.StepF)}, map[string]int{}
	for _, v := range variants {
		if rule.Labels = append(rule.Labels, v.Label); v.Parameter != "" {
			own[v.Label] = len(parameters)
			parameters = append(parameters, stepped(v.Parameter, v.Min, v.Max, v.Step))
		}
	}
	if len(variants) > 1 {
		for label, d := range own {
			parameters[d] = onlyFor(parameters[d], "rule", label)
		}
		parameters = append(parameters, rule)
	}
	return study{name: s.Name, Problem: usual(parameters...), simulate: remembered(func(c core.Cell, _ int) metrics {
		v := variants[0]
		if len(variants) > 1 {
			v = variants[int(c[len(c)-1])]
		}
		return s.Metrics(s.Under(v.Rule(c[0], c[own[v.Label]]), 1, 200))
	})}
}

func BenchmarkOnlyFor(b *testing.B) {
	var together, apart []study
	for _, s := range stock.All {
		together = append(together, ownParameters(s, stock.Variants...))
		for _, v := range stock.Variants {
			alone := ownParameters(s, v)
			alone.name += " " + v.Label
			apart = append(apart, alone)
		}
	}
	report(b, "best", together, asItIs)
	report(b, "each", together, func(s *study) { s.ForEach = []string{"rule"} })
	report(b, "alone", apart, asItIs)
}

func TestVariantsWithTheirOwnParametersCostNoMoreThanEachAlone(t *testing.T) {
	s := ownParameters(stock.All[0], stock.Variants...)
	s.ForEach = []string{"rule"}
	together, apart := s.score(t.Context(), 0, 1), score{}
	for _, v := range stock.Variants {
		apart = apart.plus(ownParameters(stock.All[0], v).score(t.Context(), 0, 1))
	}
	if together.right < together.answers || together.runs > apart.runs {
		t.Errorf("together %v; apart %v runs", together, apart.runs)
	}
}

// twoForms has the cells rule, F and B. Only the rule hockey has B.
func twoForms(f, b core.Parameter) study {
	return study{Problem: usual(labelled("rule", "constant", "hockey"), f, onlyFor(b, "rule", "hockey")), simulate: func(c core.Cell, _ int) metrics {
		f, b := c[1], c[0]*c[2]
		return metrics{"catch": 100 - 50*(f-0.4)*(f-0.4) - 5*c[0] - 9*c[0]*(b-2)*(b-2), "risk": 0.1 * f / (1 + b)}
	}}
}

func TestCellsThatDifferInAnAbsentParameterAreOne(t *testing.T) {
	s := twoForms(stepped("F", 0, 1, 0.1), stepped("B", 1, 3, 0.5))
	s.Conditions = []string{"F + B <= 3"}
	search := must(core.New(s.Problem, core.Strategy{}))
	if n := search.CellCount(); n != 11+(11+11+11+6+1) {
		t.Errorf("there are %d cells", n)
	}
	for _, b := range []float64{math.NaN(), 3, 99} {
		if cell := must(search.Locate(core.Cell{0, 1, b})); !slices.Equal(cell, search.CellAt(10)) || search.Has(cell, 2) {
			t.Errorf("with B = %v the cell is %v", b, cell)
		}
	}
	if _, err := search.Locate(core.Cell{1, 0, math.NaN()}); err == nil {
		t.Error("hockey was accepted without B")
	}
	s.ForEach = []string{"rule", "B"}
	e := s.search(t.Context(), core.Strategy{})
	if _, hasB := e.Answers[0].Variant["B"]; len(e.Answers) != 6 || hasB || e.Answers[0].Best.Cell[1] != 0.4 {
		t.Errorf("the answers are %+v", e.Answers)
	}
}

func TestNoWarningSpeaksOfAnAbsentParameter(t *testing.T) {
	for _, s := range []study{twoForms(stepped("F", 0, 1, 0.1), stepped("B", 1, 3, 0.5)), twoForms(continuous("F", 0, 1), continuous("B", 1, 3))} {
		e := s.search(t.Context(), core.Strategy{})
		if e.State != core.StateConverged || e.Best.Cell[0] != 0 || math.Abs(e.Best.Cell[1]-0.4) > 0.01 || e.warns("edge_of_range") {
			t.Errorf("best is %v after %d runs, with %v", e.Best.Cell, e.runs, e.Warnings)
		}
		if slices.ContainsFunc(e.Observations, func(o core.Observation) bool { return o.Cell[0] == 0 && o.Cell[2] != 1 }) {
			t.Errorf("B was varied under the constant rule: %v", e.Observations)
		}
	}
}

func TestPointsMayLackAParameter(t *testing.T) {
	none := math.NaN()
	s := twoForms(core.Parameter{Name: "F"}, core.Parameter{Name: "B"})
	s.Points = []core.Cell{{0, 0.4, none}, {0, 0.9, none}, {1, 0.4, 2}, {1, 0.9, 3}}
	s.ForEach = []string{"rule"}
	if e := s.search(t.Context(), core.Strategy{}); e.runs != 4 || !slices.Equal(e.Answers[1].Best.Cell, core.Cell{1, 0.4, 2}) {
		t.Errorf("%d runs gave %+v", e.runs, e.Answers)
	}
	s.Points[1] = core.Cell{0, 0.4, 7}
	if _, err := core.New(s.Problem, core.Strategy{}); err == nil || !strings.Contains(err.Error(), "points[1] is rule=constant, F=0.4, as is points[0]") {
		t.Errorf("a repeated point gave %v", err)
	}
}

func TestVariantsAddUpAndDoNotMultiply(t *testing.T) {
	parameters := []core.Parameter{labelled("rule", "0", "1", "2", "3", "4"), onlyFor(labelled("cap", "off", "on"), "rule", "0"), onlyFor(stepped("size", 1, 3, 1), "cap", "on")}
	for i := range 15 {
		parameters = append(parameters, onlyFor(stepped(fmt.Sprint("x", i), 1, 20, 1), "rule", fmt.Sprint(i%5)))
	}
	if n := must(core.New(usual(parameters...), core.Strategy{})).CellCount(); n != (4+1+3)*8000 {
		t.Errorf("there are %d cells", n)
	}
}

func TestEachProcedureIsTunedByItsOwnParameter(t *testing.T) {
	s := study{simulate: func(c core.Cell, _ int) metrics { return metrics{"p": []float64{1 - c[1], c[2] / 100, 0.6}[int(c[0])]} }}
	s.Parameters = []core.Parameter{
		labelled("rule", "rate", "trigger", "closed"), onlyFor(continuous("F", 0, 1), "rule", "rate"), onlyFor(stepped("B", 0, 100, 1), "rule", "trigger"),
	}
	s.Constraints, s.ForEach = []core.Constraint{{Metric: "p", Equals: new(0.6)}}, []string{"rule"}
	e := s.search(t.Context(), core.Strategy{})
	if e.runs > 28 || math.Abs(e.Answers[0].Best.Cell[1]-0.4) > 0.003 || e.Answers[1].Best.Cell[2] != 60 || e.Answers[2].Best == nil {
		t.Errorf("%d runs gave %+v", e.runs, e.Answers)
	}
}

func TestABadOnlyForNamesItsField(t *testing.T) {
	for says, change := range map[string]func(*study){
		`parameters[2].only_for.parameter is "Rule"`:      func(s *study) { s.Parameters[2].OnlyFor.Parameter = "Rule" },
		`"F", which has no labels`:                        func(s *study) { s.Parameters[2].OnlyFor.Parameter = "F" },
		`only_for.labels[0] is "hokey"`:                   func(s *study) { s.Parameters[2].OnlyFor.Labels[0] = "hokey" },
		`only_for.labels is empty`:                        func(s *study) { s.Parameters[2].OnlyFor.Labels = nil },
		`depend on itself`:                                func(s *study) { s.Parameters[0] = onlyFor(s.Parameters[0], "rule", "hockey") },
		`across.parameter is "rule", which is in an only`: func(s *study) { s.Across = &core.Across{Parameter: "rule"} },
	} {
		s := twoForms(stepped("F", 0, 1, 0.1), stepped("B", 1, 3, 0.5))
		change(&s)
		_, err := core.New(s.Problem, core.Strategy{})
		if _, ok := errors.AsType[*core.FieldError](err); !ok || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %s", err, says)
		}
	}
}

func TestALabelThatNoPointHasIsNamed(t *testing.T) {
	p := usual(labelled("v", "a", "b"), core.Parameter{Name: "F"})
	p.Points = []core.Cell{{1, 0.1}, {1, 0.2}}
	if _, err := must(core.New(p, core.Strategy{})).Locate(core.Cell{0, 0.1}); err == nil || err.Error() != `labels["v"] is "a", which none of the study's points has` {
		t.Error(err)
	}
}
