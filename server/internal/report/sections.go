package report

import (
	"context"
	"fmt"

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
	evidence, cells := evidence{observed: s.Observed, failed: s.Failed, pending: s.Pending}, cellsOf(s.Observed)
	facts := newFactFinder(s.Belief, goal, s.Failed, len(cells) >= leastToPredict)
	var err error
	if evidence.simulated, err = facts.at(ctx, cells); err != nil {
		return opening{}, nil, fmt.Errorf("the report's simulations: %w", err)
	}
	// Fits and predictions of a large study are slow enough to ask for fewer of them.
	large := space.size() > 100_000 || len(cells) > 300

	return opening{space, goal, evidence, leader, result, s.Result.GetState(), diagnostics.Strategy.Tolerance, len(diagnostics.Warnings)},
		[]writer{
			rankingSection{space, goal, evidence, leader, result},
			gridSection{space, goal, evidence, leader, facts, result.RunnersUp},
			mapsSection{space, goal, evidence, leader, facts},
			slicesSection{space, goal, evidence, leader, facts},
			roundsSection{space, goal, evidence, leader, s, large},
			tradeOffSection{space, goal, evidence, leader, s.Belief, large},
			checksSection{goal, evidence, diagnostics.Emulators, diagnostics.Warnings},
			simulationsSection{space, goal, evidence, leader},
			settingsSection{space, goal, s.Study, result.Best, diagnostics, s.Search.BatchSize(), s.Release},
		}, nil
}
