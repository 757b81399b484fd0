package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/server/internal/service"
)

// A writer makes one section from the values that it was given. A section without blocks is left out.
type writer interface {
	heading() (id, title string)
	blocks(context.Context) ([]block, error)
}

// outline hands each section the parts of a snapshot that it needs, and returns the sections
// in the order of the page.
func outline(ctx context.Context, s *service.Snapshot) (opening, []writer, error) {
	result, diagnostics := s.Answer, s.Diagnostics
	space, goal, leader := newSpace(s.Study, s.Search, result), newGoal(s.Study, s.Observed, result), leaderOf(result)
	evidence := newEvidence(s.Observed, s.Failed, s.Pending)
	facts := newFactFinder(s.Belief, goal, s.Failed, evidence.predicting())
	var err error
	if evidence.simulated, err = facts.at(ctx, cellsOf(evidence.observed)); err != nil {
		return opening{}, nil, fmt.Errorf("the report's simulations: %w", err)
	}
	// Fits and predictions of a large study are slow enough to ask for fewer of them.
	large := space.size() > 100_000 || evidence.cellCount > 300
	warnings := s.Result.GetWarnings()
	lesser := filter(diagnostics.Warnings, func(w string) bool { return !slices.Contains(messagesOf(warnings), w) })

	return opening{space, goal, evidence, leader, result, s.Result.GetState(), diagnostics.Strategy.Tolerance, warnings, len(lesser)},
		[]writer{
			rankingSection{space, goal, evidence, leader, result},
			gridSection{space, goal, evidence, leader, facts, result.RunnersUp},
			mapsSection{space, goal, evidence, leader, facts},
			slicesSection{space, goal, evidence, leader, facts},
			roundsSection{space, goal, evidence, leader, s, large},
			tradeOffSection{space, goal, evidence, leader, s.Belief, large},
			checksSection{goal, evidence, diagnostics.Emulators, lesser, len(warnings) > 0},
			simulationsSection{space, goal, evidence, leader},
			settingsSection{space, goal, s.Study, result.Best, diagnostics, s.Search.BatchSize(), s.Release},
		}, nil
}
