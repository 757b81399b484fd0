package runner

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func shortStudy(parameters ...*leadlinev1.Parameter) *leadlinev1.Study {
	return &leadlinev1.Study{Parameters: parameters, Iterations: &leadlinev1.Iterations{Full: 1000, Min: 50}}
}

func TestLabelsAndLengthsReachTheCommand(t *testing.T) {
	const label = `../a b; {F} "$x"`
	journal := Journal{Dir: t.TempDir(), Study: shortStudy()}
	run, err := journal.NewRun(&leadlinev1.Candidate{
		Id: "c1", Parameters: map[string]float64{"F": 3}, Labels: map[string]string{"rule": label}, Iterations: 50,
	})
	if err != nil || filepath.Dir(run.Dir) != filepath.Join(journal.Dir, "c1_F=3_rule=.._a_b___F____x__iterations=50") {
		t.Errorf("got the folder %s, %v", run.Dir, err)
	}
	if got := (Command{"{rule}", "{F}", "--n={iterations}"}).For(run); !slices.Equal(got, []string{label, "3", "--n=50"}) {
		t.Errorf("got %q", got)
	}
	if got := run.Variables(); !slices.Contains(got, "LEADLINE_PARAM_rule="+label) || !slices.Contains(got, "LEADLINE_ITERATIONS=50") {
		t.Errorf("got %q", got)
	}
	run.Candidate.Parameters["iterations"] = 7
	if got := (Command{"{iterations}", "{LEADLINE_ITERATIONS}"}).For(run); !slices.Equal(got, []string{"7", "50"}) {
		t.Errorf("with a parameter of that name, got %q", got)
	}
}

func TestACommandMustShowThatItLearnsARunsLength(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"reads.R": `n <- Sys.getenv("LEADLINE_ITERATIONS")`, "ignores.R": "iterations <- 1000"} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	short := shortStudy(&leadlinev1.Parameter{Name: "model", Labels: []string{"reads"}})
	for line, fit := range map[string]bool{
		"sim ignores.R {iterations}": true, "sim --n=__iterations__": true, "sim {LEADLINE_ITERATIONS}": true, "sh -c $LEADLINE_ITERATIONS": true,
		"Rscript reads.R": true, `R -e source("reads.R")`: true, "Rscript {model}.R": true,
		"Rscript ignores.R": false, "sim iterations .": false, "sh -c ${iterations}": false,
	} {
		if err := Command(strings.Fields(line)).CheckIterations(short); (err == nil) != fit {
			t.Errorf("%s: got %v", line, err)
		}
	}
	if (Command{"sim", "{iterations}"}).CheckIterations(shortStudy(&leadlinev1.Parameter{Name: "iterations"})) == nil {
		t.Error("a parameter's placeholder was taken for the length")
	}
	if err := (Command{"sim", "{iterations}"}).Check(study); err == nil || !strings.Contains(err.Error(), "needs a study with short runs") {
		t.Errorf("without iterations, got %v", err)
	}
}

func TestAFileThatALabelNamesIsASource(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("low.R", []byte("1"), 0o666); err != nil {
		t.Fatal(err)
	}
	journal := Journal{Dir: ".", Study: shortStudy(&leadlinev1.Parameter{Name: "model", Labels: []string{"low"}})}
	if parts := NewSources(Command{"sim", "{model}.R"}, journal).Parts(); parts["low.R"] == "" {
		t.Errorf("got %v", parts)
	}
}
