package batch

import (
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/acquire"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
)

var usual = Options{ConstraintDraws: 7, ObjectiveQuantiles: 5}

// A scene is a study of Hill after some runs.
type scene struct {
	*stagetest.Study
	fit    *emulate.Fit
	answer *match.Answer
}

func after(s *stagetest.Study, cells ...space.Cell) scene {
	fit := s.Fit(stagetest.Hill, cells...)
	return scene{s, fit, s.Ask(fit)}
}

func afterDesign(levels int) scene {
	s := stagetest.New(stagetest.Cube(levels, 2))
	return after(s, s.Plan.Design().Cells...)
}

func (s scene) next(t *testing.T, selector Selector, pending []space.Cell, n int, open ...*match.Answer) []space.Cell {
	t.Helper()
	if len(open) == 0 {
		open = []*match.Answer{s.answer}
	}
	p := Plan{Selector: selector, Design: s.Plan.Design, InitialSize: s.Plan.InitialSize, Random: s.Plan.Random}
	return stagetest.Must(p.Next(t.Context(), s.fit, open, slices.SortedFunc(slices.Values(pending), slices.Compare), n))
}

func (s scene) round(t *testing.T, pending ...space.Cell) Round {
	t.Helper()
	return stagetest.Must(newRound(t.Context(), s.fit, s.answer, pending))
}

func TestEverySelectorTakesPlausibleCellsThatAreNotPending(t *testing.T) {
	for _, levels := range []int{41, 0} {
		s := afterDesign(levels)
		v := s.round(t).Survey
		pending := match.CellsOf(v.Plausible[:2])
		for i, selector := range []Selector{EI(usual), AEI(usual), KG(usual), CKG(usual), QEI(usual), Random(usual)} {
			cells := s.next(t, selector, pending, 3)
			if len(cells) != 3 || len(space.Distinct(slices.Concat(cells, pending))) != 5 || len(list.Filter(s.answer.Judge(cells), v.Admits)) != 3 {
				t.Errorf("%d levels, selector %d: %v beside %v", levels, i, cells, pending)
			}
		}
	}
}

func TestTheFirstDesignIsFinishedBeforeAnythingIsChosen(t *testing.T) {
	s := stagetest.New(stagetest.Cube(21, 2))
	design := s.Plan.Design().Cells
	cells := slices.Concat(design[:5], after(s, design[:3]...).next(t, QEI(usual), design[3:5], 3))
	if len(cells) != 8 || len(space.Distinct(slices.Concat(cells, design))) != 8 {
		t.Errorf("%v, want %v", cells, design)
	}
}

func TestRunsOnOneEdgeAreFollowedByTheRestOfTheDesign(t *testing.T) {
	s := stagetest.New(stagetest.Cube(21, 2))
	cells := after(s, s.Plan.Space.Cells(0, 21)...).next(t, QEI(usual), nil, 3)
	if len(cells) != 3 || len(space.Distinct(slices.Concat(cells, s.Plan.Design().Cells))) != 8 {
		t.Errorf("%v are not of the design %v", cells, s.Plan.Design().Cells)
	}
}

func TestClustersStartWithTheBestScoreAndSpreadOut(t *testing.T) {
	s := afterDesign(41)
	r := s.round(t)
	scores := stagetest.Must(EI(usual).Scorer(t.Context(), r)).Scores(r.Survey.Plausible)
	order := make([]int, len(scores))
	floats.Argsort(scores, order)
	top := list.Pick(r.Survey.Plausible, order[len(order)-4:])
	extent := func(contenders []match.Contender) (widest float64) {
		for i := range 16 {
			widest = max(widest, space.Distance(contenders[i/4].Point, contenders[i%4].Point))
		}
		return widest
	}
	if got := s.answer.Judge(s.next(t, EI(usual), nil, 4)); !slices.Equal(got[0].Cell, top[3].Cell) || extent(got) < 2*extent(top) {
		t.Errorf("the batch is %v, and the best scores are at %v", match.CellsOf(got), match.CellsOf(top))
	}
}

func TestEIIsWeighedBySafetyUnlessItIsThePublishedOne(t *testing.T) {
	s := afterDesign(21)
	r := s.round(t)
	goal, free := r.Goal(), r.Survey.Plausible
	forecast := goal.Better.Posterior.Predict(match.PointsOf(free))
	plain := stagetest.Must(EI(Options{Unweighted: true, Xi: 0.05}).Scorer(t.Context(), r)).Scores(free)
	for i, score := range stagetest.Must(EI(usual).Scorer(t.Context(), r)).Scores(free) {
		got, want := []float64{score, plain[i]}, []float64{free[i].Merit(), acquire.LogEI(forecast.At(i), goal.Better.Lo+0.05)}
		if !floats.EqualApprox(got, want, 1e-9) {
			t.Fatalf("%v scores %v, want %v", free[i].Cell, got, want)
		}
	}
}

