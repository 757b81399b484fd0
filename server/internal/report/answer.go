package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/number"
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
	a := answer{Status: StatusOf(s.Result.GetState()), Glossary: s.glossary()}
	finished := s.Result.GetState() == pb.State_STATE_CONVERGED || s.Result.GetState() == pb.State_STATE_INFEASIBLE
	switch best, nearest := s.result.Best, s.result.Nearest; {
	case best != nil:
		a.Before = "The best " + s.safe() + "cell " + when(!finished, "so far ") + "is "
		a.Cell = assign(best.Cell, s.parameters)
		a.After = fmt.Sprintf(", with %s; %s.", s.outcome(factOf(*best), s.metrics), s.certainty("a better "+s.safe()+"cell remains"))
	case nearest != nil:
		a.Cell = "No safe cell has been found" + when(!finished, " yet")
		a.After = "; " + s.certainty("there is one") + "."
		a.Notes = append(a.Notes, s.nearestNote(*nearest))
	case len(s.failed) > 0:
		a.Cell, a.After = "There is no answer"+when(!finished, " yet"), ": every simulation has failed."
	default:
		a.Cell, a.After = "There is no answer yet", ": no simulation has returned a result."
	}
	a.Notes = append(a.Notes, s.stateNote(), s.noiseNote(), s.tieNote(), s.edgeNote(), s.failureNote())
	if n := len(s.diagnostics.Warnings); n > 0 && len(s.observed) > 0 {
		a.Notes = append(a.Notes, fmt.Sprintf("See also the %s under “How far to trust the predictions”.", either(n == 1, "note", number.Count(n, "note"))))
	}
	a.Notes = slices.DeleteFunc(a.Notes, func(note string) bool { return note == "" })
	return a
}

// outcome writes a cell's metrics, as in "catch 54,597 t and risk 0.0487".
func (s *study) outcome(f fact, metrics []*metric) string {
	var parts []string
	for _, m := range metrics {
		parts = append(parts, m.String()+"\u00a0"+when(m.noisy, "about ")+m.withUnit(m.text(f.value(m))))
	}
	return list(parts)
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

func (s *study) nearestNote(nearest core.SimulatedCell) string {
	f := factOf(nearest)
	var broken []string
	for _, m := range s.limited() {
		if slices.ContainsFunc(s.result.BrokenConstraints, func(c core.Constraint) bool { return c.Metric == m.name }) {
			broken = append(broken, s.outcome(f, []*metric{m})+" where it must be "+m.rule())
		}
	}
	return "The nearest to being safe is " + assign(nearest.Cell, s.parameters) + when(broken != nil, ", with "+list(broken)) + "."
}

func (s *study) stateNote() string {
	var plausible string
	if s.predicting() && s.result.PlausibleCount > 0 {
		plausible = "Part of the space is still plausible."
		if n := s.result.PlausibleCount; s.Search.CellCount() > 0 {
			plausible = number.Count(n, "cell") + either(n == 1, " is", " are") + " still plausible."
		}
	}
	switch n := len(s.pending); s.Result.GetState() {
	case pb.State_STATE_CONVERGED:
		return when(s.result.ChanceOfBetter >= 0.01, "That chance adds up many long shots. The search stopped because no single cell is likely enough to be worth a simulation; asked for more certainty, it would carry on.")
	case pb.State_STATE_INFEASIBLE:
		return when(len(s.observed) > 0, "The search has stopped, because no other cell is plausibly safe. It would take a wider range of the parameters, or another limit.")
	case pb.State_STATE_BUDGET_SPENT:
		return sentences("The search stopped because its budget ran out, before it was sure.", plausible, "With a larger budget it carries on from here.")
	default:
		return sentences(when(len(s.observed) > 0, "The search is not finished, so the answer may change."), plausible,
			when(n > 0, number.Count(n, "simulation")+either(n == 1, " is", " are")+" under way."))
	}
}

func (s *study) noiseNote() string {
	best := s.result.Best
	if best == nil || !s.noisy() {
		return ""
	}
	var intervals []string
	for _, m := range s.metrics {
		if m.noisy {
			intervals = append(intervals, m.String()+" is "+m.withUnit(m.interval(best.Estimates[m.name])))
		}
	}
	return sentences("Two runs of one cell differ, so these are estimates from all the runs. With 95% probability, "+list(intervals)+".",
		when(s.constrained(), "The chance that this cell is safe is "+number.Chance(best.ChanceOfSafe)+"."))
}

func (s *study) tieNote() string {
	if s.result.Best == nil {
		return ""
	}
	ties, best := 0, factOf(*s.result.Best).value(s.objective())
	for _, f := range s.simulated {
		if f.safe && !s.isBest(f.cell) && f.value(s.objective()) == best {
			ties++
		}
	}
	return when(ties > 0, fmt.Sprintf("%s %s exactly the same %s.", number.Count(ties, "other simulated "+s.safe()+"cell"), either(ties == 1, "has", "have"), s.objective()))
}

func (s *study) edgeNote() string {
	var edges []string
	for _, p := range s.varying {
		if s.result.Best != nil && len(p.levels) != 2 && (s.centre[p.index] == p.low || s.centre[p.index] == p.high) {
			edges = append(edges, either(s.centre[p.index] == p.low, "the lowest ", "the highest ")+p.String())
		}
	}
	return when(edges != nil, "This cell has "+list(edges)+" that the study allows. Nothing is known of values beyond.")
}

func (s *study) failureNote() string {
	n := len(s.failed)
	return when(n > 0 && len(s.observed) > 0, "The simulator failed at "+number.Count(n, "cell")+". The answer and its certainty leave "+either(n == 1, "it", "them")+" out.")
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

func (s *study) footer() string {
	var latest time.Time
	for _, run := range slices.Concat(s.observed, s.failed) {
		if run.time.After(latest) {
			latest = run.time
		}
	}
	return sentences("Made by Leadline "+s.Diagnostics.GetVersion()+".", when(!latest.IsZero(), "The latest result is of "+latest.UTC().Format("2 January 2006, 15:04 MST")+"."))
}
