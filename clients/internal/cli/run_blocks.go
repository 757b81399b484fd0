package cli

import (
	"fmt"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/words"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const (
	// blockNewsEvery is how often a log shows that a long round goes on.
	blockNewsEvery = time.Minute
	// costNewsEvery is how many full runs' worth pass between two lines of a search without rounds.
	costNewsEvery = 0.5
)

// blockProgress keeps the lines of a study with statistics few, since it has hundreds of blocks.
type blockProgress struct {
	// asynchronous says that answers come after each block, and not after each round.
	asynchronous bool
	done         int
	shownAt      time.Time
	shownCost    float64
}

// blockEnded shows what the first block gave, each new error, and now and then how many blocks are done.
func (p *runProgress) blockEnded(outcome drive.Outcome, again bool) {
	candidate := outcome.Candidate
	block := words.Cell(p.study, candidate) + ", " + words.Futures(candidate.GetFirstIteration(), candidate.GetIterations())
	if outcome.Err == nil && !drive.IsControl(candidate) {
		p.blocks.done++
	}
	switch {
	case outcome.Err != nil:
		text := p.once(block, outcome.Err)
		// One error may end every block of a cell, so it is shown ever more rarely.
		if count := p.errors[words.Gist(outcome.Err.Error())].count; count&(count-1) != 0 {
			return
		} else if again {
			p.printf("  %s will be tried again: %s", block, text)
		} else {
			p.printf("  %s failed: %s", block, text)
		}
	case drive.IsControl(candidate):
		p.printf("  %s (control)", block)
	case p.blocks.done == 1:
		p.printf("  %s: %s", block, seriesText(outcome.Series))
	case time.Since(p.blocks.shownAt) >= blockNewsEvery && p.terminal == nil:
		p.printf("  %s done", words.Count(p.blocks.done, "block"))
	default:
		return
	}
	p.blocks.shownAt = time.Now()
}

// isNews reports whether an answer so far is worth a line.
func (b *blockProgress) isNews(result *leadlinev1.Result) bool {
	if b.asynchronous && b.shownCost > 0 && result.GetCost() < b.shownCost+costNewsEvery {
		return false
	}
	b.shownAt, b.shownCost = time.Now(), result.GetCost()
	return true
}

// seriesText writes "catch and ssb for 2029 to 2038; blim without years".
func seriesText(series []*leadlinev1.Series) (text string) {
	var spans []string
	names := map[string][]string{}
	for _, s := range series {
		span := "without years"
		if len(s.GetYears()) > 0 {
			span = "for " + words.Ranges(s.GetYears())
		}
		if names[span] = append(names[span], words.Label(s.GetName())); len(names[span]) == 1 {
			spans = append(spans, span)
		}
	}
	for _, span := range spans {
		text += fmt.Sprintf("; %s %s", words.List(names[span], 10), span)
	}
	return text[min(2, len(text)):]
}
