package ledger_test

import (
	"testing"

	"github.com/leadline-opt/leadline/server/internal/rig"
)

func TestAFurtherColumnIsAddedToTheRunsThatAgreeInAllElse(t *testing.T) {
	r := rig.New(t, rig.Line)
	tell(r, "", rig.RowAt(0.2), with(rig.RowAt(0.3), "ssb", 5))
	r.Result()
	rig.Want(t, "the remarks of a trial", tell(r, `, "validate_only": true`, with(rig.RowAt(0.2), "tac", 9)), "0 completed")
	rig.Want(t, "the remarks", tell(r, "", with(rig.RowAt(0.2), "tac", 0.11), with(with(rig.RowAt(0.3), "ssb", 6), "tac", 0.14)), "0 completed, 1 differs, 1 known")
	rig.Want(t, "those of a second telling", tell(r, "", with(rig.RowAt(0.2), "tac", 0.11), with(rig.RowAt(0.3), "tac", 0.14)), "0 known, 1 completed")
	stored := r.Observations()
	rig.Want(t, "the number on record", len(stored), 2)
	rig.Want(t, "the metrics", [3]float64{stored[0].GetMetrics()["tac"], stored[1].GetMetrics()["tac"], stored[1].GetMetrics()["ssb"]}, [3]float64{0.11, 0.14, 5})
	rig.Want(t, "the best cell's", r.Result().GetBest().GetMetrics()["tac"], 0.14)
}

func TestRunsOfTwoLengthsAreRefusedEvenFromTwoTables(t *testing.T) {
	r := rig.New(t, rig.Line)
	tell(r, "", with(rig.RowAt(0.2), "iterations", 1000))
	rig.Want(t, "the remarks", tell(r, `, "validate_only": true`, with(rig.RowAt(0.3), "iterations", 50), with(rig.RowAt(0.4), "iterations", 1000)), "0 refused")
}

func TestARowsLabelMayHaveAnotherCase(t *testing.T) {
	r := rig.New(t, rig.WithLabels("rule", `"plain", "cap", "CAP"`))
	for label, want := range map[string]string{"PLAIN": "", "CAP": "", "Cap": "0 refused"} {
		row := rig.RowAt(0.2)
		row.Labels = map[string]string{"rule": label}
		rig.Want(t, label, tell(r, `, "validate_only": true`, row), want)
	}
}
