package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func ruleStudy(labels ...string) *leadlinev1.Study {
	return &leadlinev1.Study{Parameters: []*leadlinev1.Parameter{{Name: "rule", Labels: labels}}, Objective: &leadlinev1.Objective{Metric: "catch"}}
}

// readRules reads a table with these texts in its column of rules, and returns their labels.
func readRules(study *leadlinev1.Study, options Options, texts ...string) ([]string, error) {
	text := "rule;catch\n"
	for _, rule := range texts {
		text += rule + ";1\n"
	}
	results, err := Read(strings.NewReader(text), study, options)
	if err != nil {
		return nil, err
	}
	var labels []string
	for _, row := range results.Rows {
		if label, ok := row.Observation.GetLabels()["rule"]; ok {
			labels = append(labels, label)
		}
	}
	return labels, nil
}

func TestLabelsComeBackAsTheyWereWritten(t *testing.T) {
	labels := []string{"on", "off", "TRUE", "no", "1o2", "1.0", "1", "NA", "none", "a, b", `"c"`, "=1+1", "-10%", "é 鱈", "rule", "total"}
	var rows [][]any
	for _, label := range labels {
		rows = append(rows, []any{label, 1.5})
	}
	var text bytes.Buffer
	if err := Write(&text, []string{"rule", "catch"}, rows); err != nil || !strings.Contains(text.String(), "\n'=1+1,") {
		t.Fatal(&text, err)
	}
	results, err := Read(&text, ruleStudy(labels...), Options{})
	if err != nil || len(results.Rows) != len(labels) {
		t.Fatal(results, err)
	}
	for i, row := range results.Rows {
		if got := row.Observation.GetLabels()["rule"]; got != labels[i] {
			t.Errorf("got %q, want %q", got, labels[i])
		}
	}
}

func TestLabelsSurviveASpreadsheet(t *testing.T) {
	want := []string{"2.0", "007", "true", "F", "0.50", "25%"}
	if got, err := readRules(ruleStudy(want...), Options{}, "2", "7", "TRUE", "FALSE", "0,5", "0.25"); !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestLabelsThatLookTheSameAreOne(t *testing.T) {
	want := []string{"low cap", "\u00e9t\u00e9"}
	if got, err := readRules(ruleStudy(want...), Options{}, "low\u00a0cap", "e\u0301te\u0301"); !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	if got, err := readRules(ruleStudy(), Options{TextIsLabels: true}, "low\u00a0cap", "low cap", "e\u0301te\u0301"); !slices.Equal(got, want) {
		t.Errorf("from a table alone: got %q, %v", got, err)
	}
}

func TestARowWithALabelIsNeverPassedOver(t *testing.T) {
	study := ruleStudy("A", "B")
	study.Parameters = append(study.Parameters, &leadlinev1.Parameter{Name: "F"})
	_, err := Read(strings.NewReader("rule,F,catch\nA,1,1\nB,high,crashed\n"), study, Options{})
	wantError(t, err, `"high" in line 3`)
}

func TestUnknownLabelsAreRefusedWithTheNearest(t *testing.T) {
	_, err := readRules(ruleStudy("low", "baseline", "1.0", "1.00"), Options{}, "low", "Baselin", "NA", "1")
	wantError(t, err, `"Baselin" and "1" in lines 3 and 5`, `is "baseline"`, `"NA" in line 4, which names no cell`)
}

func TestAColumnOfTextGivesLabels(t *testing.T) {
	for texts, want := range map[string]int{"A B": 2, "TRUE FALSE": 2, "1o2 1.0": 2, "none Inorm": 2, "none 1 2 3 none": 4, "1 2 3": 0} {
		if got, err := readRules(ruleStudy(), Options{TextIsLabels: true}, strings.Fields(texts)...); err != nil || len(got) != want {
			t.Errorf("%s: got %q, %v", texts, got, err)
		}
	}
	_, err := readRules(ruleStudy(), Options{TextIsLabels: true}, "1", "2", "3x")
	wantError(t, err, `"3x" in line 4`, `--labels "rule"`)
	_, err = readRules(ruleStudy(), Options{TextIsLabels: true}, "1", "NA", "NA")
	wantError(t, err, "names no cell")
	if got, err := readRules(ruleStudy(), Options{Labels: []string{"rule"}}, "1.0", "1"); !slices.Equal(got, []string{"1.0", "1"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestACellOfLabelsCanFail(t *testing.T) {
	for _, study := range []*leadlinev1.Study{ruleStudy("A", "B"), ruleStudy()} {
		results, err := Read(strings.NewReader("rule,catch\nA,1\nB,NA\n"), study, Options{TextIsLabels: true, Missing: "failed"})
		if err != nil || len(results.Rows) != 2 || results.Rows[1].Observation.GetFailure() == "" {
			t.Errorf("got %v, %v", results, err)
		}
	}
}

func TestRunsOfOtherLengthsAreNoRepeats(t *testing.T) {
	study := ruleStudy("A", "B")
	study.Iterations = &leadlinev1.Iterations{Full: 1000}
	results, err := Read(strings.NewReader("rule,Iterations,catch\nA,50,1\nA,1e3,2\nB,,3\n"), study, Options{})
	if err != nil {
		t.Fatal(err)
	}
	var lengths []int32
	for _, row := range results.Rows {
		lengths = append(lengths, row.Observation.GetIterations())
	}
	if !slices.Equal(lengths, []int32{50, 1000, 0}) || !strings.Contains(fmt.Sprint(results.Notes), "line 4 for full runs") {
		t.Errorf("got %v, and the notes %q", lengths, results.Notes)
	}
	_, err = Read(strings.NewReader("rule,iterations,catch\nA,0,1\nA,2.5,1\nA,1001,1\nA,NA,1\nB,1000,1\nB,,2\n"), study, Options{})
	wantError(t, err, "lines 2, 3, 4 and 5, which is not a whole number from 1 to the 1000", "lines 6 and 7 give different results for the cell rule=B;")
}
