package questions

import (
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/core/internal/stagetest"
)

type metrics = map[string]float64

// A study is a problem with its simulator, which returns nil where the model fails. It gets the
// number of futures if the problem has iterations.
type study struct {
	core.Problem
	name       string
	simulate   func(cell core.Cell, futures int) metrics
	checkNoise bool
}

type ending struct {
	core.Result
	core.History
	belief       *core.Belief
	runs, rounds int
	elapsed      float64
}

func must[T any](v T, err error) T { return stagetest.Must(v, err) }

func (s study) search(ctx context.Context, strategy core.Strategy) ending {
	return s.resume(ctx, strategy, core.History{})
}

// resume gives up after 2,000 runs, and then leaves the state at searching.
func (s study) resume(ctx context.Context, strategy core.Strategy, h core.History) ending {
	search, e := must(core.New(s.Problem, strategy)), ending{History: h}
	for ; ; e.rounds++ {
		e.belief = must(search.Fit(ctx, e.History))
		batch := must(e.belief.Suggest(ctx, core.Request{CheckNoise: s.checkNoise}))
		if batch.State != core.StateSearching || e.runs > 2000 {
			e.Result = must(e.belief.Result(ctx, nil))
			return e
		}
		for i, cell := range batch.Cells {
			o := core.Observation{Cell: cell}
			if batch.Iterations != nil {
				o.Iterations = batch.Iterations[i]
			}
			if o.Metrics = s.simulate(cell, o.Iterations); o.Metrics != nil {
				e.Observations = append(e.Observations, o)
			} else {
				e.Failed = append(e.Failed, cell)
			}
		}
		if e.runs += len(batch.Cells); batch.Iterations == nil {
			e.elapsed++
		} else {
			e.elapsed += float64(slices.Max(batch.Iterations)) / float64(s.Iterations.Full)
		}
	}
}

func (s study) axis(name string) int {
	return slices.IndexFunc(s.Parameters, func(p core.Parameter) bool { return p.Name == name })
}

// judge returns the true catch of a rule, or -Inf if it is not safe. A limit of a trade-off replaces
// the bound of its metric.
func (s study) judge(rule core.Cell, limit *float64) float64 {
	full := 0
	if s.Iterations != nil {
		full = s.Iterations.Full
	}
	bounds := map[string]float64{}
	for _, c := range s.Constraints {
		bounds[c.Metric] = *c.Max
	}
	if limit != nil {
		bounds[s.TradeOff.Metric] = *limit
	}
	cells, weights := []core.Cell{rule}, []float64{1}
	if s.Across != nil {
		cells, weights = s.underModels(rule)
	}
	mean := metrics{}
	for k, cell := range cells {
		m := s.simulate(cell, full)
		if m == nil {
			return math.Inf(-1)
		}
		for name, v := range m {
			if most, ok := bounds[name]; ok && v > most && (s.Across == nil || s.Across.Safe != core.SafeOnAverage) {
				return math.Inf(-1)
			}
			mean[name] += weights[k] * v
		}
	}
	for name, most := range bounds {
		if mean[name] > most*(1+1e-12) {
			return math.Inf(-1)
		}
	}
	return mean["catch"]
}

func (s study) underModels(rule core.Cell) (cells []core.Cell, weights []float64) {
	d, total := s.axis(s.Across.Parameter), 0.0
	for k, label := range s.Parameters[d].Labels {
		weight, ok := s.Across.Weights[label]
		if !ok {
			weight = 1
		}
		cells, weights, total = append(cells, slices.Clone(rule)), append(weights, weight), total+weight
		cells[k][d] = float64(k)
	}
	for k := range weights {
		weights[k] /= total
	}
	return cells, weights
}

// bestOf returns the highest true catch among the safe rules of an answer's variant.
func (s study) bestOf(a core.Answer) float64 {
	best := math.Inf(-1)
	for _, cell := range s.cells() {
		within := true
		for name, v := range a.Variant {
			within = within && cell[s.axis(name)] == v
		}
		if within {
			best = max(best, s.judge(cell, a.Limit))
		}
	}
	return best
}

// answers treats a plain study's result as its one answer.
func (e ending) answers() []core.Answer {
	if e.Answers != nil {
		return e.Answers
	}
	return []core.Answer{{State: e.State, Best: e.Best, ChanceOfBetter: e.ChanceOfBetter}}
}

// A score sums over searches, and over their answers.
type score struct {
	searches, runs, rounds, cost, elapsed float64
	answers, right, unsafe, stated        float64
	// worst is the largest share of the best catch that an answer lacked.
	worst float64
}

// score searches with each seed from first up to last.
func (s study) score(ctx context.Context, first, last int) (total score) {
	var truths []float64
	for seed := first; seed < last; seed++ {
		e := s.search(ctx, core.Strategy{Seed: int64(seed)})
		one := score{searches: 1, runs: float64(e.runs), rounds: float64(e.rounds), cost: e.Cost, elapsed: e.elapsed}
		for i, a := range e.answers() {
			if i == len(truths) {
				truths = append(truths, s.bestOf(a))
			}
			found := math.Inf(-1)
			if a.Best != nil {
				if found = s.judge(a.Best.Cell, a.Limit); math.IsInf(found, -1) {
					one.unsafe++
				}
			}
			if one.answers, one.stated = one.answers+1, one.stated+a.ChanceOfBetter; found == truths[i] && a.PlausibleCount == 0 {
				one.right++
			} else if found < truths[i] {
				one.worst = max(one.worst, min(1-found/truths[i], 1))
			}
		}
		total = total.plus(one)
	}
	return total
}

func (s score) plus(o score) score {
	return score{
		s.searches + o.searches, s.runs + o.runs, s.rounds + o.rounds, s.cost + o.cost, s.elapsed + o.elapsed,
		s.answers + o.answers, s.right + o.right, s.unsafe + o.unsafe, s.stated + o.stated, max(s.worst, o.worst),
	}
}
