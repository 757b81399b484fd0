package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/service"
)

// caveats returns what a reader must know before acting on the answer.
func (s opening) caveats() []string {
	all := []string{
		s.nearestNote(), s.targetNote(), s.modelsNote(), s.noiseNote(), s.tieNote(), s.answersNote(), s.stateNote(), s.edgeNote(), s.hopeNote(),
		s.failureNote(), s.offGridNote(), sentences(s.result.Assumptions...), s.evidence.effort.note(s.evidence.observed, s.space.size()), s.warningNote(),
	}
	return filter(all, func(note string) bool { return note != "" })
}

func (s opening) nearestNote() string {
	nearest := s.result.Nearest
	if nearest == nil {
		return ""
	}
	f := factOf(*nearest)
	var broken []string
	for _, m := range s.goal.limited() {
		if slices.ContainsFunc(s.result.BrokenConstraints, func(c core.Constraint) bool { return c.Metric == m.name }) {
			broken = append(broken, outcome(f, []*metric{m})+" where it must be "+m.rule())
		}
	}
	return "The nearest to being safe is " + assign(nearest.Cell, s.space.parameters) + when(broken != nil, ", with "+list(broken)) + "." + when(s.safety() != "", " "+s.safety())
}

// modelsNote names the model that binds the best rule, or those that keep every rule from being safe.
func (s opening) modelsNote() string {
	m, blocking := s.space.models, s.result.Blocking
	switch {
	case !m.used():
		return ""
	case s.result.Best == nil:
		return when(len(blocking) > 0, "What stands in the way is "+either(len(blocking) == 1, "the model ", "the models ")+list(each(blocking, m.name))+".")
	}
	best := *s.result.Best
	return sentences("This rule has been run under "+either(m.count() == 1, "the one model.", "each of the "+number.Count(m.count(), "model")+"."), m.note(s.goal),
		when(s.goal.constrained() && m.count() > 1, "The model that leaves it the least room is "+m.binding(best)+", with "+outcome(s.leader.models[best.Binding], s.goal.limited()[:min(len(s.goal.limited()), 3)])+"."))
}

// answersNote points to the further answers, and says how many of them are not like the first.
func (s opening) answersNote() string {
	answers := s.result.Answers
	if len(answers) == 0 || len(s.evidence.observed) == 0 {
		return ""
	}
	open := len(filter(answers, func(a core.Answer) bool { return !settled(a) }))
	unsafe := len(filter(answers, func(a core.Answer) bool { return settled(a) && a.Best == nil }))
	var subjects []string
	if s.space.forEach != nil {
		subjects = append(subjects, "each variant")
	}
	if s.goal.varied != nil {
		subjects = append(subjects, "each limit on "+s.goal.varied.String())
	}
	return sentences(fmt.Sprintf("There is an answer for %s, %s in all, under “%s”.", list(subjects), number.Whole(len(answers)), either(s.space.forEach != nil, variantsTitle, frontierTitle)), s.rivalNote(),
		when(open > 0, number.Whole(open)+" may still change."), when(unsafe > 0, "For "+number.Whole(unsafe)+", nothing is safe."))
}

// rivalNote names the variant that comes next to the best, under the study's own limits.
func (s opening) rivalNote() string {
	m, best := s.goal.objective(), s.result.Best
	rival := s.goal.bestOf(filter(s.result.Answers, func(a core.Answer) bool {
		return best != nil && a.Best != nil && s.goal.ownLimit(a.Limit) && !agree(a.Best.Cell, best.Cell, s.space.forEach)
	}))
	if rival == nil {
		return ""
	}
	return fmt.Sprintf("The next best variant is %s, with %s.", assign(rival.Cell, s.space.forEach), outcome(factOf(*rival), []*metric{m}))
}

