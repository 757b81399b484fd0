package core

import (
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/batch"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/parallel"
)

// A TradeOff is the answer under another limit, from the same simulations.
type TradeOff struct {
	Metric string
	Limit  float64
	// Best, PredictedBest, PlausibleCount and ChanceOfBetter are as in a Result.
	Best           *SimulatedCell
	PredictedBest  *Prediction
	PlausibleCount int
	ChanceOfBetter float64
	// Next is the batch that would be simulated next, whatever the budget.
	Next []Cell
}

// TradeOffs moves the limit of a constrained metric: its max if it has one, otherwise its min.
// The empty metric is the first constraint's. Without limits it tries a few about the present one.
func (b *Belief) TradeOffs(ctx context.Context, metric string, limits []float64) ([]TradeOff, error) {
	metrics := b.search.plan.emulation.Metrics
	k := slices.IndexFunc(metrics, func(m emulate.Metric) bool { return !m.Objective && (m.Name == metric || metric == "") })
	switch {
	case k < 0 && metric == "":
		return nil, &FieldError{"metric", "has no default, because the study has no constraint"}
	case k < 0:
		return nil, &FieldError{"metric", fmt.Sprintf("is %q, which no constraint uses", metric)}
	case len(b.fit.Evidence) == 0 && len(limits) <= match.MaxLimits:
		return nil, ErrNoObservations
	case len(limits) == 0:
		limits = b.answers[0].NearbyLimits(k)
	}
	questions, err := underLimits(b.search.plan.questions[0].Question, metrics, k, limits)
	if err != nil {
		return nil, public(err)
	}
	tradeOffs := make([]TradeOff, len(limits))
	for i, q := range questions {
		moved, err := b.asking(ctx, q)
		if err != nil {
			return nil, err
		}
		result, err := moved.answer(ctx, 0, 0)
		if err != nil {
			return nil, err
		}
		next, err := moved.Next(ctx, nil, 0)
		if err != nil {
			return nil, err
		}
		tradeOffs[i] = TradeOff{
			Metric: metrics[k].Name, Limit: limits[i], Best: result.Best, PredictedBest: result.PredictedBest,
			PlausibleCount: result.PlausibleCount, ChanceOfBetter: result.ChanceOfBetter, Next: slices.CompactFunc(next.Cells, func(x, y Cell) bool { return b.summary != nil && slices.Equal(x, y) }),
		}
	}
	return tradeOffs, nil
}

// asking returns the belief with the same fit, one question, and no budget.
func (b *Belief) asking(ctx context.Context, q match.Question) (*Belief, error) {
	moved := *b
	moved.wishes = parallel.NewLazy[[]batch.Wish]()
	moved.budget, moved.answers, moved.tunings = 0, b.answers[:1], b.tunings[:1]
	if !q.Incidental && slices.Equal(q.Limits, b.search.plan.questions[0].Limits) {
		return &moved, nil
	}
	q.Incidental = false
	return &moved, moved.answerAll(ctx, []match.Question{q})
}

// atWorst gives the rules of the problem's own question the value of their worst model for a trade-off's
// metric, as its answers have it. That question has no limit on the metric, and would take the mean.
func (b *Belief) atWorst(r *Result) {
	own := b.answers[0]
	if !own.Incidental || own.Models == nil || own.Models.OnAverage {
		return
	}
	rules := list.Filter([]*SimulatedCell{r.Best, r.Nearest}, func(rule *SimulatedCell) bool { return rule != nil })
	for _, others := range [][]SimulatedCell{r.RunnersUp, r.Leaders} {
		for i := range others {
			rules = append(rules, &others[i])
		}
	}
	for k, m := range own.Metrics() {
		if own.Limits[k] != emulate.Everything || m.Name == own.Metrics()[0].Name {
			continue
		}
		for _, rule := range rules {
			for _, under := range rule.Models {
				if e := under.Estimates[m.Name]; e.Median >= rule.Estimates[m.Name].Median {
					rule.Estimates[m.Name] = e
				}
				if v, ok := under.Metrics[m.Name]; ok {
					rule.Metrics[m.Name] = max(rule.Metrics[m.Name], v)
				}
			}
		}
	}
}
