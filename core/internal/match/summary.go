package match

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Summary is what the full runs of a rule showed, and what is believed of it.
type Summary struct {
	Rating
	// Metrics is nil, and Runs 0, without a full run.
	Metrics   map[string]float64
	Estimates map[string]emulate.Estimate
	Runs      int
	// Models has the rule under each model, if there are any. Binding is the index of the one that
	// leaves the least room to the limits, and Unbound says that all leave the same.
	Models  []Summary
	Binding int
	Unbound bool
}

// Summarize returns the summary of each rule.
func (a *Answer) Summarize(rules []space.Cell) []Summary {
	summaries, estimates := make([]Summary, len(rules)), a.Estimates(rules)
	for i, rating := range a.Rate(rules) {
		s := &summaries[i]
		s.Rating, s.Estimates = a.despiteSharedErrors(rating), estimates[i]
		if a.Models != nil {
			a.summarizeModels(s)
		} else if r := a.Record(s.Cell); r != nil {
			s.Metrics, s.Runs = maps.Clone(r.Means), len(r.Runs)
		}
	}
	return summaries
}

// summarizeModels takes a rule's metrics from the models under which it has been run.
func (a *Answer) summarizeModels(s *Summary) {
	s.Models = a.cells.Summarize(a.CellsOfRule(s.Cell))
	excesses := list.Map(s.Models, func(under Summary) float64 {
		most := math.Inf(-1)
		for _, m := range a.metrics[1:] {
			if !m.Target {
				most = max(most, excess(m.condition().Range, m.Warp.Apply(under.Estimates[m.Name].Median)))
			}
		}
		return most
	})
	s.Binding, s.Unbound = floats.MaxIdx(excesses), len(excesses) > 1 && slices.Min(excesses) == slices.Max(excesses)
	values, weights := map[string][]float64{}, map[string][]float64{}
	for k, under := range s.Models {
		s.Runs += under.Runs
		for name, v := range under.Metrics {
			// The least weight gives a mean to a rule that has run only under models of none.
			values[name], weights[name] = append(values[name], v), append(weights[name], max(a.Models.Weights[k], 1e-300))
		}
	}
	if s.Runs > 0 {
		s.Metrics = map[string]float64{}
	}
	for name, v := range values {
		run, metric := Models{Weights: weights[name], OnAverage: true}, a.metrics[0]
		floats.Scale(1/floats.Sum(run.Weights), run.Weights)
		if k := slices.IndexFunc(a.metrics, func(m Metric) bool { return m.Name == name }); k >= 0 {
			run.OnAverage, metric = a.Models.OnAverage, a.metrics[k]
		}
		s.Metrics[name] = run.combine(metric, v)
	}
}

// Leaders returns up to n rules that have a full run under some model: the incumbent, and then
// those whose objective is nearest to its, whether they are safe or not.
func (a *Answer) Leaders(n int) []space.Cell {
	leader := a.Leader()
	ratings := a.Rate(space.Distinct(a.RulesOf(emulate.CellsOf(a.Cells().records))))
	if leader == nil {
		slices.SortStableFunc(ratings, func(x, y Rating) int { return cmp.Compare(y.Level, x.Level) })
		return Rated(list.Head(ratings, n))
	}
	level := a.Rate([]space.Cell{leader.Cell})[0].Level
	slices.SortStableFunc(ratings, func(x, y Rating) int { return cmp.Compare(math.Abs(x.Level-level), math.Abs(y.Level-level)) })
	return list.Head(space.Distinct(slices.Concat([]space.Cell{leader.Cell}, Rated(ratings))), n)
}
