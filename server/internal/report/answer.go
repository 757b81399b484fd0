package report

import (
	"cmp"
	"slices"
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

func ended(state pb.State) bool {
	return state == pb.State_STATE_CONVERGED || state == pb.State_STATE_INFEASIBLE
}

func warned(warnings []*pb.Warning, code string) bool {
	return slices.ContainsFunc(warnings, func(w *pb.Warning) bool { return w.GetCode() == code })
}

func gaveUp(state pb.State, warnings []*pb.Warning) bool {
	return ended(state) && warned(warnings, "mostly_failed")
}

// StatusOf returns the status for a result's state and warnings.
func StatusOf(state pb.State, warnings []*pb.Warning) Status {
	if gaveUp(state, warnings) {
		return Status{"Gave up: most runs failed", "warning"}
	}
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
	a := answer{Status: StatusOf(s.state, s.warnings), Warnings: messagesOf(s.warnings), Notes: s.caveats(), Glossary: s.glossary()}
	finished := ended(s.state)
	switch best := s.result.Best; {
	case s.onlyOtherLimits():
		a.Cell = "Each limit on " + s.goal.varied.String() + " has its answer"
		a.After = ", after " + s.spent() + ". " + s.frontierEnds()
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

// onlyOtherLimits reports whether the search has ended with a trade-off, and left open what is
// best under the study's own limits.
func (s opening) onlyOtherLimits() bool {
	return s.goal.varied != nil && ended(s.state) && s.result.PlausibleCount > 0 && len(s.evidence.observed) > 0
}

// frontierEnds gives the best objective under the loosest and the tightest limit that something meets.
func (s opening) frontierEnds() string {
	met, m := filter(s.result.Answers, func(a core.Answer) bool { return a.Best != nil }), s.goal.objective()
	if len(met) == 0 {
		return "Nothing is safe under any of them."
	}
	met = s.goal.loosestFirst(met)
	ends := each(slices.Compact([]float64{*met[0].Limit, *met[len(met)-1].Limit}), func(limit float64) string {
		best := s.goal.bestOf(filter(met, func(a core.Answer) bool { return *a.Limit == limit }))
		return when(m.noisy, "about ") + m.withUnit(m.of(factOf(*best))) + " with " + s.goal.varied.String() + " " + s.goal.varied.under(limit).rule()
	})
	return "The best " + m.String() + " is " + strings.Join(ends, ", and ") + "."
}

// spent sets the simulations against the grid.
func (s opening) spent() string {
	effort, cells := s.evidence.effort, s.space.size()
	return number.Count(len(s.evidence.observed), "simulation") + when(effort.used(), ", worth "+fullRuns(effort.cost)+when(cells > 0, ",")) +
		when(cells > 0, " out of a grid of "+number.Count(cells, "cell"))
}

// certainty gives the effort spent and the chance of what is still unknown.
func (s opening) certainty() string {
	if cells := s.space.size(); cells > 0 && cells == len(cellsOf(s.evidence.fullRuns())) && !s.goal.noisy() {
		return "the whole grid of " + number.Count(cells, "cell") + " has been simulated"
	} else if gaveUp(s.state, s.warnings) {
		return "the search gave up after " + s.spent() + ", so nothing is known of the rest"
	}
	r := s.result
	if !s.evidence.predicting() {
		r.ChanceOfBetter = 0
	}
	return "after " + when(!s.evidence.predicting() && r.PlausibleCount > 0, "only ") + s.spent() + ", " + service.Certainty(r, s.warnings, s.goal.constrained())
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
