package core

import (
	"context"

	"github.com/leadline-opt/leadline/core/internal/batch"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/fault"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/parallel"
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
	var runs []emulate.Run
	for i, o := range h.Observations {
		if run, err := s.run(o); err != nil {
			return nil, public(fault.Within(err, "observations[%d]", i))
		} else if run.Cell != nil {
			runs = append(runs, run)
		}
	}
	failed, err := locateAll("failed", h.Failed, s.space.Locate)
	if err != nil {
		return nil, err
	}
	abandoned, err := locateAll("abandoned", h.Abandoned, s.space.Locate)
	if err != nil {
		return nil, err
	}
	p := s.plan
	fit, err := p.emulation.Fit(ctx, emulate.Gather(s.space, runs, match.ByPromise(p.emulation.Metrics, p.questions[0].Limits)), failed, abandoned...)
	if err != nil {
		return nil, err
	}
	b := &Belief{search: s, fit: fit, answers: make([]*match.Answer, len(p.questions)), batches: p.batches(fit.Noisy), budget: p.strategy.Budget}
	if err := parallel.For(ctx, len(p.questions), func(i int) { b.answers[i] = match.Ask(fit, p.questions[i].Question, p.criterion) }); err != nil {
		return nil, err
	}
	return b, nil
}

// Noisy reports whether some metric is: by declaration, or because its repeats disagreed.
func (b *Belief) Noisy() bool { return b.fit.Noisy }
