package studyfile

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func wantStudy(t *testing.T, file *File, err error, asJSON string) {
	t.Helper()
	want := &leadlinev1.Study{}
	if err := protojson.Unmarshal([]byte(asJSON), want); err != nil {
		t.Fatal(err)
	}
	if err != nil {
		t.Error(err)
	} else if !proto.Equal(file.Study, want) {
		t.Errorf("got %v\nwant %v", file.Study, want)
	}
}

func TestStudiesAsPeopleWriteThem(t *testing.T) {
	const limit = `{"constraints": [{"metric": "risk", "max": 0.05}]}`
	for text, want := range map[string]string{
		"# ann\xe9e\nname: m\xe9rou \x80":                        `{"name": "mérou €"}`,
		"\xff\xfen\x00a\x00m\x00e\x00:\x00 \x00\xe9\x00":         `{"name": "é"}`,
		"n\x00a\x00m\x00e\x00:\x00 \x00\xe9\x00":                 `{"name": "é"}`,
		"\uFEFF{\n\t\"name\"\n\t:\"t\\/t \\ud83d\\udc1f\"\r\n}":  `{"name": "t/t 🐟"}`,
		`{"name": 1.0, "strategy": {"seed": 3.0, "xi": null}}`:   `{"name": "1.0", "strategy": {"seed": 3}}`,
		"```json\n// mine\n{\"name\": \"a\"}\n```\n":             `{"name": "a"}`,
		"# a study\n%YAML 1.2\n---\nname: a\n...\n":              `{"name": "a"}`,
		"%YAML 1.1\nname:\ta\t# tabs may separate":               `{"name": "a"}`,
		"strategy: {seed: 1e+03, budget: 60.0, certainty: 99 %}": `{"strategy": {"seed": 1000, "budget": 60, "certainty": 0.99}}`,
		"constraints:\n- risk <= 0.05":                           limit,
		"constraints: [5%>=risk]":                                limit,
		"constraints: risk ≤ 0,05":                               limit,
		`{"constraints": ["risk<=5e-2"]}`:                        limit,
		"constraints: [{metric: risk, max: 5%}]":                 limit,
		"iterations: 1e3":                                        `{"iterations": {"full": 1000}}`,
		"constraints: [0.2 <= F <= 0.4]":                         `{"constraints": [{"metric": "F", "min": 0.2, "max": 0.4}]}`,
	} {
		file, err := parse("study.yaml", []byte(text))
		wantStudy(t, file, err, want)
	}
}

func TestCommasInsideNumbersAreRefused(t *testing.T) {
	for _, setting := range []string{
		"values: [0,15, 1,25]", "values: [0,5, 1, 2]", "values: [-0,5, 0,5]", "values: [0,15,\n 1,25]", "values: [0,15,1,25]", "values: [1,5,2,5]",
		"values: [0,05]", "values: [110,500, 130,500]", "values: [110,000,130,000]", "values: [1,250,500, 2,500,500]", "values: [1.250,5, 2.500,5]",
		"values: [0,15; 1,25]", `values: ["0,15"]`, "min: 0,1, max: 0,5", "max: 110,000",
	} {
		if _, err := parse("s.yaml", []byte("parameters:\n- {"+setting+"}")); err == nil || !strings.Contains(err.Error(), "decimal comma") {
			t.Errorf("%s: got %v", setting, err)
		}
	}
	for _, text := range []string{"constraints: [risk <= 0,05]", "parameters:\n- step: 0,01", "constraints: [{metric: risk, max: 2,5%}]"} {
		if _, err := parse("s.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), "decimal comma") {
			t.Errorf("%s: got %v", text, err)
		}
	}
	for list, want := range map[string][]float64{
		"[1,2,5]": {1, 2, 5}, "[1, 2, 5]": {1, 2, 5}, "[0,1]": {0, 1}, "[0,1,2,5]": {0, 1, 2, 5}, "[1,10,2,5]": {1, 10, 2, 5}, "[100,200,300]": {100, 200, 300},
		"[0.1,0.2, 0.3]": {0.1, 0.2, 0.3}, "[1,2,3,\n 4,5]": {1, 2, 3, 4, 5}, "[0,0.5, 1]": {0, 0.5, 1},
	} {
		if file, err := parse("s.yaml", []byte("parameters:\n- values: "+list)); err != nil || !slices.Equal(file.Study.GetParameters()[0].GetValues(), want) {
			t.Errorf("%s: got %v, %v", list, file, err)
		}
	}
}

