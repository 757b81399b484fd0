package subject

import (
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/report/doc"
)

// Ended reports whether the search has nothing left to learn.
func Ended(state pb.State) bool {
	return state == pb.State_STATE_CONVERGED || state == pb.State_STATE_INFEASIBLE
}

// Warned reports whether there is a warning with the code.
func Warned(warnings []*pb.Warning, code string) bool {
	return slices.ContainsFunc(warnings, func(w *pb.Warning) bool { return w.GetCode() == code })
}

// GaveUp reports whether the search ended because most runs failed.
func GaveUp(state pb.State, warnings []*pb.Warning) bool {
	return (Ended(state) || state == pb.State_STATE_NOT_KNOWN) && Warned(warnings, "mostly_failed")
}

// StatusOf returns the status for a result's state and warnings.
func StatusOf(state pb.State, warnings []*pb.Warning) doc.Status {
	if GaveUp(state, warnings) {
		return doc.Status{Text: "Gave up: most runs failed", Class: "warning"}
	}
	switch state {
	case pb.State_STATE_CONVERGED:
		return doc.Status{Text: "Finished", Class: "settled"}
	case pb.State_STATE_INFEASIBLE:
		return doc.Status{Text: "Finished with no answer", Class: "warning"}
	case pb.State_STATE_NOT_KNOWN:
		return doc.Status{Text: "Not known: runs have failed", Class: "warning"}
	case pb.State_STATE_BUDGET_SPENT:
		return doc.Status{Text: "Stopped early: budget spent", Class: "warning"}
	default:
		return doc.Status{Text: "Not finished", Class: "open"}
	}
}

// MessagesOf returns the words of each warning.
func MessagesOf(warnings []*pb.Warning) []string {
	var messages []string
	for _, w := range warnings {
		messages = append(messages, w.GetMessage())
	}
	return messages
}

// Settled reports whether an answer needs no more runs.
func Settled(a core.Answer) bool {
	return a.State == core.StateConverged || a.State == core.StateInfeasible
}
