package replay

import (
	"fmt"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/clients/internal/studyfile"
	"github.com/leadline-opt/leadline/clients/internal/table"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// Rule A 3 is safe only on average, A 4 lacks a model, and B 2 failed under one.
const underTwoModels = `rule,F,model,catch,risk,iav
A,1,low,10,0.01,1
A,1,high,40,0,1
A,2,low,20,0.05,3
A,2,high,32,0,1
A,3,low,30,0.08,3
A,3,high,50,0.02,3
A,4,high,99,0,0
B,1,low,5,0.06,1
B,1,high,5,0.06,1
B,2,low,NA,0,0
B,2,high,99,0,0
`

func truthOf(t *testing.T, settings string) *truth {
	t.Helper()
	study, err := studyfile.ParseSetting("test", "{parameters: [{name: rule}, {name: F}, {name: model}], objective: {metric: catch}, "+settings+"}")
	if err != nil {
		t.Fatal(err)
	}
	results, err := table.Read(strings.NewReader(underTwoModels), study, table.Options{Missing: "failed", TextIsLabels: true})
	if err != nil {
		t.Fatal(err)
	}
	return New(study, results.Rows).truth
}

func TestEachQuestionHasTheBestOfTheWholeTable(t *testing.T) {
	const safe = "constraints: risk <= 0.05, "
	for settings, want := range map[string]string{
		safe + "across: model":                                                        "rule=A F=2",
		safe + "across: {parameter: model, safe: on average}":                         "rule=A F=3",
		safe + "across: {parameter: model, weights: {low: 0, high: 1}}":               "rule=A F=1",
		safe + "across: model, for_each: rule":                                        "rule=A F=2; rule=A F=2; none",
		safe + "for_each: F":                                                          "rule=A F=4 model=high; rule=A F=1 model=high; rule=B F=2 model=high; rule=A F=3 model=high; rule=A F=4 model=high",
		safe + "across: model, trade_off: {metric: risk, limits: [0, 1%, 8%]}":        "rule=A F=2; none; rule=A F=1; rule=A F=3",
		safe + "across: model, trade_off: {metric: iav, limits: [2, 3]}":              "rule=A F=2; rule=A F=1; rule=A F=2",
		"constraints: iav >= 9, across: model, trade_off: {metric: iav, limits: [2]}": "none; rule=A F=3",
	} {
		truth := truthOf(t, settings)
		var got []string
		for _, q := range append([]*Question{truth.overall}, truth.questions...) {
			if q.Best == nil {
				got = append(got, "none")
			} else {
				got = append(got, words.Cell(truth.study, q.Best))
			}
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("%s: got %q", settings, got)
		}
	}
}

func TestAnswersAreJudgedUnderTheirOwnVariantAndLimit(t *testing.T) {
	truth := truthOf(t, "across: model, for_each: rule, trade_off: {metric: risk, limits: [0.05, 0.06, 0.08]}")
	answer := func(variant string, limit float64, rule string, f float64) *leadlinev1.Answer {
		best := &leadlinev1.SimulatedCell{Labels: map[string]string{"rule": rule}, Parameters: map[string]float64{"F": f}}
		return &leadlinev1.Answer{Labels: map[string]string{"rule": variant}, Limit: &limit, Best: best}
	}
	var got []string
	for _, v := range truth.judgeAnswers(&leadlinev1.Result{Answers: []*leadlinev1.Answer{
		answer("B", 0.08, "A", 3), answer("A", 0.08, "A", 2), answer("A", 0.06, "A", 3), answer("A", 0.05, "A", 2),
	}}) {
		got = append(got, fmt.Sprint(v.Right, v.Unsafe, v.Miss))
	}
	// In turn: right, unsafe, short; rightly absent, missed, and of another variant.
	if want := "true false 0; false true 100; false false 35; true false 0; false false 100; false false 100"; strings.Join(got, "; ") != want {
		t.Errorf("got %q", got)
	}
}
