package section

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
	"github.com/leadline-opt/leadline/server/internal/verdict"
)

// caveats returns what a reader must know before acting on the answer.
func (s opening) caveats() []string {
	all := []string{
		s.nearestNote(), s.referenceNote(), s.errorNote(), s.closeSecondNote(), s.targetNote(), s.modelsNote(), s.noiseNote(), s.tieNote(), s.answersNote(), s.stateNote(), s.edgeNote(), s.hopeNote(),
		s.gainNote(), s.failureNote(), s.offGridNote(), doc.Sentences(s.Answer.Assumptions...), s.Evidence.Effort.Note(s.Evidence.Observed, s.Space.Size()), s.warningNote(),
	}
	return seq.Filter(all, func(note string) bool { return note != "" })
}

func (s opening) gainNote() string {
	objective := s.Goal.Objective()
	return verdict.Gain(s.Answer, s.Result.GetWarnings(), objective.String(), strings.TrimSpace(objective.WithUnit("")))
}

func (s opening) nearestNote() string {
	nearest := s.Answer.Nearest
	if nearest == nil {
		return ""
	}
	f := subject.FactOf(*nearest)
	var broken []string
	for _, m := range s.Goal.Limited() {
		if slices.ContainsFunc(s.Answer.BrokenConstraints, func(c core.Constraint) bool { return c.Metric == m.Name }) {
			broken = append(broken, subject.Outcome(f, []*subject.Metric{m})+" where it must be "+m.Rule())
		}
	}
	return "The nearest to being safe is " + subject.Assign(nearest.Cell, s.Space.Parameters) + doc.When(broken != nil, ", with "+doc.List(broken)) + "." + doc.When(s.safety() != "", " "+s.safety())
}

// modelsNote names the model that binds the best rule, or those that keep every rule from being safe.
func (s opening) modelsNote() string {
	m, blocking := s.Space.Models, s.Answer.Blocking
	switch {
	case !m.Used():
		return ""
	case s.Answer.Best == nil:
		return doc.When(len(blocking) > 0, "What stands in the way is "+doc.Either(len(blocking) == 1, "the model ", "the models ")+doc.List(seq.Each(blocking, m.Name))+".")
	}
	return doc.Sentences("This rule has been run under "+doc.Either(m.Count() == 1, "the one model.", "each of the "+number.Count(m.Count(), "model")+"."), m.Note(s.Goal), s.bindingNote(*s.Answer.Best))
}

func (s opening) bindingNote(best core.SimulatedCell) string {
	const mostNamed = 3
	m, limited := s.Space.Models, s.Goal.Limited()
	if len(limited) == 0 || m.Count() == 1 {
		return ""
	}
	under := s.Leader.Models[best.Binding]
	limited = append(seq.Filter(limited, under.Breaks), slices.DeleteFunc(limited, under.Breaks)...)
	outcome := subject.Outcome(under, limited[:min(len(limited), mostNamed)])
	switch unsafe := m.Unsafe(best); {
	case len(unsafe) == 1:
		return "It is safe on average, but unsafe under the model " + m.NameAt(unsafe[0]) + ", with " + outcome + "."
	case len(unsafe) > 1:
		return "It is safe on average, but unsafe under the models " + doc.List(seq.Each(unsafe, m.NameAt)) + ". The worst is " + m.NameAt(best.Binding) + ", with " + outcome + "."
	case best.Unbound:
		return "No model binds: all leave it the same room to the limits."
	}
	return "The model that leaves it the least room is " + m.Binding(best) + ", with " + outcome + "."
}

