package questions

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

// randomStudy has three variants under two or three models on a small grid, and asks a random
// combination of questions. Its cells are variant, model, F and B.
func randomStudy(seed uint64) study {
	rng := rand.New(rand.NewPCG(seed, 7))
	draw := func(lo, hi float64) (values [3]float64) {
		for i := range values {
			values[i] = lo + (hi-lo)*rng.Float64()
		}
		return values
	}
	peak, height, caution, yield, danger := draw(0.4, 0.9), draw(90, 110), draw(-0.5, 0.5), draw(0.7, 1.2), draw(-1, 1.5)
	models := []string{"base", "poor", "rich"}[:2+rng.IntN(2)]
	s := study{name: fmt.Sprint(seed), Problem: usual(
		labelled("variant", "A", "B", "C"), labelled("model", models...), stepped("F", 0, 1, 0.125), stepped("B", 0, 1, 0.5),
	)}
	s.simulate = func(c core.Cell, futures int) metrics {
		v, m, f, b := int(c[0]), int(c[1]), c[2], c[3]
		var sampling float64
		if futures > 0 {
			sampling = math.Sin(3*f+b+float64(m)) * math.Sqrt(1/float64(futures)-1.0/allFutures)
		}
		return metrics{
			"catch": yield[m] * (height[v] - 60*(f-peak[v])*(f-peak[v]) - 4*b) * (1 + 0.2*sampling),
			"risk":  0.05 * math.Exp(5*(f-0.5)-b+caution[v]+danger[m]+3*sampling),
			"iav":   0.1 + 0.1*f + 0.07*b + 0.02*caution[v],
		}
	}
	ask := func(name string) bool {
		yes := rng.IntN(2) == 0
		if yes {
			s.name += " " + name
		}
		return yes
	}
	if ask("across") {
		if s.Across = (&core.Across{Parameter: "model"}); ask("on average") {
			s.Across.Safe = core.SafeOnAverage
		}
		if ask("weighted") {
			s.Across.Weights = map[string]float64{}
			for i, model := range models {
				s.Across.Weights[model] = float64(1 + 2*i)
			}
		}
	}
	if ask("each variant") {
		s.ForEach = []string{"variant"}
	} else if ask("each B") {
		s.ForEach = []string{"B"}
	}
	if ask("risks") {
		s.TradeOff = &core.Limits{Metric: "risk", Limits: []float64{0.002, 0.1}}
	} else if ask("iav") {
		s.TradeOff = &core.Limits{Metric: "iav", Limits: []float64{0.13, 0.2}}
	}
	if ask("condition") {
		s.Conditions = []string{"F <= 0.5 + B"}
	}
	if ask("short") {
		s = s.withShortRuns()
	}
	return s
}

// compareWithBruteForce allows the few misses that a certainty of 95% does, and no unsafe answer.
func compareWithBruteForce(t *testing.T, first, last uint64) {
	var all score
	for seed := first; seed < last; seed++ {
		s := randomStudy(seed)
		one := s.score(t.Context(), 0, 1)
		if one.unsafe > 0 || one.runs > 2*float64(must(core.New(s.Problem, core.Strategy{})).CellCount()) {
			t.Errorf("study %s: %v", s.name, one)
		} else if one.right < one.answers {
			t.Logf("study %s: %v", s.name, one)
		}
		all = all.plus(one)
	}
	if t.Log(all); all.right < 0.95*all.answers {
		t.Error("too many answers differ from those of brute force")
	}
}

func TestRandomQuestionsMatchBruteForce(t *testing.T) { compareWithBruteForce(t, 0, 4) }
