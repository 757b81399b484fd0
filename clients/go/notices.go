package leadline

import (
	"log/slog"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// notices logs what the user of a search should know, since a program may print only the best cell.
type notices struct {
	logger   *slog.Logger
	study    *leadlinev1.Study
	failures []*failure
}

// A failure is an error of the simulator, with all that differ from it only in their numbers.
type failure struct {
	gist, firstCell string
	count           int
}

func (n *notices) ended(outcome drive.Outcome, again bool) {
	if outcome.Err == nil || again || drive.IsControl(outcome.Candidate) {
		return
	}
	message, _, _ := strings.Cut(outcome.Err.Error(), "\ngoroutine ") // the stacks of panics differ
	gist := words.Gist(message)
	if i := slices.IndexFunc(n.failures, func(f *failure) bool { return f.gist == gist }); i >= 0 {
		n.failures[i].count++
		return
	}
	cell := words.Cell(n.study, outcome.Candidate)
	n.failures = append(n.failures, &failure{gist, cell, 1})
	n.logger.Warn("a run failed", "study", n.study.GetName(), "cell", cell, "error", message)
}

func (n *notices) checking(message string) { n.logger.Info(message, "study", n.study.GetName()) }

// sumUp ends a search, whose result is nil if it stopped early.
func (n *notices) sumUp(result *leadlinev1.Result) {
	for _, f := range n.failures {
		if f.count > 1 {
			n.logger.Warn(words.Count(f.count, "run")+" failed with the error of that at "+f.firstCell, "study", n.study.GetName())
		}
	}
	for _, warning := range result.GetWarnings() {
		n.logger.Warn(warning.GetMessage(), "study", n.study.GetName(), "code", warning.GetCode())
	}
}
