package verdict

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/number"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// addFailures says in a result what failed runs have kept the search from learning.
func addFailures(s *study.Settings, f *fits.Fit, r core.Result, result *pb.Result) {
	w := wording{Settings: s}
	result.LastError, result.UnexploredCount = lastError(f), int32(r.UnexploredCount)
	if len(f.Failures) > 0 {
		result.RetryCommand = retryCommand(s.Study.GetName())
	}
	for _, values := range r.NeverWorked {
		text, advice := "Not known: "+w.neverWorked(f, values), " Mend the simulator, and run the study again."
		if result.GetState() < pb.State_STATE_CONVERGED { // It may yet work in a part of the space.
			text, advice = "So far "+w.neverWorked(f, values), ""
		}
		if failures := w.within(f.Failures, values); len(failures) > 0 {
			text += fmt.Sprintf(" (%s failed). The last error was %s", number.Count(len(failures), "cell"), gist(failures[len(failures)-1].Failure))
		} else if advice != "" {
			advice = " Mend the formulas, or withdraw those runs and mend the simulator."
		}
		result.Warnings = append(result.Warnings, &pb.Warning{Code: "never_worked", Message: text + "." + advice})
	}
	for i, a := range r.Answers {
		if a.State == core.StateNotKnown {
			result.Answers[i].NotKnown = "the cells that might be safe have failed"
			if len(a.NeverWorked) > 0 {
				result.Answers[i].NotKnown = w.neverWorked(f, a.NeverWorked[0])
			}
		}
	}
}

// within returns the runs that have some values.
func (w wording) within(runs []study.Run, values map[string]float64) []study.Run {
	part := w.Part(values)
	return slices.DeleteFunc(slices.Clone(runs), func(run study.Run) bool { return !study.Within(w.Point(run.Cell), part) })
}

func (w wording) neverWorked(f *fits.Fit, values map[string]float64) string {
	name := w.pointText(w.Part(values))
	switch {
	case len(w.within(f.Failures, values)) == 0: // The search counts a cell as failed if a statistic is undefined there.
		return "no run of " + name + " has given all the statistics"
	case len(w.within(f.Observed, values)) > 0:
		return "no full run of " + name + " has worked"
	}
	return "no run of " + name + " has worked"
}

// gist quotes an error on one line. A long one keeps its end, where a traceback names the cause.
func gist(reason string) string {
	const most = 240
	text := []rune(strings.Join(strings.Fields(logsLine.ReplaceAllString(reason, "")), " "))
	if len(text) > most {
		text = slices.Concat(text[:most/3], []rune(" ... "), text[len(text)-2*most/3:])
	}
	return fmt.Sprintf("%q", string(text))
}

var (
	logsLine  = regexp.MustCompile(`\n *\(logs in .*\)$`)
	plainWord = regexp.MustCompile(`^\w[\w.+-]*$`)
)

func lastError(f *fits.Fit) string {
	worked := false
	for _, o := range slices.Backward(f.Observations) {
		if study.IsFailure(o) && (!worked || !study.Withdrawn(o)) {
			return o.GetFailure()
		}
		worked = worked || study.HasMetrics(o)
	}
	if len(f.Failures) > 0 { // Their candidates used every attempt.
		return f.Failures[len(f.Failures)-1].Failure
	}
	return ""
}

func retryCommand(name string) string {
	word := `"` + name + `"`
	if !plainWord.MatchString(name) { // Within single quotes a shell takes nothing for its own.
		word = "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
	}
	if strings.HasPrefix(name, "-") {
		return "leadline withdraw --failed -- " + word
	}
	return "leadline withdraw " + word + " --failed"
}
