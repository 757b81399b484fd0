package section

import (
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
	"github.com/leadline-opt/leadline/server/internal/report/internal/seq"
	"github.com/leadline-opt/leadline/server/internal/report/section/internal/part"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
)

// tuned rewords the answer of a study that is tuned to a target, where no cell was weighed against a better one.
func (s opening) tuned(a doc.Answer) doc.Answer {
	r, m := s.Answer, s.Goal.Tuned()
	with := func(c *core.SimulatedCell) string {
		return ", with " + subject.Outcome(subject.FactOf(*c), s.Goal.Drawn())
	}
	var other string
	switch a.Before = ""; {
	case len(r.Answers) > 0:
		found := seq.Filter(r.Answers, func(a core.Answer) bool { return a.Best != nil })
		nearest := len(seq.Filter(found, func(a core.Answer) bool { return a.OtherSide != nil }))
		a.Cell = number.Whole(len(found)) + " of " + number.Count(len(r.Answers), "tuning") + doc.Either(len(found) == 1, " has", " have") + " an answer"
		a.After = doc.Sentences(", after "+s.spent()+".", doc.When(nearest > 0, "In "+number.Whole(nearest)+" of them no cell meets the target, and the answer is the nearest."),
			"They stand under “"+part.TuningTitle+"”.")
	case r.Best != nil:
		a.Before = doc.Either(r.OtherSide == nil, "The tuned cell is ", "No cell meets the target. The nearest is ")
		a.Cell, a.After = subject.Assign(r.Best.Cell, s.Space.Parameters), with(r.Best)+", after "+s.spent()+"."
		if r.OtherSide != nil {
			other = "On the other side of the target is " + subject.Assign(r.OtherSide.Cell, s.Space.Parameters) + with(r.OtherSide) + "."
		}
	default:
		a.Cell, a.After = "No simulated cell has "+s.Goal.Rules(), ", after "+s.spent()+"."
		if r.Nearest != nil {
			other = "The nearest is " + subject.Assign(r.Nearest.Cell, s.Space.Parameters) + with(r.Nearest) + "."
		}
	}
	a.Notes = seq.Filter([]string{
		other, s.referenceNote(), doc.When(m.Tolerance() > 0, "A target for "+m.String()+" counts as met within "+m.WithUnit(number.Exact(m.Tolerance()))+"."),
		s.Space.Models.Note(s.Goal), doc.When(!subject.Ended(s.Result.GetState()), s.stateNote()),
		s.failureNote(), s.offGridNote(), doc.Sentences(r.Assumptions...), s.Evidence.Effort.Note(s.Evidence.Observed, s.Space.Size()),
	}, func(note string) bool { return note != "" })
	a.Glossary = slices.DeleteFunc(a.Glossary, func(t doc.Term) bool {
		return slices.Contains([]string{"Safe", "Best", "Predicted", "Plausible"}, t.Name)
	})
	a.Glossary = append(a.Glossary, doc.Term{Name: "Tuned", Text: "With its parameters set so that " + m.String() + " meets a target."})
	return a
}
