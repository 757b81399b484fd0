package section

import (
	"cmp"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
	"github.com/leadline-opt/leadline/server/internal/verdict"
)

// An opening writes the answer, and what must be read with it.
type opening struct{ subject.Subject }

func (s opening) answer() doc.Answer {
	a := doc.Answer{Status: subject.StatusOf(s.Result.GetState(), s.Result.GetWarnings()), Warnings: subject.MessagesOf(s.Result.GetWarnings()), Notes: s.caveats(), Glossary: s.glossary()}
	finished := subject.Ended(s.Result.GetState())
	switch best := s.Answer.Best; {
	case s.Answer.Tuned && cmp.Or(best, s.Answer.Nearest) != nil:
		return s.tuned(a)
	case s.onlyOtherLimits():
		a.Cell = "Each limit on " + s.Goal.Varied.String() + " has its answer"
		a.After = ", after " + s.spent() + ". " + s.frontierEnds()
	case best != nil:
		a.Before = verdict.NameOfBest(*best, s.Goal.Constrained()) + doc.When(!finished, " so far") + " is "
		a.Cell = subject.Assign(best.Cell, s.Space.Parameters)
		a.After = ", with " + s.Goal.BriefOutcome(s.Leader.Fact) + "; " + s.certainty() + "."
		if s.Goal.Noisy() {
			a.After = doc.Sentences(", with "+s.Goal.BriefOutcome(s.Leader.Fact)+".", s.safety(), doc.Capital(s.certainty())+".")
		}
	case len(s.Evidence.Observed) > 0 && s.Result.GetState() == pb.State_STATE_NOT_KNOWN:
		a.Cell, a.After = "The answer is not known", "; "+s.certainty()+"."
	case len(s.Evidence.Observed) > 0 && s.Answer.Nearest == nil && !finished:
		a.Cell = "There is no answer yet"
		a.After = ": no cell has " + doc.Either(s.Space.Models.Used(), "been run in full under every model.", "had a full run.")
	case len(s.Evidence.Observed) > 0:
		a.Cell = doc.Either(s.Space.Models.Used() && s.Goal.Constrained(), "No rule has been found that is safe "+s.Space.Models.Where(), "No safe cell has been found") + doc.When(!finished, " yet")
		a.After = "; " + s.certainty() + "."
	case len(s.Evidence.Failed) > 0:
		a.Cell, a.After = "There is no answer"+doc.When(!finished, " yet"), ": every simulation has failed."
	default:
		a.Cell, a.After = "There is no answer yet", ": no simulation "+doc.When(len(s.Evidence.OffGrid) > 0, "of this study's cells ")+"has returned a result."
	}
	return a
}

// safety gives the leader's chance of being safe, where noise leaves that in doubt.
func (s opening) safety() string {
	if !s.Goal.Noisy() || !s.Goal.Constrained() || !s.Leader.Simulated {
		return ""
	}
	return "Its chance of being safe is " + number.Chance(cmp.Or(s.Answer.Best, s.Answer.Nearest).ChanceOfSafe) + "."
}

// onlyOtherLimits reports whether the search has ended with a trade-off, and left open what is
// best under the study's own limits.
func (s opening) onlyOtherLimits() bool {
	return s.Goal.Varied != nil && subject.Ended(s.Result.GetState()) && s.Answer.PlausibleCount > 0 && len(s.Evidence.Observed) > 0
}

// frontierEnds gives the best objective under the loosest and the tightest limit that something meets.
func (s opening) frontierEnds() string {
	met, m := seq.Filter(s.Answer.Answers, func(a core.Answer) bool { return a.Best != nil }), s.Goal.Objective()
	if len(met) == 0 {
		return "Nothing is safe under any of them."
	}
	met = s.Goal.LoosestFirst(met)
	ends := seq.Each(slices.Compact([]float64{*met[0].Limit, *met[len(met)-1].Limit}), func(limit float64) string {
		best := s.Goal.BestOf(seq.Filter(met, func(a core.Answer) bool { return *a.Limit == limit }))
		return doc.When(m.Noisy, "about ") + m.WithUnit(m.Of(subject.FactOf(*best))) + " with " + s.Goal.Varied.String() + " " + s.Goal.Varied.Under(limit).Rule()
	})
	return "The best " + m.String() + " is " + strings.Join(ends, ", and ") + "."
}