func TestAPendingCellLowersTheScoreBesideIt(t *testing.T) {
	s := afterDesign(201)
	cell := s.round(t).Survey.Plausible[0].Cell
	beside := s.answer.Judge([]space.Cell{{cell[0] - 0.005, cell[1]}})
	for i, selector := range []Selector{EI(usual), CKG(usual)} {
		alone := stagetest.Must(selector.Scorer(t.Context(), s.round(t))).Scores(beside)[0]
		if shadowed := stagetest.Must(selector.Scorer(t.Context(), s.round(t, cell))).Scores(beside)[0]; shadowed > alone-0.5 {
			t.Errorf("selector %d: the log score goes from %v to %v", i, alone, shadowed)
		}
	}
}

func TestALongShotIsLikelierToWaitWhereWaitingIsCheap(t *testing.T) {
	got := []float64{longShot(0.03, 8, 0), longShot(0.03, 2, 0), longShot(0.03, 16, 0), longShot(0.03, 1, 7)}
	if want := []float64{0.03, 0.03, 0.0075, 0.105}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("long shots are under %v, want %v", got, want)
	}
}

func TestQEIDoesNotDoubleWhatIsPending(t *testing.T) {
	s := afterDesign(101)
	first := s.next(t, QEI(usual), nil, 1)
	if second := s.next(t, QEI(usual), first, 1); len(second) != 1 || space.Distance(space.Point(first[0]), space.Point(second[0])) < 0.03 {
		t.Errorf("%v beside %v", second, first)
	}
}

// besideAll makes every cell a neighbour of the incumbent.
type besideAll struct{ Question }

func (besideAll) Beside(space.Cell) bool { return true }

func TestQEILeavesLongShotsForLaterUnlessTheyAreBesideTheIncumbent(t *testing.T) {
	r := afterDesign(21).round(t)
	free := slices.Concat(r.Survey.Plausible[:1], r.Survey.Unlikely[len(r.Survey.Unlikely)-3:])
	far := stagetest.Must(QEI(usual).Select(t.Context(), r, free, 3))
	r.Question = besideAll{r.Question}
	if near := stagetest.Must(QEI(usual).Select(t.Context(), r, free, 3)); len(far) != 1 || len(near) != 3 {
		t.Errorf("with long shots the batch is %v, and %v if they are neighbours", far, near)
	}
}

func TestOpenQuestionsShareABatch(t *testing.T) {
	s := afterDesign(41)
	questions := stagetest.Must(s.Question().UnderLimits(1, []float64{0.01, 0.3}))
	open := list.Map(questions, func(q match.Question) *match.Answer { return match.Ask(s.fit, q, s.Criterion) })
	cells := s.next(t, EI(usual), nil, 6, open...)
	for i, a := range open {
		if served := list.Filter(a.Judge(cells), stagetest.Must(a.Survey(t.Context())).Admits); len(cells) != 6 || len(served) < 2 {
			t.Errorf("of %v, only %v serve question %d", cells, match.CellsOf(served), i)
		}
	}
}

func TestOnlyNoisyCellsAreRepeatedAndTheLeastRepeatedFirst(t *testing.T) {
	a, b := space.Cell{0}, space.Cell{1}
	v := &match.Survey{Plausible: []match.Contender{{Cell: a}, {Cell: b}}}
	for name, c := range map[string]struct {
		pending []space.Cell
		noisy   bool
		want    []space.Cell
	}{
		"one pending":        {[]space.Cell{a}, true, []space.Cell{b}},
		"both, and exact":    {[]space.Cell{a, b}, false, []space.Cell{}},
		"one of them twice":  {[]space.Cell{a, b, b}, true, []space.Cell{a}},
		"four times already": {slices.Repeat([]space.Cell{a, b}, 4), true, []space.Cell{}},
	} {
		if got := match.CellsOf(available(v, c.pending, c.noisy)); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: %v are available, want %v", name, got, c.want)
		}
	}
}

func TestRefiningRaisesEachScoreAndKeepsCellsApart(t *testing.T) {
	r := afterDesign(0).round(t)
	scorer, starts := stagetest.Must(EI(usual).Scorer(t.Context(), r)), r.Survey.Plausible[20:22]
	refined := r.Judge(stagetest.Must(refine(t.Context(), r, scorer, match.CellsOf(starts))))
	before, gap := scorer.Scores(starts), space.Distance(starts[0].Point, starts[1].Point)
	for i, score := range scorer.Scores(refined) {
		if moved := space.Distance(starts[i].Point, refined[i].Point); score <= before[i] || moved >= gap/2 {
			t.Errorf("cell %d moved %v of %v, and its score from %v to %v", i, moved, gap, before[i], score)
		}
	}
}