// answersNote points to the further answers, and says how many of them are not like the first.
func (s opening) answersNote() string {
	const mostReasons = 3
	answers := s.Answer.Answers
	if len(answers) == 0 || len(s.Evidence.Observed) == 0 {
		return ""
	}
	open := len(seq.Filter(answers, func(a core.Answer) bool { return !subject.Settled(a) && a.State != core.StateNotKnown }))
	unknown := seq.Filter(seq.Each(s.Result.GetAnswers(), (*pb.Answer).GetNotKnown), func(why string) bool { return why != "" })
	reasons := slices.Compact(slices.Sorted(slices.Values(unknown)))
	unsafe := len(seq.Filter(answers, func(a core.Answer) bool { return subject.Settled(a) && a.Best == nil }))
	var subjects []string
	if s.Space.ForEach != nil {
		subjects = append(subjects, "each variant")
	}
	if s.Goal.Varied != nil {
		subjects = append(subjects, "each limit on "+s.Goal.Varied.String())
	}
	return doc.Sentences(fmt.Sprintf("There is an answer for %s, %s in all, under “%s”.", doc.List(subjects), number.Whole(len(answers)), doc.Either(s.Space.ForEach != nil, part.VariantsTitle, part.FrontierTitle)), s.rivalNote(),
		doc.When(open > 0, number.Whole(open)+" may still change."), doc.When(unsafe > 0, "For "+number.Whole(unsafe)+", nothing is safe."),
		doc.When(len(unknown) > 0, "For "+number.Whole(len(unknown))+", it is not known: "+strings.Join(reasons[:min(len(reasons), mostReasons)], "; ")+doc.When(len(reasons) > mostReasons, "; and so on")+"."))
}

// rivalNote names the variant that comes next to the best, under the study's own limits.
func (s opening) rivalNote() string {
	m, best := s.Goal.Objective(), s.Answer.Best
	rival := s.Goal.BestOf(seq.Filter(s.Answer.Answers, func(a core.Answer) bool {
		return best != nil && a.Best != nil && s.Goal.OwnLimit(a.Limit) && !subject.Agree(a.Best.Cell, best.Cell, s.Space.ForEach)
	}))
	if rival == nil {
		return ""
	}
	return fmt.Sprintf("The next best variant is %s, with %s.", subject.Assign(rival.Cell, s.Space.ForEach), subject.Outcome(subject.FactOf(*rival), []*subject.Metric{m}))
}

func (s opening) stateNote() string {
	if subject.GaveUp(s.Result.GetState(), s.Result.GetWarnings()) {
		return ""
	}
	if s.onlyOtherLimits() {
		if !s.Leader.Best {
			return "The search aimed only at those limits."
		}
		return fmt.Sprintf("After “%s”, the star marks the best cell that was met under the study's own limits: %s, with %s. It is not confirmed: %s.", part.FrontierTitle,
			subject.Assign(s.Leader.Cell, s.Space.Parameters), s.Goal.BriefOutcome(s.Leader.Fact), verdict.Certainty(s.Answer, s.Result.GetWarnings(), s.Goal.Constrained()))
	}
	var plausible string
	if s.Evidence.Predicting() && s.Answer.PlausibleCount > 0 {
		plausible = "Part of the space is still plausible."
		if n := s.Answer.PlausibleCount; s.Space.Size() > 0 {
			plausible = number.Count(n, "cell") + doc.Either(n == 1, " is", " are") + " still plausible."
		}
	}
	switch n := len(s.Leased); s.Result.GetState() {
	case pb.State_STATE_CONVERGED:
		return doc.When(s.Answer.ChanceOfBetter >= verdict.LongShots, "The chance of a better cell adds up many long shots, none of them worth a simulation at the certainty that was asked for. Asked for more, the search would carry on.")
	case pb.State_STATE_INFEASIBLE:
		return doc.When(len(s.Evidence.Observed) > 0, "The search has stopped, because no other cell is plausibly safe. It would take a wider range of the parameters, or another limit.")
	case pb.State_STATE_NOT_KNOWN:
		return "The search has stopped, but it is not settled. Once the simulator is mended, the same command goes on from here."
	case pb.State_STATE_BUDGET_SPENT:
		return doc.Sentences("The search stopped because its budget ran out, before it was sure.", plausible, "With a larger budget it carries on from here.")
	default:
		return doc.Sentences(doc.When(len(s.Evidence.Observed) > 0, "The search is not finished, so the answer may change."), plausible,
			doc.Either(n > 0, number.Count(n, doc.Either(s.Evidence.Effort.ByFuture, "block", "simulation"))+doc.Either(n == 1, " is", " are")+" under way.", "Nothing is running now."))
	}
}

