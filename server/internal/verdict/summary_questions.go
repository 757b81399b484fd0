package verdict

import (
	"cmp"
	"fmt"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/number"
)

// underModels says how a rule's figures come from its models, and which of those decide.
func (w wording) underModels() string {
	rule := cmp.Or(w.r.GetBest(), w.r.GetNearest())
	if len(rule.GetModels()) < 2 {
		return ""
	}
	models, name := number.Count(len(rule.GetModels()), "model"), w.Study.GetAcross().GetParameter()
	if blocking := w.r.GetBlockingModels(); len(blocking) > 0 {
		return fmt.Sprintf("Of the %s, it is not safe under %s = %s.", models, name, conjoin(abridge(blocking, "model")))
	}
	switch objective := w.Study.GetObjective().GetMetric(); {
	case w.r.GetBest() == nil:
		return ""
	case w.answer.Tuned && len(w.Study.GetConstraints()) == 1:
		return fmt.Sprintf("The figures are means over %s.", models)
	case w.answer.Tuned && w.Study.GetAcross().GetSafe() != pb.Safe_SAFE_ON_AVERAGE:
		return fmt.Sprintf("The target is met by the mean over %s, and the other limits under each.", models)
	case !w.constrained:
		return fmt.Sprintf("That is the mean over %s.", models)
	case rule.GetBindingModel() == "":
		return fmt.Sprintf("It was run under each of %s: %s is their mean, and all leave the same room to the limits.", models, objective)
	case w.Study.GetAcross().GetSafe() == pb.Safe_SAFE_ON_AVERAGE:
		return fmt.Sprintf("Those are means over %s; the worst of them is %s = %s.", models, name, rule.GetBindingModel())
	default:
		return fmt.Sprintf("It was run under each of %s: %s is their mean, each other figure is the worst, and %s = %s leaves the least room to the limits.",
			models, objective, name, rule.GetBindingModel())
	}
}

// answers says how many questions are settled, and which of them have nothing safe.
func (w wording) answers() string {
	all := w.r.GetAnswers()
	if len(all) == 0 || w.r.GetObservationCount() == 0 {
		return ""
	}
	var empty, unknown []string
	open, doubt := 0, 0.0
	for _, a := range all {
		switch a.GetState() {
		case pb.State_STATE_INFEASIBLE:
			empty = append(empty, w.question(a))
		case pb.State_STATE_CONVERGED:
			doubt = max(doubt, a.GetChanceOfBetter())
		case pb.State_STATE_NOT_KNOWN:
			unknown, open = append(unknown, w.question(a)), open+1
		default:
			open++
		}
	}
	each := "variant and " + w.limitNoun()
	if w.Study.GetTradeOff() == nil {
		each = "variant"
	} else if len(w.Study.GetForEach()) == 0 {
		each = w.limitNoun()
	}
	text := fmt.Sprintf("There is an answer for each %s: %d of %d settled", each, len(all)-open, len(all))
	if open == 0 && doubt >= LongShots {
		text += ", and the least sure has a chance of " + number.Chance(doubt) + " of a better cell"
	}
	if len(empty) > 0 && w.answer.Tuned {
		text += "; nothing was found for " + conjoin(abridge(empty, "answer"))
	} else if len(empty) > 0 {
		text += "; nothing safe was found for " + conjoin(abridge(empty, "answer"))
	}
	if len(unknown) > 0 {
		text += "; it is not known for " + conjoin(abridge(unknown, "answer"))
	}
	return text + "."
}

func (w wording) question(a *pb.Answer) string {
	variant, limit := w.pointText(a), "the "+w.limitNoun()+" "+number.Unrounded(a.GetLimit())
	switch {
	case a.Limit == nil:
		return "(" + variant + ")"
	case variant == "":
		return limit
	}
	return "(" + variant + ") under " + limit
}

// abridge keeps the first few of some names, and counts the rest.
func abridge(names []string, noun string) []string {
	if len(names) <= mostNamed {
		return names
	}
	return append(names[:mostNamed:mostNamed], number.Count(len(names)-mostNamed, "more "+noun))
}
