package verdict_test

import (
	"testing"

	"github.com/leadline-opt/leadline/server/internal/rig"
)

func TestTheProgressLineGoesByTheAnswersThatAreOpen(t *testing.T) {
	r := rig.New(t, rig.Variants+`, "for_each": ["rule"]`)
	rig.Want(t, "the first line", r.Result().GetProgress(), "0 simulations, no answer yet")
	for _, c := range r.Suggest("w", 3).GetCandidates() {
		r.Report(rig.OutcomeOf(c, rig.Stock))
	}
	rig.WantText(t, r.Result().GetProgress(), "3 simulations, 0 of 3 answers settled, 54 plausible cells left")
	r.Drive(rig.Stock)
	rig.WantText(t, r.Result().GetProgress(), "3 of 3 answers settled, 0 plausible cells left, best catch=825 at rule=B F=0.5")
}
