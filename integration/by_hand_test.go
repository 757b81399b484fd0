package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/leadline-opt/leadline/server"
)

func TestAskAndTellCarryAStudyToItsAnswer(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	for rows := w.csv("ask", "study.yaml"); len(rows) > 1; rows = w.csv("ask", "hill") {
		if again := w.csv("ask", "--again"); !slices.EqualFunc(rows, again, slices.Equal) {
			t.Fatalf("asked for %v, but again for %v", rows, again)
		}
		text := strings.Join(rows[0], ",") + "\n"
		for _, row := range rows[1:] {
			x, _ := strconv.Atoi(row[1])
			y, _ := strconv.Atoi(row[2])
			text += fmt.Sprintf("%s,%d,%d,%d,%[2]d\n", row[0], x, y, 100-(x-7)*(x-7)-(y-3)*(y-3))
		}
		w.write("batch.csv", text)
		w.ok("tell", "study.yaml", "batch.csv", "batch.csv")
	}
	result := w.top(w.ok("status", "study.yaml", "--json"))
	if rows := w.csv("export"); len(rows)-1 != int(result.GetObservationCount()) {
		t.Errorf("%d rows for %v", len(rows)-1, result)
	}
	if rows := w.csv("predict"); len(rows) != 71 || rows[0][2] != "catch_median" {
		t.Errorf("predicted %d rows under %q", len(rows), rows[0])
	}
	if rows := w.csv("predict", "--at", "x=5,y=3", "--at", "x=0.5,y=1"); len(rows) != 3 || rows[1][len(rows[1])-1] != "true" {
		t.Errorf("predicted %q", rows)
	}
	for command, want := range map[string]string{
		"status": "hill: converged", "list": "x=5 y=3", "diagnostics": "leave-one-out", "trade-offs --limits 1,500%": "x=5 y=3",
		"__complete status h": "hill\n", "completion bash": "complete ", "--version": server.Version, "report --out -": "<html",
	} {
		if got := w.ok(strings.Fields(command)...); !strings.Contains(got, want) {
			t.Errorf("%s printed %.500q, without %q", command, got, want)
		}
	}
}

func TestTellIsAllOrNothingAndDoublesNothing(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.write("old.csv", "x;y;Catch;risk;ssb;failure\n1;1;60,5;1;7;\n2;2;74;2;;\n9;6;;;;=cmd|crashed\n")
	w.write("more.csv", "x,y,catch,risk\n1,1,60.5,1\n3,3,84,3\n")
	w.write("off.csv", "x,y,catch,risk\n1,1,60.5,1\n4,4,1,1\n4.5,4,1,1\n")
	w.write("other.csv", "x,y,catch,risk\n4,4,1,1\n2,2,75,2\n")
	w.ok("tell", "study.yaml", "old.csv", "old.csv", "more.csv")
	w.refuses(1, `off.csv: line 4: parameters["x"]`, "tell", "hill", "off.csv")
	w.refuses(1, `line 3 gives "catch = 75, risk = 2" at x = 2, y = 2, but the observation o2-`, "tell", "hill", "other.csv")
	w.ok("ask", "--count", "1")
	asked := w.csv("ask", "--again")[1][0]
	w.write("by-id.csv", "candidate_id,catch,risk,catch_se\n"+asked+",0.1,1e-9,0.25\n")
	w.write("failed.csv", "candidate_id,catch,risk,failure\n"+asked+",,,node lost\n")
	w.ok("tell", "hill", "failed.csv", "by-id.csv", "by-id.csv", "failed.csv")

	exported := w.csv("export", "hill")
	if len(exported) != 6 || exported[3][6] != "'=cmd|crashed" {
		t.Fatalf("exported %q", exported)
	}
	w.write("all.csv", w.ok("export", "hill"))
	w.ok("tell", "hill", "all.csv")
	w.ok("tell", "study.yaml", "all.csv", "all.csv", "--db", "copy.db")
	results := func(a, b []string) bool { return slices.Equal(a[:7], b[:7]) } // without rounds and ids
	for _, db := range []string{"leadline.db", "copy.db"} {
		if got := w.csv("export", "--db", db); !slices.EqualFunc(got, exported, results) {
			t.Errorf("%s has %q\nwant %q", db, got, exported)
		}
	}

	w.ok("withdraw", "hill", exported[2][9], "--reason", "a typo")
	if got := w.ok("tell", "hill", "other.csv"); !strings.Contains(got, "stored 2 results") {
		t.Errorf("got %s", got)
	}
	w.refuses(1, "--force", "delete", "hill")
	w.ok("delete", "hill", "--force")
	w.refuses(1, `"hill" was not found`, "status", "hill")
}

func TestRunDoesNotWaitForCellsThatWentOutByHand(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.ok("ask", "study.yaml", "--count", "70")
	w.refuses(1, `"leadline release"`, runHill("--jobs", "8")...)
	w.ok("release")
	w.top(w.ok(runHill("--jobs", "8")...))
}

func TestMistakesAreNamedAndLeaveNoDatabase(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	for _, command := range []string{"status", "list", "export hill", "report hill", "predict study.yaml", "diagnostics", "ask hill", "tell hill a.csv", "update study.yaml", "delete hill"} {
		w.refuses(1, "there is no database leadline.db", strings.Fields(command)...)
	}
	w.write("typo.yaml", strings.Replace(hillStudy, "constraints", "constrains", 1))
	w.refuses(1, `typo.yaml: line 6: unknown key "constrains" in the study; did you mean "constraints"?`, "run", "typo.yaml", "--", "true")
	w.refuses(1, "already exists", "init")
	w.refuses(2, "then -- and", "run", "study.yaml", "true")
	w.refuses(2, "--jobs is 0", runHill("--jobs", "0")...)
	w.refuses(2, "[db server]", "list", "--db", "a", "--server", "b")
	w.refuses(2, "status", "statsu")
	if _, err := os.Stat(filepath.Join(w.dir, "leadline.db")); err == nil {
		t.Error("there is a database")
	}
	w.write("bad.yaml", strings.Replace(hillStudy, "max: 6, step: 1", "max: 6, step: -1", 1))
	w.refuses(1, "bad.yaml: line 4: parameters[1].step", "ask", "bad.yaml")
}

func TestOnlyAStoredStudyOffersToTryFailuresAgain(t *testing.T) {
	t.Parallel()
	w := newWorkbench(t)
	w.write("runs.csv", "x,y,catch,risk\n1,1,60,1\n2,1,NA,NA\n")
	w.ok("tell", "study.yaml", "runs.csv", "--missing", "failed")
	if got := w.ok("status"); !strings.Contains(got, `leadline withdraw "hill" --failed`) {
		t.Errorf("status printed:\n%s", got)
	}
	got := w.ok("replay", "runs.csv", "--parameters", "x", "--maximize", "catch", "--missing", "failed")
	if !strings.Contains(got, "1 cell failed:") || strings.Contains(got, "withdraw") {
		t.Errorf("replay printed:\n%s", got)
	}
}
