package report

import (
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/server/internal/report/figure"
)

func TestAFullPageDropsFilesThenItsHeaviestFigures(t *testing.T) {
	var plates []*plate
	for i, panels := range []int{8, 1} {
		panel := figure.Panel{Alt: "axes", X: figure.Span("x", 0, 1), Y: figure.Span("y", 0, 1)}
		plates = append(plates, &plate{Number: i + 1, Figure: figure.Figure{Columns: 2, Panels: slices.Repeat([]figure.Panel{panel}, panels)}})
	}
	panel := len(plates[1].Inline()[0])
	for room, want := range map[int][4]bool{30: {true, true, true, true}, 12: {true, false, true, true}, 9: {true, false, true, false}, 5: {false, false, true, false}} {
		d := draw(plates, room*panel)
		if got := [4]bool{d[1].Panels != nil, d[1].File != "", d[2].Panels != nil, d[2].File != ""}; got != want {
			t.Errorf("with room for %d panels, the heavy figure, its file, the light one and its file are kept %v, want %v", room, got, want)
		}
	}
}

func TestAGrowingStudyKeepsMostOfItsDrawnRounds(t *testing.T) {
	var rounds, before []int
	refits := 0
	for round := 1; round <= 100; round++ {
		rounds = append(rounds, round)
		drawn := roundsToDraw(rounds, 6)
		if len(drawn) > 6 || drawn[0] != 1 || drawn[len(drawn)-1] != round || !slices.IsSorted(drawn) || len(slices.Compact(slices.Clone(drawn))) != len(drawn) {
			t.Fatalf("after %d rounds it draws %v", round, drawn)
		}
		refits += len(filter(drawn[:len(drawn)-1], func(r int) bool { return !slices.Contains(before, r) }))
		before = slices.Clone(drawn)
	}
	if refits > 25 {
		t.Errorf("following 100 rounds takes %d refits", refits)
	}
}
