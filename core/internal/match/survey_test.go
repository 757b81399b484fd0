package match_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
)

func surveyOf(t *testing.T, a *match.Answer) *match.Survey {
	t.Helper()
	return stagetest.Must(a.Survey(t.Context()))
}

// rough is Hill with differences from cell to cell that no emulator can foresee.
func rough(c space.Cell) map[string]float64 {
	m := stagetest.Hill(c)
	m["catch"] += 0.5 * math.Sin(1e4*c[0]*(c[1]+1))
	return m
}

// rounds returns the answers of a search that runs the two cells of the highest merit in each round.
func rounds(t *testing.T, s *stagetest.Study, simulate stagetest.Simulator) (answers []*match.Answer) {
	t.Helper()
	for cells := s.Spread(12); len(cells) < 100; {
		a := s.Ask(s.Fit(simulate, cells...))
		if answers = append(answers, a); surveyOf(t, a).Count == 0 {
			return answers
		}
		cells = append(cells, match.CellsOf(list.Head(surveyOf(t, a).Plausible, 2))...)
	}
	t.Fatal("the search does not stop")
	return nil
}

func TestWithoutACertaintyThePlausibleCellsAreThoseAboveTheThreshold(t *testing.T) {
	s := square()
	s.Criterion.Certainty = 0
	for _, a := range rounds(t, s, rough) {
		v := surveyOf(t, a)
		want := list.Filter(a.Judge(allCells(s)), func(c match.Contender) bool { return c.Both() > 0.03 })
		if v.Count != len(want) || len(v.Plausible) != len(want) || slices.ContainsFunc(v.Plausible, func(c match.Contender) bool { return c.Both() <= 0.03 }) {
			t.Errorf("a count of %d with %d cells, want %d", v.Count, len(v.Plausible), len(want))
		}
		for i := 1; i < len(v.Plausible); i++ {
			if v.Plausible[i].Merit() > v.Plausible[i-1].Merit()+1e-5 {
				t.Fatalf("cell %d has more merit than the one before", i)
			}
		}
		if open := stagetest.Must(match.Open(t.Context(), []*match.Answer{a})); len(open) != min(v.Count, 1) {
			t.Errorf("%d questions are open with %d plausible cells", len(open), v.Count)
		}
	}
}

func TestCellsThatAreUnlikelyOneByOneAreRunForTheCertainty(t *testing.T) {
	s := stagetest.New(stagetest.Cube(41, 2))
	s.Criterion.Threshold, s.Criterion.Certainty = 0.05, 0.95
	answers, promoted := rounds(t, s, rough), 0
	for _, a := range answers {
		promoted += len(list.Filter(surveyOf(t, a).Plausible, func(c match.Contender) bool { return c.Both() < 0.05 }))
	}
	if left := stagetest.Must(answers[len(answers)-1].ChanceOfBetter(t.Context())); left > 0.05 || promoted == 0 {
		t.Errorf("it ends with a chance of %v, after %d unlikely cells were plausible", left, promoted)
	}
}

func TestTheChanceOfBetterIsThatOfAllCellsTogether(t *testing.T) {
	s, telling := square(), 0
	for _, a := range rounds(t, s, rough) {
		contenders := list.Filter(a.Judge(allCells(s)), func(c match.Contender) bool { return c.Both() > 1e-4 })
		if len(contenders) == 0 {
			continue
		}
		match.SortByChance(contenders)
		want := stagetest.Must(a.Goal().Fantasize(t.Context(), match.PointsOf(contenders), 4000, rand.New(rand.NewPCG(1, 2)))).ChancesFrom()[0]
		if got := stagetest.Must(a.ChanceOfBetter(t.Context())); math.Abs(got-want) > 0.06 {
			t.Errorf("the chance is %v, and %v from draws of every cell", got, want)
		}
		if want > contenders[0].Both()+0.1 && want < 0.9 {
			telling++
		}
	}
	if telling == 0 {
		t.Error("in no round does the chance differ from both the largest single one and 1")
	}
}