func (s opening) stateNote() string {
	if gaveUp(s.state, s.warnings) {
		return ""
	}
	if s.onlyOtherLimits() {
		if !s.leader.best {
			return "The search aimed only at those limits."
		}
		return fmt.Sprintf("After “%s”, the star marks the best cell that was met under the study's own limits: %s, with %s. It is not confirmed: %s.", frontierTitle,
			assign(s.leader.cell, s.space.parameters), s.goal.briefOutcome(s.leader.fact), service.Certainty(s.result, s.warnings, s.goal.constrained()))
	}
	var plausible string
	if s.evidence.predicting() && s.result.PlausibleCount > 0 {
		plausible = "Part of the space is still plausible."
		if n := s.result.PlausibleCount; s.space.size() > 0 {
			plausible = number.Count(n, "cell") + either(n == 1, " is", " are") + " still plausible."
		}
	}
	switch n := len(s.evidence.pending); s.state {
	case pb.State_STATE_CONVERGED:
		return when(s.result.ChanceOfBetter >= service.LongShots, "The chance of a better cell adds up many long shots, none of them worth a simulation at the certainty that was asked for. Asked for more, the search would carry on.")
	case pb.State_STATE_INFEASIBLE:
		return when(len(s.evidence.observed) > 0, "The search has stopped, because no other cell is plausibly safe. It would take a wider range of the parameters, or another limit.")
	case pb.State_STATE_BUDGET_SPENT:
		return sentences("The search stopped because its budget ran out, before it was sure.", plausible, "With a larger budget it carries on from here.")
	default:
		return sentences(when(len(s.evidence.observed) > 0, "The search is not finished, so the answer may change."), plausible,
			when(n > 0, number.Count(n, "simulation")+either(n == 1, " is", " are")+" under way."))
	}
}

// hopeNote gives the emulator's own pick, if it promises more than the best.
func (s opening) hopeNote() string {
	p := s.result.PredictedBest
	if _, found := s.goal.hope(p, s.result.Best, s.result.PlausibleCount); !found || !s.evidence.predicting() || s.onlyOtherLimits() {
		return ""
	}
	return fmt.Sprintf("The most promising cell that has not been simulated%s is %s. The prediction there is %s.", when(s.evidence.effort.used() || s.space.models.used(), " in full"),
		assign(p.Cell, s.space.parameters), s.goal.briefOutcome(fact{estimates: p.Estimates}))
}

func (s opening) noiseNote() string {
	if !s.leader.best || !s.goal.noisy() {
		return ""
	}
	const mostNamed = 3
	m := s.goal.objective()
	cells, gap := service.Indistinct(s.result, m.name)
	var names []string
	for _, cell := range cells[:min(len(cells), mostNamed)] {
		names = append(names, assign(cell, s.space.varying))
	}
	return sentences("Two runs of one cell differ, so these are estimates from all the runs, and not the values of one lucky run.",
		when(len(cells) > 0, fmt.Sprintf("The noise is too large to tell the best from %s, whose %s differs from it by up to about %s: %s%s.",
			number.Count(len(cells), "other cell"), m, m.withUnit(number.Roughly(gap)), strings.Join(names, "; "), when(len(cells) > mostNamed, "; and more under “The runners-up”"))))
}

func (s opening) offGridNote() string {
	n := len(s.evidence.offGrid)
	return when(n > 0, fmt.Sprintf("%s off the grid %s the predictions, but cannot be the answer.", number.Count(n, "run"), either(n == 1, "informs", "inform")))
}

func (s opening) tieNote() string {
	n := s.result.Ties
	return when(n > 0, sentences(fmt.Sprintf("%s %s exactly the same %s.", number.Count(n, "other simulated "+s.goal.safe()+"cell"), either(n == 1, "has", "have"), s.goal.objective()),
		when(s.goal.constrained(), "Of those that tie, this one has the most room to its limits.")))
}

func (s opening) targetNote() string {
	targets := filter(s.goal.metrics, func(m *metric) bool { return m.tolerance() > 0 })
	return when(len(targets) > 0, "No run can hit a target exactly, so it counts as met with "+list(each(targets, func(m *metric) string { return m.String() + " " + m.rule() }))+".")
}

func (s opening) edgeNote() string {
	var edges []string
	for _, p := range s.space.varying {
		if s.result.Best != nil && !s.space.setsApart(p) && len(p.levels) != 2 && (s.leader.cell[p.index] == p.low || s.leader.cell[p.index] == p.high) {
			edges = append(edges, either(s.leader.cell[p.index] == p.low, "the lowest ", "the highest ")+p.String())
		}
	}
	return when(edges != nil && !warned(s.warnings, "edge_of_range") && !s.onlyOtherLimits(), "The best cell has "+list(edges)+" that the study allows. Nothing is known of values beyond.")
}

func (s opening) failureNote() string {
	n := len(s.evidence.failed)
	return when(n > 0 && len(s.evidence.observed) > 0, "The simulator failed at "+number.Count(n, "cell")+". The answer and its certainty leave "+either(n == 1, "it", "them")+" out.")
}

func (s opening) warningNote() string {
	n := s.checkCount
	return when(n > 0 && len(s.evidence.observed) > 0, "See also the "+either(n == 1, "warning", number.Count(n, "warning"))+" under “"+checksTitle+"”.")
}
