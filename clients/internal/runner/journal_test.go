package runner

import (
	"os"
	"path/filepath"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func openJournal(t *testing.T, root string, study *leadlinev1.Study) Journal {
	t.Helper()
	journal, err := OpenJournal(root, study)
	if err != nil {
		t.Fatal(err)
	}
	return journal
}

func TestOnlyARunThatEndedWellCountsAsFinished(t *testing.T) {
	root := t.TempDir()
	journal := openJournal(t, root, study)
	if filepath.Dir(journal.Dir) != root {
		t.Errorf("the study's name led to %s", journal.Dir)
	}
	candidate := &leadlinev1.Candidate{Id: "c1", Parameters: map[string]float64{"../F": 1}}
	for _, exit := range []string{"", "1\n", "0", "0\n"} {
		run, err := journal.NewRun(candidate)
		if err != nil {
			t.Fatal(err)
		}
		for name, text := range map[string]string{StdoutFile: `{"catch": 1, "risk": 0}`, ExitFile: exit} {
			if err := os.WriteFile(run.Path(name), []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if _, ok := journal.Result(candidate); ok != (exit == "0\n") {
			t.Errorf("with the exit file %q, finished is %v", exit, ok)
		}
	}

	namesake := proto.CloneOf(study)
	namesake.CreateTime = timestamppb.Now()
	if _, ok := openJournal(t, root, namesake).Result(candidate); ok {
		t.Error("a new study of the same name inherited a result")
	}
}

func TestAWorkerIsDeadOnlyOnceItsLockIsFree(t *testing.T) {
	journal := openJournal(t, t.TempDir(), study)
	me, other := journal.NewWorker(), journal.NewWorker()
	defer me.Close(false)
	for _, name := range []string{me.Name, other.Name, "ask", "run@elsewhere:1:a", me.machine + "unknown"} {
		if me.IsDead(name) {
			t.Errorf("%s was taken for dead", name)
		}
	}
	other.Close(true)
	if !me.IsDead(other.Name) {
		t.Error("a worker that is gone was taken for alive")
	}
}
