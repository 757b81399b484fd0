// Package scenario plays the scenarios of testdata/scenarios.yaml against a client's loop.
//
// The client's simulator only passes its arguments to a [Stage] and does as it is told, so what
// happens, and what should come of it, is written once for all clients.
package scenario

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/leadline-opt/leadline/integration/internal/harness"
)

// A Scenario is one study, and the searches that a client makes of it in turn.
type Scenario struct {
	Name     string
	Study    map[string]any // replaces these keys of the default study
	Searches []Search
}

// A Search is one call of the loop: its options, what happens meanwhile, and how it must end.
// Cells are written as "rule=A x=5", and may name only some of a run's arguments.
type Search struct {
	Check       bool
	KeepResults bool `yaml:"keep_results"`
	Events      []Event

	Stops          string   // "broken" or "changed", if the loop must return an error
	Best           string   // unless it stops; empty if nothing is safe
	NotKnown       bool     `yaml:"not_known"` // failed runs leave the study unsettled
	Answers        []string // the best cell of each
	SetAside       []string `yaml:"set_aside"`         // the cells that have failed
	SetAsideOnlyAt string   `yaml:"set_aside_only_at"` // in place of SetAside: some are, and all of them here
	Warnings       []string // codes that the result has, and whose messages are shown
	ShowsOnce      []string `yaml:"shows_once"` // patterns that the output matches once

	Runs    *int           // of the simulator
	RunsAt  map[string]int `yaml:"runs_at"`
	Stored  *int           // new results; by default one for each run that gave any, but for controls
	Repeats *int           // runs with the arguments of an earlier one
	Seeds   *int           // different ones
	Short   bool           // some runs are short
}

// An Event befalls some runs.
type Event struct {
	At    string // the runs' cell; by default any
	After int    // the runs of the search that go before
	Times int    // by default, every time
	// Does is one of:
	//
	//	fail, interrupt  the run ends so
	//	misname, nan     its risk has another name, or is no number
	//	double, scatter  its risk is twice as high, or its catch differs from run to run
	//	outlive          its lease runs out
	//	lose             its lease runs out, and another worker reports the cell first
	//	restart          the server is killed, and comes back after the run has ended
	Does string
}

// Read returns the scenarios.
func Read(t *testing.T) (scenarios []Scenario) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(harness.Root(t), "integration", "testdata", "scenarios.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	if err := decoder.Decode(&scenarios); err != nil {
		t.Fatal(err)
	}
	return scenarios
}

// studyFile returns the study as JSON.
func (s Scenario) studyFile() ([]byte, error) {
	type object = map[string]any
	study := object{
		"name":        s.Name,
		"parameters":  []object{{"name": "x", "min": 1, "max": 9, "step": 1}},
		"objective":   object{"metric": "catch"},
		"constraints": []object{{"metric": "risk", "max": 0.05}},
		"strategy":    object{"batch_size": 9, "initial_size": 9},
	}
	maps.Copy(study, s.Study)
	return json.Marshal(study)
}
