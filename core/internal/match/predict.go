package match

import (
	"context"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Prediction is all that is believed about one cell.
type Prediction struct {
	Cell      space.Cell
	Estimates map[string]emulate.Estimate
	// Safe is the chance of meeting every limit, and Better that of beating the incumbent.
	Safe, Better                 float64
	Plausible, Simulated, Passes bool
}

// PredictCells returns the beliefs about single cells under the limits of the first answer. A cell is plausible if
// its rule is so for any of their questions.
func PredictCells(ctx context.Context, answers []*Answer, cells []space.Cell) ([]Prediction, error) {
	own := answers[0]
	if own.Models == nil && len(answers) == 1 {
		return own.Predict(ctx, cells)
	}
	// A rule takes a prediction under every model, so it is judged once however many cells it has here.
	rules := space.Distinct(list.Map(cells, own.RuleOf))
	judged, err := own.Predict(ctx, rules)
	if err != nil {
		return nil, err
	}
	surveys := make([]*Survey, len(answers))
	for k, a := range answers {
		if surveys[k], err = a.Survey(ctx); err != nil {
			return nil, err
		}
	}
	const chunk = 4 * chunk
	err = parallel.For(ctx, (len(rules)+chunk-1)/chunk, func(part int) {
		rules, judged := list.Head(rules[part*chunk:], chunk), judged[part*chunk:]
		for i := range rules {
			judged[i].Plausible = false
		}
		for k, a := range answers {
			var asked []int
			for i, rule := range rules {
				if !judged[i].Plausible && surveys[k].Count > 0 && a.Rules.Spans(rule) {
					asked = append(asked, i)
				}
			}
			for j, c := range a.Judge(list.Pick(rules, asked)) {
				judged[asked[j]].Plausible = surveys[k].Admits(c)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	byRule := make(map[string]Prediction, len(rules))
	for i, rule := range rules {
		byRule[rule.Key()] = judged[i]
	}
	single := own.Cells()
	return parallel.Chunks(ctx, cells, func(cells []space.Cell) []Prediction {
		return list.Map(single.Summarize(cells), func(s Summary) Prediction {
			rule := byRule[own.RuleOf(s.Cell).Key()]
			return Prediction{
				Cell: s.Cell, Estimates: s.Estimates, Safe: s.Safe, Better: rule.Better,
				Plausible: rule.Plausible && (s.Runs == 0 || own.fit.Noisy), Simulated: s.Runs > 0, Passes: s.Passes(),
			}
		})
	})
}

// Predict returns the beliefs about some rules, which may lie between levels.
func (a *Answer) Predict(ctx context.Context, cells []space.Cell) ([]Prediction, error) {
	v, err := a.Survey(ctx)
	if err != nil {
		return nil, err
	}
	return parallel.Chunks(ctx, cells, func(cells []space.Cell) []Prediction {
		predictions := make([]Prediction, len(cells))
		ratings, contenders, estimates := a.Rate(cells), a.Judge(cells), a.Estimates(cells)
		for i, cell := range cells {
			p := Prediction{
				Cell: cell, Estimates: estimates[i], Safe: a.despiteSharedErrors(ratings[i]).Safe, Better: contenders[i].Better,
				Plausible: v.Admits(contenders[i]), Simulated: a.Record(cell) != nil, Passes: ratings[i].Passes(),
			}
			switch {
			case len(a.safe) == 0:
				p.Better = 1
			case a.goal.Tied || a.criterion.Aimless:
				p.Better = 0
			case p.Simulated && !a.metrics[0].Noisy:
				if p.Better = 0; ratings[i].Value > a.safe[0].Value+a.tolerance {
					p.Better = 1
				}
			}
			predictions[i] = p
		}
		return predictions
	})
}

// Estimates returns each metric of each cell: as simulated where that is exact, else as emulated.
func (a *Answer) Estimates(cells []space.Cell) []map[string]emulate.Estimate {
	estimates := list.Map(cells, func(space.Cell) map[string]emulate.Estimate { return map[string]emulate.Estimate{} })
	for _, m := range a.metrics {
		if !m.Objective && m.Name == a.metrics[0].Name {
			continue
		}
		forecast := m.Posterior.Predict(a.Rules.Points(cells))
		for i, cell := range cells {
			if r := a.Record(cell); m.Knows(r) && len(a.Missing(cell)) == 0 {
				v := r.Means[m.Name]
				estimates[i][m.Name] = emulate.Estimate{Median: v, Lower: v, Upper: v}
			} else {
				estimates[i][m.Name] = m.AllowForCliff(m.Estimate(forecast.At(i)), a.Rules.Point(cell))
			}
			if m.Shared {
				estimates[i][m.Name] = m.AllowForSharedError(estimates[i][m.Name], a.Rules.Point(cell))
			}
		}
	}
	return estimates
}
