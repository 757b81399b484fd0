package match_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
)

func square() *stagetest.Study { return stagetest.New(stagetest.Cube(21, 2)) }

func allCells(s *stagetest.Study) []space.Cell { return s.Plan.Space.Cells(0, s.Plan.Space.Size()) }

func TestOddsAreThoseOfTheNormalBeliefs(t *testing.T) {
	for _, lenient := range []bool{false, true} {
		s := square().Kriged()
		s.Criterion.Lenient = lenient
		fit := s.Fit(stagetest.Hill, s.Spread(8)...)
		a, doubtful := s.Ask(fit), 0
		for _, c := range a.Judge(allCells(s)) {
			if c.Closed() != (a.Record(c.Cell) != nil) {
				t.Fatalf("%v: closed is %v", c.Cell, c.Closed())
			} else if c.Closed() {
				continue
			}
			above := func(k int, value float64) float64 {
				belief := fit.Emulators[k].Posterior.Predict([]space.Point{c.Point}).At(0)
				return dist.Phi((belief.Mean() - fit.Emulators[k].Warp.Apply(value)) / belief.SD())
			}
			better, safe := above(0, a.Best().Means["catch"]), 1-above(1, 0.05)
			want := map[bool]float64{false: better * safe, true: min(better, safe)}[lenient]
			if math.Abs(c.Better-better)+math.Abs(c.Safe-safe)+math.Abs(c.Plausibility-want) > 1e-3 {
				t.Fatalf("%+v, want the chances %v and %v, and the plausibility %v", c, better, safe, want)
			}
			if min(better, safe)-better*safe > 0.01 {
				doubtful++
			}
		}
		if doubtful == 0 {
			t.Error("no cell tells the two criteria apart")
		}
	}
}

func TestFantasiesAgreeWithTheOddsAndKeepNeighboursTogether(t *testing.T) {
	s := square().Kriged()
	a := s.Ask(s.Fit(stagetest.Hill, s.Spread(8)...))
	contenders := stagetest.Must(a.Survey(t.Context())).Plausible
	doubtful := contenders[slices.IndexFunc(contenders, func(c match.Contender) bool { return c.Both() > 0.2 && c.Both() < 0.8 })]
	twin := space.Point{doubtful.Point[0] + 1e-4, doubtful.Point[1]}
	points := append(match.PointsOf(contenders), doubtful.Point, twin)
	fantasies := stagetest.Must(a.Goal().Fantasize(t.Context(), points, 8000, rand.New(rand.NewPCG(1, 2))))
	for i, c := range contenders {
		gains := fantasies.Gains[i]
		share := match.Fantasies{Gains: [][]float64{gains}, Count: fantasies.Count}.ChancesFrom()[0]
		if mean, sd := stat.MeanStdDev(gains, nil); math.Abs(share-c.Both()) > 0.025 || math.Abs(mean-math.Exp(c.Merit())) > 0.05*sd {
			t.Errorf("%v gains in a share of %v, and %v on average, want %v and %v", c.Cell, share, mean, c.Both(), math.Exp(c.Merit()))
		}
	}
	if either := fantasies.ChancesFrom()[len(contenders)]; math.Abs(either-doubtful.Both()) > 0.025 {
		t.Errorf("one of two twins gains with the chance %v, and each with %v", either, doubtful.Both())
	}
}

func TestChancesFromCountAFantasyOnce(t *testing.T) {
	x := match.Fantasies{Gains: [][]float64{{1, 1, 0, 0}, {0, 2, 3, 0}, {0, 0, 1, 0}}, Count: 4}
	if got := x.ChancesFrom(); !slices.Equal(got, []float64{0.75, 0.5, 0.25}) {
		t.Errorf("the chances are %v", got)
	}
}
