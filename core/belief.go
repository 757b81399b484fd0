package core

import (
	"context"

	"github.com/leadline-opt/leadline/core/internal/batch"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
)

// A Belief is what a history says about every cell. It does not depend on pending cells, so it can
// be kept until the history changes.
type Belief struct {
	search *Search
	fit    *emulate.Fit
	// answers has one for each question of the plan, the study's own first.
	answers []*match.Answer
	batches batch.Plan
	budget  int
}

// Fit returns the belief after a history, which may be empty and in any order.
func (s *Search) Fit(ctx context.Context, h History) (*Belief, error) {
	runs := make([]emulate.Run, len(h.Observations))
	for i, o := range h.Observations {
		var err error
		if runs[i], err = s.run(o); err != nil {
			return nil, public(fault.Within(err, "observations[%d]", i))
		}
	}
	failed, err := locateAll("failed", h.Failed, s.space.Locate)
	if err != nil {
		return nil, err
	}
	p := s.plan
	fit, err := p.emulation.Fit(ctx, emulate.Gather(s.space, runs, match.ByPromise(p.emulation.Metrics, p.questions[0].Limits)), failed)
	if err != nil {
		return nil, err
	}
	ask := func(q match.Question) *match.Answer { return match.Ask(fit, q, p.criterion) }
	return &Belief{search: s, fit: fit, answers: list.Map(p.questions, ask), batches: p.batches(fit.Noisy), budget: p.strategy.Budget}, nil
}
