package cli

import (
	"strings"
	"testing"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

func TestAShortRowKeepsTheColumnsAligned(t *testing.T) {
	var out strings.Builder
	if err := printColumns(&out, [][]string{{}, {"rule", "model", "chance"}, {"fresh"}, {"A", "b", "1%"}}); err != nil {
		t.Fatal(err)
	}
	if want := "\nrule   model  chance\nfresh\nA      b      1%\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}

func TestAnAnswersChanceNeverClaimsCertainty(t *testing.T) {
	answer := &leadlinev1.Answer{State: leadlinev1.State_STATE_SEARCHING, Best: &leadlinev1.SimulatedCell{}, ChanceOfBetter: 1}
	if got := sureness(&leadlinev1.Study{}, answer); got != "over 99.9%, not settled" {
		t.Errorf("got %q", got)
	}
}

func TestTheLastErrorIsShownWithoutAFailedCell(t *testing.T) {
	var out strings.Builder
	if err := printAnswer(&out, &leadlinev1.Study{}, &leadlinev1.Result{LastError: "no such\nfile"}, false); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(out.String(), `Last error: "no such file"`) {
		t.Errorf("got %q", &out)
	}
}
