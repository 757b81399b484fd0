package batch

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/acquire"
	"github.com/leadline-opt/leadline/core/internal/dist"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/gp"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
)

func ripple(c space.Cell) map[string]float64 {
	x, y := c[0], c[1]
	return map[string]float64{"catch": math.Sin(5*x) + math.Cos(4*y+x), "risk": math.Sin(3*x + 4*y), "effort": math.Cos(6*x) * y}
}

// coarse is a study of 25 cells with a limit on risk, and any further metrics.
func coarse(maxRisk float64, more ...emulate.Metric) *stagetest.Study {
	s := stagetest.New(stagetest.Cube(5, 2))
	s.Plan.Metrics[1].Focus.Hi = maxRisk
	s.Plan.Metrics = append(s.Plan.Metrics, more...)
	s.Criterion.Threshold, s.Criterion.Certainty, s.Criterion.Lenient = 1e-4, 0, true
	return s.Kriged()
}

var (
	scattered = []space.Cell{{0, 0.25}, {0.25, 1}, {0.25, 0.5}, {0.5, 0}, {0.5, 0.75}, {0.75, 0.25}, {1, 0.5}, {0.75, 1}}
	untried   = []space.Cell{{0.25, 0}, {0, 0}, {0.25, 0.25}, {0.5, 1}, {1, 0}}
	published = Options{Unweighted: true, ConstraintDraws: 7, ObjectiveQuantiles: 5}
)

// conditioned fits an emulator anew, with the outcome z of a run at the point added to its data.
func conditioned(e *emulate.Emulator, point space.Point, z float64) *gp.Mixture {
	m, now := e.Posterior.Members[0], e.Posterior.Predict([]space.Point{point}).At(0)
	data := gp.Data{X: append(emulate.PointsOf(e.Records), point)}
	for _, r := range e.Records {
		data.Y = append(data.Y, e.Warp.Apply(r.Means[e.Name]))
	}
	data.Y = append(data.Y, now.Mean()+z*math.Hypot(now.SD(), e.NoiseAt(point)))
	if e.Noisy {
		for _, x := range data.X {
			data.Known = append(data.Known, math.Pow(e.NoiseAt(x), 2))
		}
	}
	return gp.Single(stagetest.Must(gp.Fit(data, m.Trend, m.Settings)))
}

func TestCKGMatchesConditioningAnew(t *testing.T) {
	noisy := coarse(0.5, emulate.Metric{Name: "effort", Focus: emulate.Range{Lo: -0.4, Hi: 0.3}})
	for k, sd := range []float64{0.2, 0.1} {
		noisy.Plan.Metrics[k].Noisy, noisy.Plan.Metrics[k].NoiseSD = true, sd
	}
	for _, s := range []*stagetest.Study{coarse(0.5), noisy} {
		fit, options := s.Fit(ripple, scattered...), published
		a, constraints := s.Ask(fit), len(s.Plan.Metrics)-1
		options.ConstraintDraws *= constraints
		r, scores := stagetest.Must(a.Recommend(t.Context())), stagetest.Must(Plan{Selector: CKG(options)}.Scores(t.Context(), fit, a, untried))
		points := fit.Space.Points(append([]space.Cell{r.Cell}, fit.Space.Cells(0, 25)...))
		for i, point := range fit.Space.Points(untried) {
			var want float64
			for _, o := range acquire.Outcomes(options.ConstraintDraws, constraints, fit.Random.For(random.Knowledge)) {
				safe := slices.Repeat([]float64{1}, len(points))
				for c, bounds := range a.Goal().Safe {
					after := conditioned(fit.Emulators[c+1], point, o.Z[c]).Predict(points)
					for j := range safe {
						safe[j] *= after.At(j).Between(bounds.Lo, bounds.Hi)
					}
				}
				const step = 0.05
				for z := -6.0; z < 6; z += step {
					after, utility := conditioned(fit.Emulators[0], point, z).Predict(points), make([]float64, len(points))
					for j := range utility {
						utility[j] = after.At(j).Mean()*safe[j] + r.Penalty*(1-safe[j])
					}
					want += o.Weight * step * dist.Density(z) * (floats.Max(utility) - utility[0])
				}
			}
			if scores[i] < 0 || math.Abs(scores[i]-want) > 2e-5+1e-3*want {
				t.Errorf("%d constraints: cKG%v = %v, brute force gives %v", constraints, untried[i], scores[i], want)
			}
		}
		if floats.Max(scores) < 0.01 {
			t.Errorf("the scores %v are too small to tell anything", scores)
		}
	}
}

func scoresOf(t *testing.T, s *stagetest.Study, selector Selector, simulate stagetest.Simulator) []float64 {
	t.Helper()
	fit := s.Fit(simulate, scattered...)
	return stagetest.Must(Plan{Selector: selector}.Scores(t.Context(), fit, s.Ask(fit), untried))
}

func TestCKGIsKGWhereAllIsSafe(t *testing.T) {
	s := coarse(1000)
	if ckg, kg := scoresOf(t, s, CKG(published), ripple), scoresOf(t, s, KG(published), ripple); !floats.EqualApprox(ckg, kg, 1e-8) || floats.Max(kg) < 0.01 {
		t.Errorf("cKG %v, KG %v", ckg, kg)
	}
}

func TestCKGIgnoresAShiftOfTheObjective(t *testing.T) {
	s := coarse(0.5)
	shifted := scoresOf(t, s, CKG(published), func(c space.Cell) map[string]float64 {
		m := ripple(c)
		m["catch"] -= 1000
		return m
	})
	if plain := scoresOf(t, s, CKG(published), ripple); !floats.EqualApprox(plain, shifted, 1e-6) {
		t.Errorf("cKG %v became %v", plain, shifted)
	}
}

// A matrix of 100,000 cells by as many would take 80 GB.
func TestKnowledgeGradientsOnALargeGridBuildNoSquareMatrix(t *testing.T) {
	s := stagetest.New(stagetest.Cube(317, 2))
	s.Plan.Estimator, s.Criterion = emulate.MaximumLikelihood{}, coarse(0).Criterion
	fit := s.Fit(func(c space.Cell) map[string]float64 {
		m := stagetest.Hill(c)
		m["catch"] += 3 * math.Sin(10*c[0]+7*c[1])
		return m
	}, s.Spread(10)...)
	r := stagetest.Must(newRound(t.Context(), fit, s.Ask(fit), nil))
	for _, selector := range []Selector{KG(published), CKG(published)} {
		k, ok := stagetest.Must(selector.Scorer(t.Context(), r)).(*knowledge)
		if !ok {
			t.Fatal("the scorer is no knowledge gradient")
		}
		if r.Survey.Count < 10*maxTargets || len(k.targets) > maxTargets+safeTargets+1 || k.rule.Quantiles == nil {
			t.Errorf("%d plausible cells make %d targets, with the quantiles %v", r.Survey.Count, len(k.targets), k.rule.Quantiles)
		}
		if cells := stagetest.Must(selector.Select(t.Context(), r, r.Survey.Plausible, 8)); len(cells) != 8 || len(space.Distinct(cells)) != 8 {
			t.Errorf("a batch of 8 is %v", cells)
		}
	}
}
