package section

import (
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
)

func TestAGrowingStudyKeepsMostOfItsDrawnRounds(t *testing.T) {
	var rounds, before []int
	refits := 0
	for round := 1; round <= 100; round++ {
		rounds = append(rounds, round)
		drawn := roundsToDraw(rounds, 6)
		if len(drawn) > 6 || drawn[0] != 1 || drawn[len(drawn)-1] != round || !slices.IsSorted(drawn) || len(slices.Compact(slices.Clone(drawn))) != len(drawn) {
			t.Fatalf("after %d rounds it draws %v", round, drawn)
		}
		refits += len(seq.Filter(drawn[:len(drawn)-1], func(r int) bool { return !slices.Contains(before, r) }))
		before = slices.Clone(drawn)
	}
	if refits > 25 {
		t.Errorf("following 100 rounds takes %d refits", refits)
	}
}