// spent sets the simulations against the grid.
func (s opening) spent() string {
	effort, cells := s.Evidence.Effort, s.Space.Size()
	return effort.Count(s.Evidence.Observed) + doc.When(effort.Used(), ", worth "+subject.FullRuns(effort.Cost)+doc.When(cells > 0, ",")) +
		doc.When(cells > 0, " out of a grid of "+number.Count(cells, "cell"))
}

// certainty gives the effort spent and the chance of what is still unknown.
func (s opening) certainty() string {
	if cells := s.Space.Size(); cells > 0 && cells == len(subject.CellsOf(s.Evidence.FullRuns())) && !s.Goal.Noisy() {
		return "the whole grid of " + number.Count(cells, "cell") + " has been simulated"
	} else if subject.GaveUp(s.Result.GetState(), s.Result.GetWarnings()) {
		return "the search gave up after " + s.spent() + ", so nothing is known of the rest"
	}
	r := s.Answer
	if !s.Evidence.Predicting() {
		r.ChanceOfBetter = 0
	}
	return "after " + doc.When(!s.Evidence.Predicting() && r.PlausibleCount > 0, "only ") + s.spent() + ", " + verdict.Certainty(r, s.Result.GetWarnings(), s.Goal.Constrained())
}

func (s opening) glossary() []doc.Term {
	glossary := []doc.Term{{Name: "Cell", Text: "One choice of " + doc.List(s.Space.Inputs) + "."}}
	if m := s.Space.Models; m.Used() {
		glossary = []doc.Term{{Name: "Cell, or rule", Text: "One choice of " + cmp.Or(doc.List(s.Space.Parameters), "rule") + ". The size of the grid counts each rule once for each model."},
			{Name: "Model", Text: "One account of how the world may be: " + doc.List(seq.Each(m.Parameter.Levels, m.Name)) + ". A simulation is one rule under one model."}}
	}
	if s.Space.ForEach != nil {
		glossary = append(glossary, doc.Term{Name: "Variant", Text: "One choice of " + doc.List(s.Space.ForEach) + "."})
	}
	if spent := s.Evidence.Effort; spent.ByFuture {
		glossary = append(glossary, doc.Term{Name: "Future", Text: "One simulated course of the years. A full run has " + number.Whole(spent.Full) + ", and is made in blocks. A cell with only some of them guides the search."})
	} else if spent.Used() {
		glossary = append(glossary, doc.Term{Name: "Short run", Text: "A simulation of only the first of the " + number.Whole(spent.Full) + " futures. It costs less, and guides the search."})
	}
	if s.Goal.Constrained() {
		glossary = append(glossary, doc.Term{Name: "Safe", Text: "With " + s.Goal.Rules() + doc.When(s.Space.Models.Used(), ", "+s.Space.Models.Where()) + "."})
	}
	best := s.Goal.Aim() + doc.When(s.Space.Models.Used(), ", as a "+s.Space.Models.Mean()+" over the models") + "."
	if tolerance := s.Diagnostics.Strategy.Tolerance; tolerance != nil && *tolerance > 0 && s.Answer.Best != nil {
		best += " In the chance of a better cell, gains of up to " + s.Goal.Objective().WithUnit(number.Roughly(*tolerance)) + " do not count."
	}
	return append(glossary,
		doc.Term{Name: "Best", Text: "With " + best},
		doc.Term{Name: "Predicted", Text: "Not simulated, but estimated by an emulator: a statistical model fitted to the simulations. Every chance in this report comes from it" + doc.When(s.Evidence.Effort.ByFuture, ", but for the confidence") + "."},
		doc.Term{Name: "Plausible", Text: "Worth simulating, because it may still be " + doc.When(s.Goal.Constrained(), "safe and ") + "better than the best."},
	)
}