func TestPointsMayNameATableBesideTheFile(t *testing.T) {
	dir := t.TempDir()
	read := func(cells string) (*File, error) {
		if err := os.WriteFile(filepath.Join(dir, "cells.csv"), []byte(cells), 0o666); err != nil {
			t.Fatal(err)
		}
		return parse(filepath.Join(dir, "s.yaml"), []byte("points: cells.csv\nparameters: [{name: F}, {name: B}]"))
	}
	file, err := read("OM;b;F;catch;failure\nlow;1;0,30000000000000004;NA;x\nhigh;1;0,3;7;\nlow;2;0,4;8;\n")
	wantStudy(t, file, err, `{"parameters": [{"name": "F"}, {"name": "B"}],
		"points": [{"parameters": {"F": 0.3, "B": 1}}, {"parameters": {"F": 0.4, "B": 2}}]}`)
	if _, err = read("F,B\n-,t\n0.3,1\nNA,NA\nabout 0.4,2 t\nSource: ICES 2019\n"); err == nil ||
		!strings.Contains(err.Error(), `"NA" in line 4`) || !strings.Contains(err.Error(), `"about 0.4" in line 5;`) {
		t.Errorf("got %v", err)
	}
	if _, err = read("F,B\n0.3,1\n0.4,NA\n"); err == nil || !strings.Contains(err.Error(), `cells.csv: column "B" has "NA" in line 3`) {
		t.Errorf("got %v", err)
	}
}

func TestLabelsStayTheTextThatWasWritten(t *testing.T) {
	file, err := parse("s.yaml", []byte(`
points:
- {rule: off, F: 1}
- parameters: {rule: 1.0, F: 2}
- {parameters: {F: 3}, labels: {rule: null}}
parameters:
- {name: rule, labels: [on, off, TRUE, no, 1o2, 1.0, 010, 1e3, null, ~, 2020-01-01, 1,2]}
- {name: F, integer: yes, scale: log}
for_each: F
conditions: 2 * F <= 5
across: {parameter: rule, safe: on-average, weights: {on: 25%, 1.0: 2, TRUE: 0}}
trade_off: {metric: risk, limits: [1%, 0.025]}
iterations: {full: 1e3, min: 50}`))
	wantStudy(t, file, err, `{
		"points": [{"parameters": {"F": 1}, "labels": {"rule": "off"}}, {"parameters": {"F": 2}, "labels": {"rule": "1.0"}},
			{"parameters": {"F": 3}, "labels": {"rule": "null"}}],
		"parameters": [{"name": "rule", "labels": ["on", "off", "TRUE", "no", "1o2", "1.0", "010", "1e3", "null", "~", "2020-01-01", "1", "2"]},
			{"name": "F", "integer": true, "scale": "SCALE_LOG"}],
		"for_each": ["F"], "conditions": ["2 * F <= 5"],
		"across": {"parameter": "rule", "safe": "SAFE_ON_AVERAGE", "weights": {"on": 0.25, "1.0": 2, "TRUE": 0}},
		"trade_off": {"metric": "risk", "limits": [0.01, 0.025]}, "iterations": {"full": 1000, "min": 50}}`)

	file, err = parse("s.json", []byte(`{"parameters": [{"labels": [1.0, true]}], "across": "model"}`))
	wantStudy(t, file, err, `{"parameters": [{"labels": ["1.0", "true"]}], "across": {"parameter": "model"}}`)
	if _, err = parse("s.yaml", []byte("parameters: [{values: [A, B]}]")); err == nil || !strings.Contains(err.Error(), `under "labels"`) {
		t.Errorf("text among values: got %v", err)
	}
}

func TestAFormulaThatYAMLSplitsIsNamedAsSuch(t *testing.T) {
	for _, text := range []string{
		"statistics: {risk: max(mean(ssb < 1, iter))}", "statistics: {catch: median(catch[2029:2038])}", "statistics:\n  catch: median(catch[2029: 2038])",
	} {
		if _, err := parse("s.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), "put it in quotes") {
			t.Errorf("%s: got %v", text, err)
		}
	}
	file, err := parse("s.yaml", []byte("statistics:\n  risk: max(mean(!(ssb[2029:2038] >= 1e5) && f < 1, iter)) # risk 3"))
	wantStudy(t, file, err, `{"statistics": {"risk": "max(mean(!(ssb[2029:2038] >= 1e5) && f < 1, iter))"}}`)
}
