package space

import (
	"math"
	"reflect"
	"slices"
	"testing"
)

func mixedSteps() *Space {
	return New([]Axis{Stepped(10, 30, 10), Listed([]float64{7}), Listed([]float64{0, 1, 4})})
}

func TestCellsAreNumberedWithTheLastAxisFastest(t *testing.T) {
	s := mixedSteps()
	if got, want := s.Cells(2, 5), []Cell{{10, 7, 4}, {20, 7, 0}, {20, 7, 1}}; s.Size() != 9 || !reflect.DeepEqual(got, want) {
		t.Errorf("of %d cells, those from 2 are %v", s.Size(), got)
	}
}

func TestAPointIsInTheUnitCubeAndLeavesOutFixedParameters(t *testing.T) {
	s := mixedSteps()
	if got := s.Point(Cell{20, 7, 1}); !slices.Equal(got, Point{0.5, 0.25}) {
		t.Errorf("the point is %v", got)
	}
	if got := s.Nearest(Point{0.7, 1.3}); !slices.Equal(got, Cell{20, 7, 4}) {
		t.Errorf("the nearest cell is %v", got)
	}
	if got := s.Unscale([]float64{0.5, 2}); !slices.Equal(got, []float64{10, 0, 8}) {
		t.Errorf("the lengths are %v", got)
	}
	if got := s.UnevenLevels(); !reflect.DeepEqual(got, [][]float64{nil, {0, 0.25, 1}}) {
		t.Errorf("the uneven levels are %v", got)
	}
}

func TestStepsCountLevelsAndNotDistance(t *testing.T) {
	if got := mixedSteps().Steps(Cell{10, 7, 4}, Cell{30, 7, 1}); got != 3 {
		t.Errorf("%d steps", got)
	}
	if got := New([]Axis{{Min: 0, Max: 1}}).Steps(Cell{0}, Cell{0}); got != math.MaxInt {
		t.Errorf("%d steps in a continuous space", got)
	}
}

func TestARaggedSpaceHasOnlyItsPoints(t *testing.T) {
	s, err := Build([]Parameter{{Name: "x"}, {Name: "y"}}, []Cell{{1, 0}, {0, 0}, {0.30000000000000004, 1}})
	if err != nil {
		t.Fatal(err)
	}
	if got := s.Cells(0, s.Size()); !reflect.DeepEqual(got, []Cell{{0, 0}, {0.3, 1}, {1, 0}}) {
		t.Errorf("the cells are %v", got)
	}
	if got := s.Nearest(Point{1, 1}); !slices.Equal(got, Cell{0.3, 1}) {
		t.Errorf("nearest to a missing corner is %v", got)
	}
	if cell, err := s.Locate([]float64{1, 1}); err == nil {
		t.Errorf("the missing corner is located at %v", cell)
	}
	if _, err := s.Place([]float64{1, 0.5}); err != nil {
		t.Errorf("a place between the points is refused: %v", err)
	}
}
