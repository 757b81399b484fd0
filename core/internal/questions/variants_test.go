package questions

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

// variants has the cells rule and F. Rule B is the best, and C is never safe.
func variants() study {
	return study{Problem: usual(labelled("rule", "A", "B", "C"), stepped("F", 0, 1, 0.05)), simulate: func(c core.Cell, _ int) metrics {
		rule, f := int(c[0]), c[1]
		return metrics{"catch": [...]float64{50, 60, 70, 80}[rule] - 40*(f-0.8)*(f-0.8), "risk": [...]float64{0, 0.02, 0.2, 0}[rule] + 0.1*f*f}
	}}
}

func (e ending) warns(code string) bool {
	return slices.ContainsFunc(e.Warnings, func(w core.Warning) bool { return w.Code == code })
}

func (e ending) wantBest(t *testing.T, want ...float64) {
	t.Helper()
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	if e.State != core.StateConverged || e.Best == nil || !slices.EqualFunc(e.Best.Cell, want, same) {
		t.Fatalf("state %v and best %+v after %d runs, want %v", e.State, e.Best, e.runs, want)
	}
}

func TestAVariantWithNothingSafeHoldsUpNoOther(t *testing.T) {
	s := variants()
	s.ForEach = []string{"rule"}
	e := s.search(t.Context(), core.Strategy{})
	e.wantBest(t, 1, 0.5)
	a, b, c := e.Answers[0], e.Answers[1], e.Answers[2]
	if a.Best.Cell[1] != 0.7 || b.Best.Cell[1] != 0.5 || a.State != core.StateConverged || e.runs > 32 {
		t.Errorf("A has %v and B %v after %d runs, want F of 0.7 and 0.5", a.Best.Cell, b.Best.Cell, e.runs)
	}
	if c.State != core.StateInfeasible || c.Best != nil || !slices.Equal(c.Nearest.Cell, core.Cell{2, 0}) {
		t.Errorf("C has %+v, want it infeasible and nearest at F = 0", c)
	}
}

func TestANewLabelReopensTheSearch(t *testing.T) {
	s := variants()
	before := s.search(t.Context(), core.Strategy{})
	s.Parameters[0] = labelled("rule", "A", "B", "C", "D")
	s.resume(t.Context(), core.Strategy{}, before.History).wantBest(t, 3, 0.7)
}

func TestEveryParameterMayBeALabel(t *testing.T) {
	s := study{Problem: usual(labelled("a", "1", "2", "3", "4"), labelled("b", "x", "y", "z"), labelled("c", "on", "off"), labelled("d", "p", "q", "r"))}
	s.simulate = func(c core.Cell, _ int) metrics {
		effect := func(d int, levels ...float64) float64 { return levels[int(c[d])] }
		return metrics{"catch": effect(0, 3, 9, 1, 7) + effect(1, 2, 0, 5) + effect(2, 0, 1.5) + effect(3, 4, 1, 0), "risk": effect(0, 0.01, 0.2, 0.02, 0.03)}
	}
	e := s.search(t.Context(), core.Strategy{})
	if e.wantBest(t, 3, 2, 1, 0); e.runs > 36 {
		t.Errorf("%d of the 72 cells were run", e.runs)
	}
}

func TestALogScaleFindsTheHigherPeakInEightDecades(t *testing.T) {
	// The first design of this seed straddles the higher peak, and comes close to the lower.
	if e := decades().search(t.Context(), core.Strategy{Seed: 2}); e.Best.Metrics["catch"] < 19.98 || e.runs > 40 || e.warns("wide_range") {
		t.Errorf("best %v after %d runs, with %v", e.Best.Cell, e.runs, e.Warnings)
	}
	linear := decades()
	linear.Parameters[0].Scale = core.ScaleLinear
	if e := linear.search(t.Context(), core.Strategy{Budget: 8}); !e.warns("wide_range") {
		t.Errorf("a linear scale has the warnings %v", e.Warnings)
	}
}

