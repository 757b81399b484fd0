package report

import (
	"fmt"
	"strings"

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

func (s *study) answer() answer {
	a := answer{Status: StatusOf(s.Result.GetState()), Notes: s.caveats(), Glossary: s.glossary()}
	finished := s.Result.GetState() == pb.State_STATE_CONVERGED || s.Result.GetState() == pb.State_STATE_INFEASIBLE
	switch best := s.result.Best; {
	case best != nil:
		a.Before = "The best " + s.safe() + "cell " + when(!finished, "so far ") + "is "
		a.Cell = assign(best.Cell, s.parameters)
		a.After = fmt.Sprintf(", with %s; %s.", s.briefOutcome(factOf(*best)), s.certainty("a better "+s.safe()+"cell remains"))
	case len(s.observed) > 0:
		a.Cell = "No safe cell has been found" + when(!finished, " yet")
		a.After = "; " + s.certainty("there is one") + "."
	case len(s.failed) > 0:
		a.Cell, a.After = "There is no answer"+when(!finished, " yet"), ": every simulation has failed."
	default:
		a.Cell, a.After = "There is no answer yet", ": no simulation has returned a result."
	}
	return a
}

// outcome writes a cell's metrics, as in "catch 54,597 t and risk 0.0487".
func (s *study) outcome(f fact, metrics []*metric) string {
	var parts []string
	for _, m := range metrics {
		// "risk3 0.05" would be hard to read.
		equals := when(strings.TrimRight(m.name, "0123456789") != m.name && !m.noisy, "=\u00a0")
		parts = append(parts, m.String()+"\u00a0"+equals+when(m.noisy, "about ")+m.withUnit(m.text(f.value(m))))
	}
	return list(parts)
}

// briefOutcome is the outcome of a safe cell, without its constrained metrics if they are many.
func (s *study) briefOutcome(f fact) string {
	if len(s.metrics) > 4 {
		return s.outcome(f, s.metrics[:1]) + " and every limit met"
	}
	return s.outcome(f, s.metrics)
}

// certainty gives the effort spent and the chance of what is still unknown.
func (s *study) certainty(unknown string) string {
	effort := number.Count(len(s.observed), "simulation")
	if cells := s.Search.CellCount(); cells == len(s.simulated) && !s.noisy() {
		return "the whole grid of " + number.Count(cells, "cell") + " has been simulated"
	} else if cells > 0 {
		effort += " out of a grid of " + number.Count(cells, "cell")
	}
	if !s.predicting() && s.result.PlausibleCount > 0 {
		return "after only " + effort + ", it is too early to say whether " + unknown
	}
	return "after " + effort + ", the chance that " + unknown + " is " + number.Chance(s.result.ChanceOfBetter)
}

func (s *study) glossary() []term {
	glossary := []term{{"Cell", "One choice of " + list(s.parameters) + "."}}
	if s.constrained() {
		glossary = append(glossary, term{"Safe", "With " + s.rules() + "."})
	}
	best := s.goal() + "."
	if tolerance := s.diagnostics.Strategy.Tolerance; tolerance != nil && *tolerance > 0 && s.result.Best != nil {
		best += " In the chance of a better cell, gains of up to " + s.objective().withUnit(number.Roughly(*tolerance)) + " do not count."
	}
	return append(glossary,
		term{"Best", "With " + best},
		term{"Predicted", "Not simulated, but estimated by an emulator: a statistical model fitted to the simulations. Every chance in this report comes from it."},
		term{"Plausible", "Worth simulating, because it may still be " + when(s.constrained(), "safe and ") + "better than the best."},
	)
}

func (s *study) goal() string {
	return either(s.minimizing(), "the lowest ", "the highest ") + s.objective().String()
}

func (s *study) rules() string {
	var rules []string
	for _, m := range s.limited() {
		rules = append(rules, m.String()+" "+m.rule())
	}
	return list(rules)
}
