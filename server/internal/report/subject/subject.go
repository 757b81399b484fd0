// Package subject holds what a report is about. The service hands over a [Source], and [New] works
// out from it the [Space], the [Goal], the evidence and the [Leader], each of which can write its
// own values in words. The package knows nothing of tables or drawing.
package subject

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
)

// A Subject is a source with what most sections need worked out: its parameters and metrics with
// their digits, its runs, and the cell that leads.
type Subject struct {
	*Source
	Space    Space
	Goal     Goal
	Evidence Evidence
	Leader   Leader
	Facts    FactFinder
	// Variants groups the answers of for_each and trade_off.
	Variants []Variant
	// Sweeps is nil while there are no predictions, or failed runs hide the answer.
	Sweeps []Sweep
}

// New predicts each simulated cell, which may be slow.
func New(ctx context.Context, source *Source) (Subject, error) {
	result, runs, effort := source.Answer, source.Observed, effortOf(source.Study, source.Result)
	if effort.ByFuture {
		runs = joinBlocks(source)
	}
	s := Subject{
		Source: source, Space: newSpace(source.Study, source.Search, result), Leader: LeaderOf(result),
		Goal:     newGoal(source.Study, runs, source.Diagnostics.Emulators, result),
		Evidence: newEvidence(runs, source.Failed, effort),
	}
	s.Space = s.Space.around(s.Leader.Cell)
	if s.Leader.Cell == nil {
		s.Evidence.CellCount = 0
	}
	if source.Reference != nil { // It may lie between the levels.
		for _, p := range s.Space.Parameters {
			p.spellOut(source.Reference.Cell[p.Index])
		}
	}
	s.Facts, s.Variants = newFactFinder(source.Belief, s.Goal, s.Space.Models, s.Evidence), variantsOf(s.Space, result.Answers)
	var err error
	if s.Evidence.Simulated, err = s.Facts.At(ctx, s.Space.Models.rulesOf(s.Evidence.Observed)); err != nil {
		return Subject{}, fmt.Errorf("the report's simulations: %w", err)
	}
	if s.Space.Models.Used() && s.Leader.Cell != nil {
		under, err := s.Facts.At(ctx, []core.Cell{s.Leader.Cell})
		if err != nil {
			return Subject{}, fmt.Errorf("the report's leading rule: %w", err)
		}
		s.Leader.Models = under[0].Models
	}
	// Another limit is no cure for runs that fail.
	if s.Evidence.Predicting() && !result.Tuned && (result.Best != nil || result.State != core.StateNotKnown && len(result.NeverWorked) == 0) {
		if s.Sweeps, err = s.sweep(ctx); err != nil {
			return Subject{}, fmt.Errorf("the report's other limits: %w", err)
		}
	}
	return s, nil
}

// Through returns the subject with another leader.
func (s Subject) Through(l Leader) Subject {
	s.Leader, s.Space = l, s.Space.around(l.Cell)
	return s
}

// Large reports whether fits and predictions are slow enough to ask for fewer of them.
func (s Subject) Large() bool {
	return s.Space.Size() > 100_000 || s.Evidence.CellCount > 300 || s.work() > 20_000 && s.Space.Models.Used() || s.TooLargeToRefit()
}

// TooLargeToRefit reports whether judging earlier rounds again would take longer than all the rest of the report.
// It goes by the study's size and not by the clock, so that the same study always has the same report.
func (s Subject) TooLargeToRefit() bool {
	return s.work() > 100_000 && (s.Space.Models.Used() || len(s.Answer.Answers) > 0)
}

// work is roughly in proportion to the time of a fit with its answers.
func (s Subject) work() int {
	work := s.Evidence.CellCount * s.Evidence.CellCount * (1 + len(s.Answer.Answers))
	if s.Evidence.Effort.ByFuture {
		return 10 * work
	}
	return work
}

// LesserWarnings returns those of the emulators that the result does not have.
func (s Subject) LesserWarnings() []string {
	return seq.Filter(s.Diagnostics.Warnings, func(w string) bool { return !slices.Contains(MessagesOf(s.Result.GetWarnings()), w) })
}

// LatestResult returns the zero time if there is none.
func (s Subject) LatestResult() (latest time.Time) {
	for _, r := range slices.Concat(s.Observed, s.Failed) {
		if r.Time.After(latest) {
			latest = r.Time
		}
	}
	return latest
}