func TestAnOptimumOnAConditionIsFound(t *testing.T) {
	whole := continuous("b", 0, 10)
	whole.Integer = true
	for name, c := range map[string]struct {
		a, b core.Parameter
		best float64
	}{
		"grid":       {stepped("a", 0, 10, 0.5), stepped("b", 0, 10, 0.5), 12.5},
		"continuous": {continuous("a", 0, 10), continuous("b", 0, 10), 12.5},
		"integer":    {continuous("a", 0, 10), whole, 12.5},
	} {
		s := study{Problem: usual(c.a, c.b), simulate: func(cell core.Cell, _ int) metrics {
			if a, b := cell[0], cell[1]; 2*a+b > 10 || c.b.Integer && b != math.Round(b) {
				t.Errorf("%s: %v was handed out", name, cell)
			}
			return metrics{"catch": cell[0] * cell[1], "risk": 0.001 * cell[0]}
		}}
		s.Conditions = []string{"2 * a + b <= 10"}
		if e := s.search(t.Context(), core.Strategy{}); e.State != core.StateConverged || e.Best.Metrics["catch"] < c.best-0.01 || e.runs > 56 {
			t.Errorf("%s: state %v and best %v after %d runs, want (2.5, 5)", name, e.State, e.Best.Cell, e.runs)
		}
	}
}

func TestBadQuestionsNameTheirField(t *testing.T) {
	across := func(weights map[string]float64) func(*study) {
		return func(s *study) { s.Across = &core.Across{Parameter: "rule", Weights: weights} }
	}
	many := func(n int) (labels []string) {
		for i := range n {
			labels = append(labels, fmt.Sprint("v", i))
		}
		return labels
	}
	for _, c := range []struct {
		field, says string
		change      func(*study)
	}{
		{"parameters[0].labels[2]", `"A"`, func(s *study) { s.Parameters[0].Labels[2] = "A" }},
		{"parameters[0].labels", "100", func(s *study) { s.Parameters[0].Labels = many(101) }},
		{"parameters[1].scale", "above 0", func(s *study) { s.Parameters[1].Scale = core.ScaleLog }},
		{"conditions[0]", `"F"`, func(s *study) { s.Conditions = []string{"f <= 1"} }},
		{"conditions[0]", "labels", func(s *study) { s.Conditions = []string{"rule <= 1"} }},
		{"conditions[0]", "linear", func(s *study) { s.Conditions = []string{"F * F <= 1"} }},
		{"conditions[1]", "no cell", func(s *study) { s.Conditions = []string{"F >= 0.6", "F <= 0.5"} }},
		{"for_each[0]", `"rule"`, func(s *study) { s.ForEach = []string{"rules"} }},
		{"for_each[1]", "twice", func(s *study) { s.ForEach = []string{"rule", "rule"} }},
		{"for_each[1]", "200", func(s *study) { s.Parameters[0].Labels, s.ForEach = many(10), []string{"rule", "F"} }},
		{"for_each[0]", "across", func(s *study) { across(nil)(s); s.ForEach = []string{"rule"} }},
		{`across.weights["B"]`, "-1", across(map[string]float64{"A": 1, "B": -1, "C": 1})},
		{`across.weights["a"]`, `"A"`, across(map[string]float64{"a": 1})},
		{"across.weights", "sum to 0", across(map[string]float64{"A": 0, "B": 0, "C": 0})},
		{"across.weights", `"C"`, across(map[string]float64{"A": 1, "B": 1})},
		{"trade_off.limits", "empty", func(s *study) { s.TradeOff = &core.Limits{Metric: "risk"} }},
		{"trade_off.limits[1]", "limits[0]", func(s *study) { s.TradeOff = &core.Limits{Metric: "iav", Limits: []float64{0.1, 0.1}} }},
		{"iterations.min", "2000", func(s *study) { s.Iterations = &core.Iterations{Full: 1000, Min: 2000} }},
	} {
		s := variants()
		c.change(&s)
		_, err := core.New(s.Problem, core.Strategy{})
		if bad, ok := errors.AsType[*core.FieldError](err); !ok || bad.Field != c.field || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v, want a refusal of %s that says %s", err, c.field, c.says)
		}
	}
	if _, err := core.New(variants().Problem, core.Strategy{Preset: core.PresetClassic}); err == nil || !strings.Contains(err.Error(), `"rule" has labels`) {
		t.Errorf("the classic preset gave %v", err)
	}
}
