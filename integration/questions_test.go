package integration

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
)

const variantsStudy = `name: variants
parameters:
  - {name: rule, labels: [off, 1.0, "=a b; $x"]}
  - {name: x, min: 1, max: 9, integer: true}
objective: {metric: catch}
constraints: risk <= 5
for_each: [rule]
`

// Under variantsSimulator, x may be 5 for the first rule and 3 for the second. The third is never safe.
const variantsSimulator = `[ "$#" = 2 ] && [ "$1" = "$LEADLINE_PARAM_rule" ] || exit 1
case $1 in off) more=0 ;; 1.0) more=2 ;; '=a b; $x') more=9 ;; *) exit 1 ;; esac
echo "{\"catch\": $((10 * $2 + more)), \"risk\": $(($2 + more))}"
`

// wantLines checks that a text has some lines, whatever their spacing.
func wantLines(t *testing.T, text string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), line) {
			t.Errorf("%q is missing from\n%s", line, text)
		}
	}
}

func TestLabelsStayTextFromTheStudyFileToTheExport(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.write("study.yaml", variantsStudy)
	w.write("sim.sh", variantsSimulator)
	result := w.result(w.ok("run", "study.yaml", "--json", "--", "sh", "sim.sh", "{rule}", "{x}"))
	if result.GetFailedCount() > 0 || len(result.GetAnswers()) != 3 || result.GetBest().GetLabels()["rule"] != "off" {
		t.Fatalf("got %v", result)
	}
	wantLines(t, w.ok("status"), "rule x catch risk chance of better", "off 5 50 5", "1.0 3 32 5", `"=a b; $x" - - - nothing is safe`, "best of all off 5")
	if folders, _ := filepath.Glob(filepath.Join(w.dir, "leadline-runs", "*", "*_rule=1.0_x=3")); len(folders) == 0 {
		t.Error("no run's folder is named after its label")
	}
	if rows := w.csv("predict", "--at", "rule==a b; $x,x=2", "--at", "x=3,rule=1.0"); rows[1][0] != "'=a b; $x" || rows[2][0] != "1.0" {
		t.Errorf("predicted %q", rows)
	}
	w.refuses(1, `"off"`, "predict", "--at", "rule=of,x=2")

	w.write("all.csv", w.ok("export"))
	w.ok("tell", "study.yaml", "all.csv", "all.csv", "--db", "copy.db")
	if copied := w.result(w.ok("status", "--json", "--db", "copy.db")); copied.GetAnswers()[1].GetBest().GetParameters()["x"] != 3 ||
		copied.GetObservationCount() < result.GetObservationCount()-1 || copied.GetObservationCount() > result.GetObservationCount() {
		t.Errorf("the copy has %v", copied)
	}
}

func TestARowWithAnIDKeepsItsCandidatesLabel(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.write("study.yaml", "name: alike\nparameters: [{name: rule, labels: [1, 1.0, off]}]\nobjective: {metric: catch}")
	ids := map[string]string{}
	for _, row := range w.csv("ask", "study.yaml")[1:] {
		ids[row[1]] = row[0]
	}
	// R and spreadsheets write 1.0 back as 1.
	w.write("a.csv", fmt.Sprintf("candidate_id,rule,catch\n%s,1,5\n%s,1,7\n", ids["1"], ids["1.0"]))
	w.write("b.csv", "candidate_id,catch\n"+ids["off"]+",6\n")
	w.ok("tell", "alike", "a.csv", "b.csv", "a.csv", "b.csv")
	wantLines(t, w.ok("status"), "alike: converged", "best 1.0 7 runner-up off 6 runner-up 1 5")
	w.write("c.csv", "rule,catch\nOf,1\n")
	w.refuses(1, `the nearest to "Of" is "off"`, "tell", "alike", "c.csv")
}

func TestARuleAcrossModelsAndAConfirmedTradeOff(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	const study = `name: robust
parameters: [{name: rule, labels: [off, 1.0]}, {name: x, min: 1, max: 9, integer: true}]
objective: {metric: catch}
constraints: risk <= 5
across: {parameter: rule, weights: {off: 3, 1.0: 1}}
`
	w.write("study.yaml", study)
	w.write("sim.sh", variantsSimulator)
	run := []string{"run", "study.yaml", "--", "sh", "sim.sh", "{rule}", "{x}"}
	wantLines(t, w.ok(run...), "best 3 30.5 5", "best under rule catch risk off 30 3 safe 1.0 32 5 safe; binds")

	advice := strings.Split(strings.TrimSpace(w.ok("trade-offs", "--limits", "4,8")), "\n")
	w.write("study.yaml", study+advice[len(advice)-1])
	w.ok("update", "study.yaml")
	wantLines(t, w.ok(run...), "limit on risk x catch risk binding rule", "4 2 20.5 4 1.0", "8 6 60.5 8 1.0")

	w.write("study.yaml", strings.Replace(study, "<= 5", "<= 2", 1))
	w.ok("update", "study.yaml")
	wantLines(t, w.ok(run...), "robust: infeasible", "nearest under rule", "1.0 12 3 unsafe", `In the way of a safe rule: "1.0".`)
}

