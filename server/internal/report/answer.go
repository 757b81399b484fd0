package report

import (
	"cmp"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/service"
)

// An answer opens the page.
type answer struct {
	Status Status
	// The sentence is Before, Cell and After, with Cell in bold.
	Before, Cell, After string
	Warnings, Notes     []string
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
	// warnings are those of the result.
	warnings []*pb.Warning
	// checkCount is the number of warnings in the section of checks.
	checkCount int
}

func (s opening) answer() answer {
	a := answer{Status: StatusOf(s.state), Warnings: messagesOf(s.warnings), Notes: s.caveats(), Glossary: s.glossary()}
	finished := s.state == pb.State_STATE_CONVERGED || s.state == pb.State_STATE_INFEASIBLE
	switch best := s.result.Best; {
	case best != nil:
		a.Before = service.NameOfBest(*best, s.goal.constrained()) + when(!finished, " so far") + " is "
		a.Cell = assign(best.Cell, s.space.parameters)
		a.After = ", with " + s.goal.briefOutcome(s.leader.fact) + "; " + s.certainty() + "."
		if s.goal.noisy() {
			a.After = sentences(", with "+s.goal.briefOutcome(s.leader.fact)+".", s.safety(), capital(s.certainty())+".")
		}
	case len(s.evidence.observed) > 0 && s.result.Nearest == nil && !finished:
		a.Cell = "There is no answer yet"
		a.After = ": no cell has " + either(s.space.models.used(), "been run in full under every model.", "had a full run.")
	case len(s.evidence.observed) > 0:
		a.Cell = either(s.space.models.used() && s.goal.constrained(), "No rule has been found that is safe "+s.space.models.where(), "No safe cell has been found") + when(!finished, " yet")
		a.After = "; " + s.certainty() + "."
	case len(s.evidence.failed) > 0:
		a.Cell, a.After = "There is no answer"+when(!finished, " yet"), ": every simulation has failed."
	default:
		a.Cell, a.After = "There is no answer yet", ": no simulation "+when(len(s.evidence.offGrid) > 0, "of this study's cells ")+"has returned a result."
	}
	return a
}

func messagesOf(warnings []*pb.Warning) []string {
	var messages []string
	for _, w := range warnings {
		messages = append(messages, w.GetMessage())
	}
	return messages
}

// safety gives the leader's chance of being safe, where noise leaves that in doubt.
func (s opening) safety() string {
	if !s.goal.noisy() || !s.goal.constrained() || !s.leader.simulated {
		return ""
	}
	return "Its chance of being safe is " + number.Chance(cmp.Or(s.result.Best, s.result.Nearest).ChanceOfSafe) + "."
}

// certainty gives the effort spent and the chance of what is still unknown.
func (s opening) certainty() string {
	effort := number.Count(len(s.evidence.observed), "simulation")
	if spent := s.evidence.effort; spent.used() {
		effort += ", worth " + fullRuns(spent.cost) + ","
	}
	if cells := s.space.size(); cells == len(cellsOf(s.evidence.fullRuns())) && !s.goal.noisy() {
		return "the whole grid of " + number.Count(cells, "cell") + " has been simulated"
	} else if cells > 0 {
		effort += " out of a grid of " + number.Count(cells, "cell")
	}
	r := s.result
	if !s.evidence.predicting() {
		r.ChanceOfBetter = 0
	}
	return "after " + when(!s.evidence.predicting() && r.PlausibleCount > 0, "only ") + strings.TrimSuffix(effort, ",") + ", " + service.Certainty(r, s.warnings, s.goal.constrained())
}

func (s opening) glossary() []term {
	glossary := []term{{"Cell", "One choice of " + list(s.space.inputs) + "."}}
	if m := s.space.models; m.used() {
		glossary = []term{{"Cell, or rule", "One choice of " + cmp.Or(list(s.space.parameters), "rule") + ". The size of the grid counts each rule once for each model."},
			{"Model", "One account of how the world may be: " + list(each(m.parameter.levels, m.name)) + ". A simulation is one rule under one model."}}
	}
	if s.space.forEach != nil {
		glossary = append(glossary, term{"Variant", "One choice of " + list(s.space.forEach) + "."})
	}
	if spent := s.evidence.effort; spent.used() {
		glossary = append(glossary, term{"Short run", "A simulation of only the first of the " + number.Whole(spent.full) + " futures. It costs less, and guides the search."})
	}
	if s.goal.constrained() {
		glossary = append(glossary, term{"Safe", "With " + s.goal.rules() + when(s.space.models.used(), ", "+s.space.models.where()) + "."})
	}
	best := s.goal.aim() + when(s.space.models.used(), ", as a "+s.space.models.mean()+" over the models") + "."
	if tolerance := s.tolerance; tolerance != nil && *tolerance > 0 && s.result.Best != nil {
		best += " In the chance of a better cell, gains of up to " + s.goal.objective().withUnit(number.Roughly(*tolerance)) + " do not count."
	}
	return append(glossary,
		term{"Best", "With " + best},
		term{"Predicted", "Not simulated, but estimated by an emulator: a statistical model fitted to the simulations. Every chance in this report comes from it."},
		term{"Plausible", "Worth simulating, because it may still be " + when(s.goal.constrained(), "safe and ") + "better than the best."},
	)
}
