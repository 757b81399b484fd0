package studyfile

import (
	"regexp"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const canonical = `{"name": "cod",
	"parameters": [{"name": "Ftarget", "min": 0, "max": 0.5, "step": 0.01}, {"name": "no", "values": [110000, 2e+05, 10]}],
	"points": [{"parameters": {"Ftarget": 0.1, "no": 10}}],
	"objective": {"metric": "catch", "goal": "GOAL_MINIMIZE"},
	"constraints": [{"metric": "risk", "max": 0.05}],
	"metrics": [{"name": "catch", "noisy": true, "kernel": "KERNEL_MATERN52"}],
	"strategy": {"preset": "PRESET_CLASSIC", "acquisition": "ACQUISITION_CKG", "batchSize": 8, "seed": "9007199254740993"}}`

const casual = `# a comment
name: cod
parameters:
  - {name: Ftarget, min: 0, max: .5, step: 1e-2}
  - name: no
    values: [110_000, 2e+05, 010]
points:
  - parameters: {Ftarget: 0.1, no: 10}
objective: {metric: &objective catch, goal: Minimise}
constraints:
  - {metric: risk, max: "0.05", min: null}
metrics: [{name: *objective, noisy: yes, kernel: matern52}]
strategy: {preset: classic, acquisition: cKG, batch_size: 8, seed: 9007199254740993}
create_time: "2026-01-01T00:00:00Z"
---
`

func TestJSONAndYAMLMeanWhatTheAPIWouldRead(t *testing.T) {
	want := &leadlinev1.Study{}
	if err := protojson.Unmarshal([]byte(canonical), want); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{canonical, casual, "\uFEFF" + strings.ReplaceAll(casual, "\n", "\r\n")} {
		file, err := parse("study.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if !proto.Equal(file.Study, want) {
			t.Errorf("got %v\nwant %v", file.Study, want)
		}
	}
}

func TestBriefFormsMeanTheLongOnes(t *testing.T) {
	for brief, long := range map[string]string{
		"minimize: y\nbudget: 9\nstrategy: {xi: 1}\nconstraints: {metric: r, max: 1}": "objective: {metric: y, goal: minimize}\nstrategy: {xi: 1, budget: 9}\nconstraints: [r <= 1]",
		"seed: 2\nparameters: {a: [1,2,5], b: [on, 1], c: {min: 0, max: 1}}":          "strategy: {seed: 2}\nparameters: [{name: a, values: [1, 2, 5]}, {name: b, labels: [on, 1]}, {name: c, min: 0, max: 1}]",
		"points: [{r: A, F: 1}, {r: 2, F: 1}]":                                        "parameters: [{name: r, labels: [A, 2]}, {name: F}]\npoints: [{r: A, F: 1}, {r: 2, F: 1}]",
	} {
		got, err := ParseSetting("brief", brief)
		if want, _ := ParseSetting("long", long); err != nil || !proto.Equal(got, want) {
			t.Errorf("%q: got %v and %v, want %v", brief, got, err, want)
		}
	}
}

func TestAFileFromElsewhereOpensNoOtherAndCannotSwell(t *testing.T) {
	many := func(item string) string { return strings.Repeat(item+", ", 4000) }
	for text, want := range map[string]string{
		"parameters: [{name: F}]\npoints: starter.yaml":                               "only the leadline program",
		"parameters: [&p {name: F, values: [" + many("1") + "]}, " + many("*p") + "]": "aliases repeat",
	} {
		if _, err := Parse("s.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestMistakesGetTheirLineAndAWayOut(t *testing.T) {
	for text, want := range map[string]string{
		"name: a\ncnostraints: []":                      `line 2: unknown key "cnostraints" in the study; did you mean "constraints"?`,
		"parameters:\n- name: x\n  setp: 1":             `line 3: unknown key "setp" in parameters[0]; did you mean "step"?`,
		"{\"strategy\":\n {\"batch\": 4}}":              `line 2: unknown key "batch" in strategy; did you mean "batch_size"?`,
		"constraints: [{Maximum: 1}]":                   `did you mean "max"?`,
		"metric: []":                                    `did you mean "metrics"?`,
		"objective: {direction: up}":                    `the keys there are metric, goal`,
		"name: a\npreset: auto":                         `line 2: unknown key "preset" in the study; it belongs, indented, under "strategy"`,
		"strategy:\n  preset: antique":                  `line 2: strategy.preset must be one of auto, classic, not "antique"`,
		"strategy:\n  tolerance: 1%":                    `line 2: strategy.tolerance must be a number such as 0.05, not "1%"`,
		"constraints:\n- risk < 0.05":                   `line 2: the constraint "risk < 0.05" needs <= or >=`,
		"strategy: {seed: 3.5}":                         `must be a whole number`,
		"name: a\nparameters:\n-\tname: x\n\tmin: 1":    `indented with a tab`,
		"objective:\n\u00a0\u00a0metric: catch":         `Line 2 has a no-break space`,
		"{\"name\": \"a\",\n\n\"name\": \"b\"}":         `line 3: "name" was already given on line 1`,
		"parameters: [{name: F}]\npoints: absent.csv":   `line 2: points: open absent.csv`,
		"parameters: [{min: .nan}]":                     `must be a number`,
		"strategy: {budget: 2.5}":                       `must be a whole number`,
		"parameters:\n  name: x":                        `line 2: parameters must be a list`,
		"maximize: y\nparameters: {F: [0,15, 1,25]}":    `line 2: parameters[0].values has 0,15`,
		"maximize: y\nminimize: z":                      `line 2: "objective" was already given on line 1`,
		"objective: catch":                              `objective must be keys with values (key: value), not "catch"`,
		"name: a\nname: b":                              `line 2: "name" was already given on line 1`,
		"strategy: {batch_size: 1,\n batchSize: 2}":     `line 2: "batch_size" was already given on line 1`,
		"points: [{parameters: {x: [1]}}]":              `points[0].parameters.x must be a number such as 0.05, not a list`,
		"name: a\n---\nname: b":                         `a file holds one`,
		"name: a\nparameters:\n\t- name: x":             `line 3 is indented with a tab`,
		"# nothing":                                     `is empty`,
		"&loop {parameters: [*loop], objective: *loop}": `unknown key "parameters" in parameters[0]`,
	} {
		if _, err := parse("study.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestLocateFindsTheLineOfARefusedField(t *testing.T) {
	file, err := parse("s.yaml", []byte(casual))
	if err != nil {
		t.Fatal(err)
	}
	for field, want := range map[string]string{
		"study.parameters[1].values[2]": "s.yaml: line 6: parameters[1].values[2] is odd",
		"settings.parameters[1].step":   "s.yaml: line 5: parameters[1].step is odd",
		"settings":                      "s.yaml: settings is odd",
	} {
		if got := file.Locate(field, "is odd"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestStarterReadsWithItsOptionsSwitchedOn(t *testing.T) {
	switchedOn := regexp.MustCompile(`(?m)^# (metrics:|strategy:|statistics:|  - |  \w+:)`).ReplaceAllString(Starter, "$1")
	file, err := parse("study.yaml", []byte(switchedOn))
	if err != nil {
		t.Fatal(err)
	}
	if file.Study.GetStrategy().GetBudget() != 60 || !file.Study.GetMetrics()[0].GetNoisy() {
		t.Errorf("got %v", file.Study)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{canonical, casual, Starter} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if _, err := parse("study.yaml", text); err != nil && !strings.HasPrefix(err.Error(), "study.yaml") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