func TestShortRunsReachTheCommandAndTheTables(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.write("study.yaml", hillStudy+"iterations: {full: 1000, min: 50}\n")
	w.refuses(1, "cannot receive their number", runHill()...)
	if w.read("started")+w.read("leadline.db") != "" {
		t.Error("the refusal came too late")
	}
	w.write("hook", `echo "$LEADLINE_ITERATIONS" >>lengths`)
	out := harness.MustRun(t, w.command(runHill("--reads-iterations")...))
	result, cost := w.top(out.Stdout), 0.0
	for _, n := range w.words("lengths") {
		length, _ := strconv.ParseFloat(n, 64)
		cost += length / 1000
	}
	if result.GetShortCount() == 0 || fmt.Sprintf("%.3f", cost) != fmt.Sprintf("%.3f", result.GetCost()) {
		t.Errorf("the command ran %v full runs' worth, for %v", cost, result)
	}
	wantLines(t, out.Stderr, "(short, ", "x=5 y=3 (full)", "full runs' worth")
	wantLines(t, w.ok("status"), fmt.Sprintf("%d short and", result.GetShortCount()), "% of the grid's 70)")

	w.write("all.csv", w.ok("export"))
	w.ok("tell", "study.yaml", "all.csv", "all.csv", "--db", "copy.db")
	if copied := w.result(w.ok("status", "--json", "--db", "copy.db")); copied.GetShortCount() < result.GetShortCount()-1 ||
		copied.GetCost() > result.GetCost()+1e-9 || copied.GetBest().GetParameters()["x"] != 5 {
		t.Errorf("the copy has %v", copied)
	}

	asked := w.csv("ask", "study.yaml", "--db", "by-hand.db", "--count", "1")
	if last := len(asked[0]) - 1; asked[0][last] != "iterations" || asked[1][last] == "1000" {
		t.Fatalf("asked for %q", asked)
	}
	w.write("one.csv", "candidate_id,catch,risk\n"+asked[1][0]+",1,1\n")
	w.ok("tell", "hill", "one.csv", "--db", "by-hand.db")
	if told := w.result(w.ok("status", "--json", "--db", "by-hand.db")); told.GetShortCount() != 1 || told.GetBest() != nil {
		t.Errorf("a short run gave %v", told)
	}
}

func TestReplayAnswersSeveralQuestionsOfRealTables(t *testing.T) {
	t.Parallel()
	replay := func(grid, flags string) []string {
		return slices.Concat([]string{"replay", harness.NeedGrid(t, grid), "--maximize", "catch", "--constraint", "risk<=5%"}, strings.Fields(flags))
	}
	out := harness.MustRun(t, harness.Leadline(t, replay("variants/haddock.csv", "--parameters HCR,stability,Ftarget,Btrigger --for-each HCR,stability")...))
	wantLines(t, out.Stdout, "best of all B off 0.29 190000", "Right answers, by the whole table: 6 of 6.")

	result := printedResult(t, replay("trade-offs/cod.csv", "--parameters Ftarget,Btrigger --trade-off iav=8%,0.1")...)
	ftarget := func(answer *leadlinev1.Answer) float64 { return answer.GetBest().GetParameters()["Ftarget"] }
	if answers := result.GetAnswers(); len(answers) != 2 || ftarget(answers[0]) != 0.15 || ftarget(answers[1]) != 0.27 {
		t.Errorf("got %v", answers)
	}

	out = harness.MustRun(t, harness.Leadline(t, replay("trade-offs/cod.csv", `--parameters Ftarget,Btrigger --trade-off {"limits":[0.01,0.1]}`)...))
	wantLines(t, out.Stdout, "limit on risk Ftarget", "Right answers, by the whole table: 2 of 2.")

	out = harness.MustRun(t, harness.Leadline(t, replay("models/mackerel.csv", "--parameters Ftarget --across model --repeat 3 --json")...))
	var summary map[string]any
	if err := json.Unmarshal([]byte(out.Stdout), &summary); err != nil || summary["right_answer_count"] != 3.0 || summary["unsafe_answer_count"] != 0.0 {
		t.Errorf("got %s, %v", out.Stdout, err)
	}
}

func TestReplayRefusesQuestionsThatItCannotRead(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]string{
		"--trade-off risk":                       "write it as in iav=0.1,0.15,0.2",
		"--trade-off risk=0,05":                  "decimal point",
		"--trade-off ssb>=100":                   "wrong side",
		"--trade-off risk=1 --trade-off ssb=1":   "names both",
		"--weights a=1":                          "need --across",
		"--across x --safe mostly":               "one of in each, on average",
		"--across x --weights 1":                 "not MODEL=NUMBER",
		`--across {"parameter":"x","portion":1}`: "unknown key",
		"--across x --for-each x":                "for_each",
	} {
		if out, _ := replaySmallTable(t, "--parameters x --minimize cost "+flags); out.Code == 0 || !strings.Contains(out.Stderr, want) {
			t.Errorf("%s: got %+v", flags, out)
		}
	}
}
