package core

import (
	"fmt"
	"maps"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// maxQuestions bounds the time of a round, since each question has a survey of its own.
const maxQuestions = 200

// A question is one that the stages answer, with what names it in the result.
type question struct {
	match.Question
	variant map[string]float64
	limit   *float64
}

// questions returns the problem's own question, and then one for each variant and limit.
func (p Problem) questions(cells *space.Space, metrics []emulate.Metric) ([]question, error) {
	own := question{Question: match.Question{Rules: cells}}
	own.Limits = list.Map(metrics, func(m emulate.Metric) emulate.Range {
		if slices.ContainsFunc(p.Constraints, func(c Constraint) bool { return c.Metric == m.Name }) {
			return m.Focus
		}
		return emulate.Everything
	})
	if a := p.Across; a != nil {
		err := fault.CheckRange("safe", a.Safe, SafeOnAverage)
		if err == nil {
			own.Question, err = own.Across(a.Parameter, a.Weights, a.Safe == SafeOnAverage)
		}
		if err != nil {
			return nil, fault.Within(err, "across")
		}
	}
	questions, err := p.variants(own)
	if err == nil && p.TradeOff != nil {
		questions, err = p.TradeOff.multiply(questions, metrics)
	}
	if err != nil || len(p.ForEach) == 0 && p.TradeOff == nil {
		return []question{own}, err
	}
	// Without a bound of its own on the metric, the problem's question lies beyond all that were asked.
	own.Incidental = p.TradeOff != nil && p.TradeOff.Metric != "" && own.Limits[limited(metrics, p.TradeOff.Metric)] == emulate.Everything
	return append([]question{own}, questions...), nil
}

// variants divides a question by the parameters of ForEach.
func (p Problem) variants(own question) ([]question, error) {
	questions := []question{own}
	for i, name := range p.ForEach {
		field := fmt.Sprintf("for_each[%d]", i)
		d, err := own.Rules.Discrete(field, name)
		switch {
		case err != nil:
			return nil, err
		case slices.Index(p.ForEach, name) < i:
			return nil, fault.In(field, "is %q, which is named twice", name)
		case p.Across != nil && p.Across.Parameter == name:
			return nil, fault.In(field, "is %q, as is across.parameter; it can be a choice or the state of the world, but not both", name)
		}
		var divided []question
		for _, q := range questions {
			for _, section := range q.Rules.Sections(d, maxQuestions) {
				part := question{Question: q.Question, variant: map[string]float64{}}
				part.Rules = section
				if some := section.Some(); section.Has(some, d) {
					part.variant[name] = some[d]
				}
				maps.Copy(part.variant, q.variant)
				if divided = append(divided, part); len(divided) > maxQuestions {
					return nil, fault.In(field, "is %q, which makes more than %d variants, the limit", name, maxQuestions)
				}
			}
		}
		questions = divided
	}
	return questions, nil
}

// multiply returns each question under each limit.
func (t *Limits) multiply(questions []question, metrics []emulate.Metric) (all []question, err error) {
	k := limited(metrics, t.Metric)
	switch n := len(questions) * len(t.Limits); {
	case n == 0:
		return nil, fault.In("trade_off.limits", "is empty; give the limits to compare")
	case n > maxQuestions:
		return nil, fault.In("trade_off.limits", "makes %d answers, and the limit is %d", n, maxQuestions)
	case t.Metric == "" && len(metrics) == 1:
		return nil, fault.In("trade_off.metric", "is empty, and the study has no constraint to stand in")
	case t.Metric == "":
		k = 1
	}
	for i, limit := range t.Limits {
		if j := slices.Index(t.Limits, limit); j >= 0 && j < i {
			return nil, fault.In(fmt.Sprintf("trade_off.limits[%d]", i), "is %s, as is limits[%d]", fault.Number(limit), j)
		}
	}
	for _, q := range questions {
		moved, err := underLimits(q.Question, metrics, k, t.Limits)
		if err != nil {
			return nil, fault.Within(err, "trade_off")
		}
		for i := range moved {
			all = append(all, question{moved[i], q.variant, new(t.Limits[i])})
		}
	}
	return all, nil
}
