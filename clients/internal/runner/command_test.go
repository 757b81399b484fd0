package runner

import (
	"math"
	"slices"
	"strings"
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func TestValuesGoInAsPlainDecimals(t *testing.T) {
	command := Command{"{F}", "--b={B trigger}", "f({F},{tiny},{zero})", "{print $1}", "${F}"}
	parameters := map[string]float64{"F": 0.3, "B trigger": 1.7e21, "tiny": 1e-7, "zero": math.Copysign(0, -1)}
	got := command.For(Run{Candidate: &leadlinev1.Candidate{Parameters: parameters}})
	want := []string{"0.3", "--b=1700000000000000000000", "f(0.3,0.0000001,0)", "{print $1}", "${F}"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestARunsPathsArePlaceholders(t *testing.T) {
	command := Command{"{LEADLINE_RUN_DIR}", "--out={LEADLINE_METRICS_FILE}", "${LEADLINE_RUN_DIR}"}
	if err := command.Check(study); err != nil {
		t.Error(err)
	}
	run := Run{Dir: "my runs {F}", Candidate: &leadlinev1.Candidate{Parameters: map[string]float64{"F": 1}}}
	if got, want := command.For(run), []string{run.Dir, "--out=" + run.Path(MetricsFile), command[2]}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAMisspeltPlaceholderIsRefused(t *testing.T) {
	if err := (Command{"awk", "BEGIN {print}", "{}", "{F}", `{"a":1}`}).Check(study); err != nil {
		t.Error(err)
	}
	for _, argument := range []string{"{f}", "--level={f}"} {
		if err := (Command{"sim", argument}).Check(study); err == nil || !strings.Contains(err.Error(), "{F} {B trigger}") {
			t.Errorf("%s: got %v", argument, err)
		}
	}
}

func TestVariablesHaveNamesThatAShellAccepts(t *testing.T) {
	run := Run{Candidate: &leadlinev1.Candidate{Parameters: map[string]float64{"B trigger": 170000}}}
	if got := run.Variables(); !slices.Contains(got, "LEADLINE_PARAM_B_trigger=170000") {
		t.Errorf("got %q", got)
	}
}

func TestParametersNeverShareAVariable(t *testing.T) {
	for _, names := range [][2]string{{"目标", "触发"}, {"a.b", "a-b"}, {"B_lim", "B lim"}} {
		study := &leadlinev1.Study{Parameters: []*leadlinev1.Parameter{{Name: names[0]}, {Name: names[1]}}}
		err := Command{"sim", "{" + names[0] + "}"}.Check(study)
		if err == nil || !strings.Contains(err.Error(), `"`+names[0]+`" and "`+names[1]+`"`) {
			t.Errorf("%q, of which one cannot reach the command: got %v", names, err)
		}
		if err := (Command{"sim", "{" + names[0] + "}", "{" + names[1] + "}"}).Check(study); err != nil {
			t.Error(err)
		}
		run := Run{Candidate: &leadlinev1.Candidate{Parameters: map[string]float64{names[0]: 1, names[1]: 2}}}
		got := slices.DeleteFunc(run.Variables(), func(pair string) bool { return !strings.HasPrefix(pair, "LEADLINE_PARAM_") })
		if want := map[string][]string{"B_lim": {"LEADLINE_PARAM_B_lim=1"}}[names[0]]; !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", names, got, want)
		}
	}
}
