package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
)

// A writer makes one section from the values that it was given. A section without blocks is left out.
type writer interface {
	heading() (id, title string)
	blocks(context.Context) ([]block, error)
}

// outline hands each section the parts of a snapshot that it needs, and returns the sections
// in the order of the page.
func outline(ctx context.Context, s *Source) (opening, []writer, error) {
	result, diagnostics := s.Answer, s.Diagnostics
	space, goal, leader := newSpace(s.Study, s.Search, result), newGoal(s.Study, s.Observed, diagnostics.Emulators, result), leaderOf(result)
	evidence := newEvidence(s.Observed, s.Failed, s.Pending, effortOf(s.Study, s.Result))
	facts := newFactFinder(s.Belief, goal, space.models, evidence)
	var err error
	if evidence.simulated, err = facts.at(ctx, space.models.rulesOf(evidence.observed)); err != nil {
		return opening{}, nil, fmt.Errorf("the report's simulations: %w", err)
	}
	if space.models.used() && leader.cell != nil {
		under, err := facts.at(ctx, []core.Cell{leader.cell})
		if err != nil {
			return opening{}, nil, fmt.Errorf("the report's leading rule: %w", err)
		}
		leader.models = under[0].models
	}
	answers := answerTable{space, goal, evidence, leader, variantsOf(space, result.Answers)}
	// Fits and predictions of a large study are slow enough to ask for fewer of them.
	large := space.size() > 100_000 || evidence.cellCount > 300
	warnings := s.Result.GetWarnings()
	lesser := filter(diagnostics.Warnings, func(w string) bool { return !slices.Contains(messagesOf(warnings), w) })

	return opening{space, goal, evidence, leader, result, s.Result.GetState(), diagnostics.Strategy.Tolerance, warnings, len(lesser)},
		[]writer{
			variantsSection{answers, facts},
			robustnessSection{space, goal, evidence, leader, facts, result.Leaders, result.Answers},
			frontierSection{answers, facts},
			rankingSection{space, goal, evidence, leader, result},
			gridSection{space, goal, evidence, leader, facts, result.RunnersUp},
			mapsSection{space, goal, evidence, leader, facts},
			slicesSection{space, goal, evidence, leader, facts},
			roundsSection{space, goal, evidence, leader, s.Past, large},
			tradeOffSection{space, goal, evidence, leader, s.Belief, large},
			checksSection{goal, evidence, diagnostics.Emulators, lesser, len(warnings) > 0},
			simulationsSection{space, goal, evidence, leader},
			settingsSection{space, goal, s.Study, result.Best, diagnostics, s.Search.BatchSize(), s.Release},
		}, nil
}