func TestNoCellIsRuledOutTooEarly(t *testing.T) {
	s := square()
	if got := surveyOf(t, s.Ask(s.Fit(stagetest.Hill))).Count; got != 441 {
		t.Errorf("%d cells are plausible before any run", got)
	}
	if got := surveyOf(t, s.Ask(s.Fit(stagetest.Hill, s.Spread(5)...))).Count; got != 436 {
		t.Errorf("%d cells are plausible after 5 runs", got)
	}
}

func TestWhileNothingIsSafeTheSearchGoesDownhill(t *testing.T) {
	s := square()
	s.Plan.Metrics[1].Focus.Hi = 1e-7
	answers := rounds(t, s, stagetest.Hill)
	if a := answers[len(answers)-1]; len(a.Safe()) > 0 || !slices.Equal(a.Leader().Cell, space.Cell{0, 1}) {
		t.Errorf("it ends at %v, with %d safe cells", a.Leader().Cell, len(a.Safe()))
	}
}

func TestCellsBehindFailuresAreWrittenOff(t *testing.T) {
	s := square()
	s.Plan.Metrics = s.Plan.Metrics[:1]
	a := s.Ask(s.Fit(stagetest.FailsBeyond(0.5), s.Spread(40)...))
	for _, c := range a.Judge([]space.Cell{{0.9, 0.45}, {0.4, 0.45}}) {
		if c.Closed() != (c.Cell[0] > 0.5) {
			t.Errorf("%+v", c)
		}
	}
}

func TestANoisyCellAtTheLimitIsPlausibleUntilItIsSettled(t *testing.T) {
	for repeats, want := range map[int]bool{0: true, 40: false} {
		s := line()
		s.Plan.Metrics[1].Noisy, s.Plan.Metrics[1].NoiseSD, s.Plan.Metrics[1].Focus.Hi = true, 0.004, 0.0498
		a := s.Ask(s.Fit(ramp, append(allCells(s), slices.Repeat([]space.Cell{{0.5}}, repeats)...)...))
		if c := a.Judge([]space.Cell{{0.5}})[0]; surveyOf(t, a).Admits(c) != want || a.Best().Cell[0] != 0.4 || c.Both() < 0.2 {
			t.Errorf("after %d repeats it is %+v, and the incumbent %v", repeats, c, a.Best().Cell)
		}
	}
}

func TestTheLeaderIsRepeatedWhileNoiseIsUnmeasured(t *testing.T) {
	s := line()
	s.Plan.Metrics[0].Noisy = true
	a := s.Ask(s.Fit(ramp, allCells(s)...))
	if got := match.CellsOf(surveyOf(t, a).Plausible); len(got) != 1 || got[0][0] != 0.5 {
		t.Errorf("the plausible cells are %v", got)
	}
}

func TestEvenALeaderWithNoRivalIsRepeatedWhileNoiseIsUnmeasured(t *testing.T) {
	s := line()
	s.Plan.Metrics[0].Noisy, s.Criterion.Tolerance = true, new(1e3)
	if v := surveyOf(t, s.Ask(s.Fit(ramp, allCells(s)...))); v.Count != 1 {
		t.Errorf("%d cells are plausible", v.Count)
	}
}

// So low a certainty adds no cell by itself, so the neighbours' rule is all that can.
func TestUnderTheLenientRuleTheIncumbentsNeighboursAreHeldToATenthOfTheThreshold(t *testing.T) {
	s := square()
	s.Criterion.Threshold, s.Criterion.Certainty, s.Criterion.Lenient = 0.1, 0.01, true
	seen := map[bool]int{}
	for _, a := range rounds(t, s, rough) {
		v := surveyOf(t, a)
		for _, c := range a.Judge(allCells(s)) {
			if v.Count < 32 && c.Plausibility > 0.01 && c.Plausibility <= 0.1 && c.Both() > 0.001 {
				beside := space.Distance(c.Point, a.Best().Point) < 0.051
				if seen[beside]++; v.Admits(c) != beside {
					t.Errorf("%v, with the chance %v and the incumbent at %v: plausible is %v", c.Cell, c.Both(), a.Best().Cell, v.Admits(c))
				}
			}
		}
	}
	if seen[true] == 0 || seen[false] == 0 {
		t.Errorf("only %d neighbours and %d other cells had such a chance", seen[true], seen[false])
	}
}
