package cli

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// runProgress shows how "leadline run" is getting on: a line for each run and each round, and on
// a terminal a status line.
type runProgress struct {
	*console
	study   *leadlinev1.Study
	result  *leadlinev1.Result
	round   int32
	running int
	waiting bool
	warned  []string              // codes
	errors  map[string]*seenError // by gist
	line    statusLine
	blocks  blockProgress
}

// A statusLine is written by the loop, and by a cluster's runner from other goroutines.
type statusLine struct {
	mu              sync.Mutex
	round           int32
	started, queued int
	blocks          int // that are done
	reason, outlook string
}

func (l *statusLine) String() string {
	text := fmt.Sprintf("round %d, %d running", l.round, max(l.started-l.queued, 0))
	if l.queued > 0 {
		text += fmt.Sprintf(", %d queued", l.queued)
	}
	if l.reason != "" {
		text += " (" + l.reason + ")"
	}
	if l.blocks > 0 {
		text += ", " + words.Count(l.blocks, "block") + " done"
	}
	return text + ", " + l.outlook
}

// A seenError has been shown in full, for one cell.
type seenError struct {
	cell  string
	count int
}

func (p *runProgress) started(batch []*leadlinev1.Candidate) {
	p.running, p.waiting = p.running+len(batch), false
	for _, candidate := range batch {
		if candidate.GetRound() > p.round && !drive.IsControl(candidate) {
			p.round = candidate.GetRound()
			if !words.ByFuture(p.study) || !p.blocks.asynchronous {
				p.printf("round %d", p.round)
			}
		}
	}
	p.refresh()
}

func (p *runProgress) ended(outcome drive.Outcome, again bool) {
	p.running--
	if words.ByFuture(p.study) {
		p.blockEnded(outcome, again)
		p.refresh()
		return
	}
	cell := words.Cell(p.study, outcome.Candidate)
	switch n := outcome.Candidate.GetIterations(); {
	case n == 0:
	case n < p.study.GetIterations().GetFull():
		cell += fmt.Sprintf(" (short, %s)", words.Count(n, "iteration"))
	default:
		cell += " (full)"
	}
	switch {
	case drive.IsControl(outcome.Candidate):
		cell += " (control)"
	case outcome.Candidate.GetNoiseCheck():
		cell += " (again, to see if it repeats)"
	}
	switch {
	case outcome.Err == nil:
		p.printf("  %s: %s", cell, words.Metrics(p.study, outcome.Metrics))
	case again:
		p.printf("  %s will be tried again: %s", cell, p.once(cell, outcome.Err))
	default:
		p.printf("  %s failed: %s", cell, p.once(cell, outcome.Err))
	}
	p.refresh()
}

// once gives an error in full the first time, and after that its count.
func (p *runProgress) once(cell string, err error) string {
	gist := words.Gist(err.Error())
	if seen := p.errors[gist]; seen != nil {
		seen.count++
		return fmt.Sprintf("the same error as at %s (%d times so far)", seen.cell, seen.count)
	}
	if p.errors == nil {
		p.errors = map[string]*seenError{}
	}
	p.errors[gist] = &seenError{cell: cell, count: 1}
	return err.Error()
}

func (p *runProgress) checking(message string) { p.printf("%s", message) }

func (p *runProgress) answered(result *leadlinev1.Result) {
	p.result = result
	if !words.ByFuture(p.study) || p.blocks.isNews(result) {
		p.printf("after %s", result.GetProgress())
	}
	p.warn(result)
	p.refresh()
}

// warn gives each warning once while the search goes on, so that a faulty study can be stopped
// early. Those that come and go with the next runs wait for the answer.
func (p *runProgress) warn(result *leadlinev1.Result) {
	if state := result.GetState(); state != leadlinev1.State_STATE_SEARCHING && state != leadlinev1.State_STATE_WAITING {
		return
	}
	for _, warning := range result.GetWarnings() {
		if code := warning.GetCode(); code != "edge_of_range" && code != "poor_coverage" && !slices.Contains(p.warned, code) {
			p.warned = append(p.warned, code)
			p.printf("Warning: %s", warning.GetMessage())
		}
	}
}

func (p *runProgress) waits() {
	if !p.waiting {
		p.printf("waiting for the results of other workers")
	}
	p.waiting = true
}

func (p *runProgress) refresh() {
	p.line.mu.Lock()
	defer p.line.mu.Unlock()
	p.line.round, p.line.started, p.line.blocks, p.line.outlook = p.round, p.running, p.blocks.done, cmp.Or(p.result.GetProgress(), "no answer yet")
	p.setStatus(p.line.String())
}

func (p *runProgress) queued(count int, reason string) {
	p.line.mu.Lock()
	defer p.line.mu.Unlock()
	p.line.queued, p.line.reason = count, reason
	p.setStatus(p.line.String())
}
