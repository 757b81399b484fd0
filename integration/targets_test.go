package integration

import (
	"slices"
	"strings"
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
	"github.com/leadline-opt/leadline/integration/internal/manual"
)

func TestATargetThatNoCellMeetsGetsBothSides(t *testing.T) {
	w := newFaultsBench(t)
	wantLines(t, w.ok(runToy("target", "counted")...), "target: converged", "0.104 nearest to the target", "0.0833 on the other side", "steps from 4/48 to 5/48 at about F = 0.432")
	if n := w.status().GetObservationCount(); n > 15 {
		t.Errorf("the step took %d runs", n)
	}
	w.write("grid.yaml", strings.NewReplacer("max: 0.6}", "max: 0.6, step: 0.01}", "name: target", "name: grid").Replace(w.read("target.yaml")))
	wantLines(t, w.ok(runToy("grid", "good")...), "grid: converged", "0.43 202.1 0.103 nearest to the target", "0.42 201.6 0.0934 on the other side")
}

const tunaStudy = `name: tuna
parameters:
  - {name: procedure, labels: [rate, trigger]}
  - {name: F, min: 0.05, max: 0.6, only_for: {parameter: procedure, labels: [rate]}}
  - {name: B, min: 100, max: 300, step: 10, only_for: {parameter: procedure, labels: [trigger]}}
  - {name: model, labels: [base, poor]}
constraints: [green == 0.6 +- 0.01]
for_each: procedure
across: model
trade_off: {limits: [0.6, 0.7, 0.99]}
`

const tunaSimulator = `echo "$1,$2,$LEADLINE_PARAM_B" >>started
awk -v p="$1" -v f="$2" -v b="$LEADLINE_PARAM_B" -v m="$3" 'BEGIN {
  if (p == "trigger") f = 0.7 - b / 500
  printf "{\"green\": %.3f, \"catch\": %.1f}\n", 1 / (1 + exp(9 * (f - 0.35 + (m == "poor") * 0.05))), 1000 * f * (0.9 - f) }'
`

func TestProceduresWithTheirOwnParametersAreTunedToSeveralTargets(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.write("tuna.yaml", tunaStudy)
	w.write("tuna.sh", tunaSimulator)
	run := []string{"run", "tuna.yaml", "--jobs", "4", "--", "sh", "tuna.sh", "{procedure}", "{F}", "{model}"}
	wantLines(t, w.ok(run...), "procedure target F B green catch", "trigger 0.6 - 210 0.599 174 tuned", "trigger 0.7 - 240 0.718 150 nearest to the target",
		"- 230 0.68 158 on the other side", "lower the min of F", "raise the max of B")
	for _, started := range w.words("started") {
		if !strings.HasPrefix(started, "trigger,NA,") && (!strings.HasPrefix(started, "rate,0.") || !strings.HasSuffix(started, ",NA")) {
			t.Errorf("the simulator got %s", started)
		}
	}
	before := w.status()
	if best := before.GetAnswers()[0].GetBest(); len(best.GetParameters()) != 1 || best.GetMetrics()["green"] < 0.59 || best.GetMetrics()["green"] > 0.61 {
		t.Errorf("the first answer is %v", best)
	}
	w.ok("report", "tuna", "--out", "tuna.html")
	wantLines(t, w.read("tuna.html"), "Tuning curves")

	w.write("runs.csv", w.ok("export", "tuna"))
	wantLines(t, w.ok("tell", "tuna", "runs.csv"), "stored 0 results")
	wantLines(t, w.ok("replay", "runs.csv", "--parameters", "F,B", "--for-each", "procedure", "--across", "model", "--constraint", "green==0.6+-0.01"), "Right answers, by the whole table: 2 of 2.")

	w.refuses(1, `"procedure" has no such label`, "withdraw", "tuna", "--where", "procedure=rat")
	w.ok("withdraw", "tuna", "--where", "procedure=trigger")
	if slices.ContainsFunc(w.csv("export", "tuna"), func(row []string) bool { return row[0] == "trigger" }) || w.status().GetAnswers()[0].GetBest() == nil {
		t.Errorf("after the withdrawal the study has\n%s", w.ok("export", "tuna"))
	}
	if w.ok(run...); w.status().GetState() != leadlinev1.State_STATE_CONVERGED || w.status().GetAnswers()[3].GetBest().GetParameters()["B"] != 210 {
		t.Errorf("the second search gave %v", w.status())
	}
}

func TestTablesAndPointsMayLackAParameter(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	const study = "name: NAME\nobjective: {metric: catch}\nparameters:\n  - {name: rule, labels: [constant, hockey]}\n  - {name: F}\n" +
		"  - {name: B, only_for: {parameter: rule, labels: [hockey]}}\npoints: "
	w.write("runs.csv", "rule,F,B,catch\nconstant,0.1,NA,5\nconstant,0.2,,9\nconstant,0.3,0,7\nhockey,0.2,100,8\n")
	w.write("a.yaml", strings.Replace(study, "NAME", "a", 1)+"runs.csv\n")
	w.write("b.yaml", strings.Replace(study, "NAME", "b", 1)+
		"[{rule: constant, F: 0.1, B: NA}, {rule: constant, F: 0.2, B: null}, {rule: constant, F: 0.3}, {rule: hockey, F: 0.2, B: 100}]\n")
	for _, name := range []string{"a", "b"} {
		w.ok("tell", name+".yaml", "runs.csv")
		wantLines(t, w.ok("status", name), name+": converged", "best constant 0.2 - 9")
	}
	w.write("short.csv", "rule,F,catch\nconstant,0.1,5\n")
	wantLines(t, w.ok("tell", "a", "short.csv"), "the study already had 1")
	w.write("bad.csv", "rule,F,B,catch\nhockey,0.2,NA,8\n")
	w.refuses(1, `column "B" has "NA"`, "tell", "a", "bad.csv")
}

func TestTuningPage(t *testing.T) {
	t.Parallel()
	const page = "docs/tuning.md"
	w := newWorkbench(t, harness.PathWithBinary(t))
	for _, block := range manual.Read(t, page).In(t, "yaml") {
		w.write(block.Tags[0], block.Text)
	}
	w.keepsPromises(page)
	wantLines(t, w.read("all.html"), "Tuning curves")
}
