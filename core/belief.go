package core

import (
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/batch"
	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/parallel"
	"github.com/leadline-opt/leadline/core/internal/space"
	"github.com/leadline-opt/leadline/core/internal/summarize"
)

// A Belief is what a history says about every cell. It does not depend on pending cells, so it can
// be kept until the history changes.
type Belief struct {
	search *Search
	fit    *emulate.Fit
	// answers has one for each question of the plan, the study's own first.
	answers []*match.Answer
	// tunings has one for each answer, which is nil unless its question has a target.
	tunings []*tuning
	batches batch.Plan
	budget  int
	// With statistics, summary has the futures of each cell, and wishes the rules of the next round. The cells
	// that have failed or were abandoned are givenUp, even if they are complete.
	summary *summarize.Summary
	wishes  *parallel.Lazy[[]batch.Wish]
	givenUp space.Set
}

// Fit returns the belief after a history, which may be empty and in any order.
func (s *Search) Fit(ctx context.Context, h History) (*Belief, error) {
	runs, failed, summary, err := s.evidence(ctx, h)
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
	b := &Belief{search: s, fit: fit, batches: p.batches(fit.Noisy), budget: p.strategy.Budget}
	if summary != nil {
		fit.Cost, b.summary, b.wishes, b.givenUp = summary.Cost, summary, parallel.NewLazy[[]batch.Wish](), space.Set{}
		fit.Resolution = summary.Error(p.emulation.Metrics[0].Name)
		b.givenUp.Add(slices.Concat(summary.Lost, abandoned)...)
	}
	if err := b.answerAll(ctx, list.Map(p.questions, func(q question) match.Question { return q.Question })); err != nil {
		return nil, err
	}
	return b, nil
}

// Noisy reports whether some metric is: by declaration, or because its repeats disagreed.
func (b *Belief) Noisy() bool { return b.fit.Noisy }
