package scenario

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// judge compares what came of a search with what should have, and returns the study's result.
func (p *performance) judge(ending Ending, before *leadlinev1.Result) *leadlinev1.Result {
	p.same("what stopped it", ending.Stopped, p.Stops)
	reply, err := p.stage.client.GetResult(p.Context(), &leadlinev1.GetResultRequest{Study: p.study.GetName()})
	if err != nil {
		p.Fatalf("%v\n%s", err, ending.Output)
	}
	result := reply.GetResult()
	if p.Stops == "" {
		p.judgeAnswer(result)
	}
	p.judgeFailures(result)
	p.judgeRuns(result, before)
	p.judgeOutput(result, ending)
	for _, candidate := range p.candidates() {
		if candidate.GetState() == leadlinev1.CandidateState_CANDIDATE_STATE_LEASED {
			p.Errorf("%v is still leased", candidate)
		}
	}
	return result
}

func (p *performance) same(what string, got, want any) {
	p.Helper()
	if got, want := fmt.Sprintf("%#v", got), fmt.Sprintf("%#v", want); got != want {
		p.Errorf("%s: got %s, want %s", what, got, want)
	}
}

func (p *performance) count(what string, got int, want *int) {
	p.Helper()
	if want != nil {
		p.same(what, got, *want)
	}
}

func (p *performance) judgeAnswer(result *leadlinev1.Result) {
	state := leadlinev1.State_STATE_CONVERGED
	if p.NotKnown {
		state = leadlinev1.State_STATE_NOT_KNOWN
	} else if p.Best == "" {
		state = leadlinev1.State_STATE_INFEASIBLE
	}
	p.same("the state", result.GetState().String(), state.String())
	p.same("the best cell", cellText(p.study, result.GetBest()), p.Best)
	var answers []string
	for _, answer := range result.GetAnswers() {
		answers = append(answers, cellText(p.study, answer.GetBest()))
	}
	p.same("the answers", answers, p.Answers)
}

func (p *performance) judgeFailures(result *leadlinev1.Result) {
	var failed []string
	for _, cell := range result.GetFailedCells() {
		failed = append(failed, cellText(p.study, cell))
	}
	slices.Sort(failed)
	elsewhere := func(cell string) bool { return !slices.Contains(strings.Fields(cell), p.SetAsideOnlyAt) }
	if p.SetAsideOnlyAt == "" {
		p.same("the failed cells", failed, p.SetAside)
	} else if len(failed) == 0 || slices.ContainsFunc(failed, elsewhere) {
		p.Errorf("the failed cells are %q, want some, and only at %s", failed, p.SetAsideOnlyAt)
	}
}

func (p *performance) runsAt(cell string) (count int) {
	for _, run := range p.runs {
		if run.at(cell) {
			count++
		}
	}
	return count
}

func (p *performance) judgeRuns(result, before *leadlinev1.Result) {
	different, seeds := map[string]bool{}, map[string]bool{}
	for _, run := range p.runs {
		different[fmt.Sprint(run)], seeds[run["seed"]] = true, true
	}
	p.count("runs", len(p.runs), p.Runs)
	p.count("repeats", len(p.runs)-len(different), p.Repeats)
	p.count("seeds", len(seeds), p.Seeds)
	for cell, want := range p.RunsAt {
		p.same("runs at "+cell, p.runsAt(cell), want)
	}

	// After failures, the repeat of a cell may be a control, whose result is not stored.
	controls := 0
	if result.GetFailedCount() > 0 {
		controls = len(p.runs) - len(different)
	}
	stored := int(result.GetObservationCount() - before.GetObservationCount())
	if p.count("new results", stored, p.Stored); p.Stored == nil && (stored > p.results || stored < p.results-controls) {
		p.Errorf("%d results gave %d observations", p.results, stored)
	}
	if p.Short {
		short := len(p.runs) - p.runsAt(fmt.Sprint("iterations=", p.study.GetIterations().GetFull()))
		if short == 0 || int(result.GetShortCount()) != short || result.GetCost() >= float64(len(p.runs)) {
			p.Errorf("%d runs were short, and the result is %v", short, result)
		}
	}
}

func (p *performance) judgeOutput(result *leadlinev1.Result, ending Ending) {
	// A client may wrap a message or quote it, but its letters stay.
	letters := func(text string) string { return regexp.MustCompile(`\PL`).ReplaceAllString(text, "") }
	var codes []string
	for _, warning := range result.GetWarnings() {
		codes = append(codes, warning.GetCode())
		if p.Stops == "" && !strings.Contains(letters(ending.Output+ending.Answer), letters(warning.GetMessage())) {
			p.Errorf("the warning %v was not shown", warning)
		}
	}
	for _, code := range p.Warnings {
		if !slices.Contains(codes, code) {
			p.Errorf("the warnings are %q, want %s among them", codes, code)
		}
	}
	for _, pattern := range p.ShowsOnce {
		p.same("the matches of "+pattern, len(regexp.MustCompile(pattern).FindAllString(ending.Output, -1)), 1)
	}
}
