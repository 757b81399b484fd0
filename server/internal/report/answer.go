package report

import (
	"fmt"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// An answer opens the page.
type answer struct {
	Status Status
	// The sentence is Before, Cell and After, with Cell in bold.
	Before, Cell, After string
	Notes               []string
	Glossary            []term
}

// A Status is a study's state in a word or two.
type Status struct {
	Text string
	// Class is the style of its badge.
	Class string
}

// StatusOf returns the status for a state.
func StatusOf(state pb.State) Status {
	switch state {
	case pb.State_STATE_CONVERGED:
		return Status{"Finished", "settled"}
	case pb.State_STATE_INFEASIBLE:
		return Status{"Finished with no answer", "warning"}
	case pb.State_STATE_BUDGET_SPENT:
		return Status{"Stopped early: budget spent", "warning"}
	default:
		return Status{"Not finished", "open"}
	}
}

// An opening writes the answer, and what must be read with it.
type opening struct {
	space    space
	goal     goal
	evidence evidence
	leader   leader
	result   core.Result
	state    pb.State
	// tolerance is the gain that does not count as better, if it is known.
	tolerance *float64
	// checkCount is the number of warnings in the section of checks.
	checkCount int
}

func (s opening) answer() answer {
	a := answer{Status: StatusOf(s.state), Notes: s.caveats(), Glossary: s.glossary()}
	finished := s.state == pb.State_STATE_CONVERGED || s.state == pb.State_STATE_INFEASIBLE
	switch best := s.result.Best; {
	case best != nil:
		a.Before = "The best " + s.goal.safe() + "cell " + when(!finished, "so far ") + "is "
		a.Cell = assign(best.Cell, s.space.parameters)
		a.After = fmt.Sprintf(", with %s; %s.", s.goal.briefOutcome(factOf(*best)), s.certainty("a better "+s.goal.safe()+"cell remains"))
	case len(s.evidence.observed) > 0:
		a.Cell = "No safe cell has been found" + when(!finished, " yet")
		a.After = "; " + s.certainty("there is one") + "."
	case len(s.evidence.failed) > 0:
		a.Cell, a.After = "There is no answer"+when(!finished, " yet"), ": every simulation has failed."
	default:
		a.Cell, a.After = "There is no answer yet", ": no simulation has returned a result."
	}
	return a
}

// certainty gives the effort spent and the chance of what is still unknown.
func (s opening) certainty(unknown string) string {
	effort := number.Count(len(s.evidence.observed), "simulation")
	if cells := s.space.size(); cells == len(s.evidence.simulated) && !s.goal.noisy() {
		return "the whole grid of " + number.Count(cells, "cell") + " has been simulated"
	} else if cells > 0 {
		effort += " out of a grid of " + number.Count(cells, "cell")
	}
	if !s.evidence.predicting() && s.result.PlausibleCount > 0 {
		return "after only " + effort + ", it is too early to say whether " + unknown
	}
	return "after " + effort + ", the chance that " + unknown + " is " + number.Chance(s.result.ChanceOfBetter)
}

func (s opening) glossary() []term {
	glossary := []term{{"Cell", "One choice of " + list(s.space.parameters) + "."}}
	if s.goal.constrained() {
		glossary = append(glossary, term{"Safe", "With " + s.goal.rules() + "."})
	}
	best := s.goal.aim() + "."
	if tolerance := s.tolerance; tolerance != nil && *tolerance > 0 && s.result.Best != nil {
		best += " In the chance of a better cell, gains of up to " + s.goal.objective().withUnit(number.Roughly(*tolerance)) + " do not count."
	}
	return append(glossary,
		term{"Best", "With " + best},
		term{"Predicted", "Not simulated, but estimated by an emulator: a statistical model fitted to the simulations. Every chance in this report comes from it."},
		term{"Plausible", "Worth simulating, because it may still be " + when(s.goal.constrained(), "safe and ") + "better than the best."},
	)
}