// hopeNote gives the emulator's own pick, if it promises more than the best.
func (s opening) hopeNote() string {
	p := s.Answer.PredictedBest
	if _, found := s.Goal.Hope(p, s.Answer.Best, s.Answer.PlausibleCount); !found || !s.Evidence.Predicting() || s.onlyOtherLimits() {
		return ""
	}
	return fmt.Sprintf("The most promising cell that has not been simulated%s is %s. The prediction there is %s.", doc.When(s.Evidence.Effort.Used() || s.Space.Models.Used(), " in full"),
		subject.Assign(p.Cell, s.Space.Parameters), s.Goal.BriefOutcome(subject.Fact{Estimates: p.Estimates}))
}

func (s opening) noiseNote() string {
	if !s.Leader.Best || !s.Goal.Noisy() {
		return ""
	}
	const mostNamed = 3
	m := s.Goal.Objective()
	cells, gap := verdict.Indistinct(s.Answer, m.Name)
	var names []string
	for _, cell := range cells[:min(len(cells), mostNamed)] {
		names = append(names, subject.Assign(cell, s.Space.Distinguishing()))
	}
	return doc.Sentences("Two runs of one cell differ, so these are estimates from all the runs, and not the values of one lucky run.",
		doc.When(len(cells) > 0, fmt.Sprintf("The noise is too large to tell the best from %s, whose %s differs from it by up to about %s: %s%s.",
			number.Count(len(cells), "other cell"), m, m.WithUnit(number.Roughly(gap)), strings.Join(names, "; "), doc.When(len(cells) > mostNamed, "; and more under “The runners-up”"))))
}

func (s opening) offGridNote() string {
	n := len(s.Evidence.OffGrid)
	return doc.When(n > 0, fmt.Sprintf("%s off the grid %s the predictions, but cannot be the answer.", number.Count(n, "run"), doc.Either(n == 1, "informs", "inform")))
}

func (s opening) tieNote() string {
	n := s.Answer.Ties
	return doc.When(n > 0, doc.Sentences(fmt.Sprintf("%s %s exactly the same %s.", number.Count(n, "other simulated "+s.Goal.Safe()+"cell"), doc.Either(n == 1, "has", "have"), s.Goal.Objective()),
		doc.When(s.Goal.Constrained(), "Of those that tie, this one has the most room to its limits.")))
}

func (s opening) targetNote() string {
	targets := seq.Filter(s.Goal.Metrics, func(m *subject.Metric) bool { return m.Tolerance() > 0 })
	return doc.When(len(targets) > 0, "No run can hit a target exactly, so it counts as met with "+doc.List(seq.Each(targets, func(m *subject.Metric) string { return m.String() + " " + m.Rule() }))+".")
}

func (s opening) edgeNote() string {
	var edges []string
	for _, p := range s.Space.Varying {
		if s.Answer.Best != nil && !s.Space.SetsApart(p) && len(p.Levels) != 2 && (s.Leader.Cell[p.Index] == p.Low || s.Leader.Cell[p.Index] == p.High) {
			edges = append(edges, doc.Either(s.Leader.Cell[p.Index] == p.Low, "the lowest ", "the highest ")+p.String())
		}
	}
	return doc.When(edges != nil && !subject.Warned(s.Result.GetWarnings(), "edge_of_range") && !s.onlyOtherLimits(), "The best cell has "+doc.List(edges)+" that the study allows. Nothing is known of values beyond.")
}

func (s opening) failureNote() string {
	n, left, last := len(s.Evidence.Failed), s.Answer.UnexploredCount, s.Result.GetLastError()
	return doc.Sentences(
		doc.When(n > 0 && len(s.Evidence.Observed) > 0, "The simulator failed at "+number.Count(n, "cell")+doc.When(left > 0, ", and "+number.Whole(left)+" more went unexplored for that")+
			". The answer and its certainty leave "+doc.Either(n+left == 1, "it", "them")+" out."),
		doc.When(last != "" && !subject.Warned(s.Result.GetWarnings(), "never_worked"), "The last error was “"+part.Error(last)+"”."))
}

func (s opening) warningNote() string {
	n := len(s.LesserWarnings())
	return doc.When(n > 0 && len(s.Evidence.Observed) > 0, "See also the "+doc.Either(n == 1, "warning", number.Count(n, "warning"))+" under “"+part.ChecksTitle+"”.")
}
