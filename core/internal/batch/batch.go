// Package batch is the last stage of the search. It chooses the next runs for the open questions,
// beside those that are pending. It knows nothing of presets.
package batch

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/emulate"
	"github.com/leadline-opt/leadline/core/internal/match"
	"github.com/leadline-opt/leadline/core/internal/random"
	"github.com/leadline-opt/leadline/core/internal/space"
)

// A Plan says how to choose runs.
type Plan struct {
	Selector Selector
	// Design returns the InitialSize cells, or fewer, with which the search starts.
	Design      func() space.Design
	InitialSize int
	// Ladder has the lengths of short runs, the shortest first. It is empty if all runs are full.
	Ladder []int
	Random random.Source
}

// A Selector chooses among the plausible cells of a question.
type Selector interface {
	// Select returns up to n of the free cells, or in a continuous space cells near them.
	Select(ctx context.Context, r Round, free []match.Contender, n int) ([]space.Cell, error)
	// Scorer returns the acquisition by which the selector goes, or that is closest to it.
	Scorer(ctx context.Context, r Round) (Scorer, error)
}

// A Question is what a selector may ask of history matching.
type Question interface {
	Goal() match.Goal
	Metrics() []match.Metric
	Safe() []match.Rating
	Rate(cells []space.Cell) []match.Rating
	Judge(cells []space.Cell) []match.Contender
	Beside(cell space.Cell) bool
	Recommend(ctx context.Context) (match.Recommendation, error)
}

// A Round is the setting in which cells are chosen for one question.
type Round struct {
	Question
	Space   *space.Space
	Survey  *match.Survey
	Pending []space.Cell
	// TooEarly says that the emulators cannot yet be trusted to pass over cells.
	TooEarly bool
	Random   random.Source
}

func newRound(ctx context.Context, fit *emulate.Fit, a *match.Answer, pending []space.Cell) (Round, error) {
	v, err := a.Survey(ctx)
	return Round{Question: a, Space: a.Rules, Survey: v, Pending: a.RulesOf(pending), TooEarly: fit.TooEarly, Random: fit.Random}, err
}

// rng returns a stream that differs for each choice from one fit.
func (r Round) rng(keys ...int) *rand.Rand {
	return r.Random.For(random.Batch, slices.Concat([]int{len(r.Pending)}, keys)...)
}

// Next returns up to n cells to run beside the pending ones, which are sorted.
func (p Plan) Next(ctx context.Context, fit *emulate.Fit, open []*match.Answer, pending []space.Cell, n int) ([]space.Cell, error) {
	cells := p.spread(fit, pending, n)
	if len(fit.Emulators) == 0 {
		return cells, nil
	}
	// The questions take turns. What one has chosen is pending for the next, which it may serve too.
	for open = byNeed(fit, open, pending); len(cells) < n && len(open) > 0; {
		r, err := newRound(ctx, fit, open[0], slices.Concat(pending, cells))
		if err != nil {
			return nil, err
		}
		share := (n - len(cells) + len(open) - 1) / len(open)
		chosen, err := p.Selector.Select(ctx, r, available(r.Survey, r.Pending, fit.Noisy), share)
		if err != nil {
			return nil, err
		}
		chosen = underModels(open[0], chosen, slices.Concat(pending, cells), share, n-len(cells))
		// A noisy study goes through the plausible cells again, for repeats.
		if len(chosen) >= share || len(chosen) > 0 && fit.Noisy {
			open = append(slices.Clip(open), open[0])
		}
		cells, open = append(cells, chosen...), open[1:]
	}
	return cells, nil
}

// byNeed puts first the questions without an incumbent, and then those whose rules have had the
// fewest full runs. A round may have fewer slots than there are questions, and a budget may end any.
func byNeed(fit *emulate.Fit, open []*match.Answer, pending []space.Cell) []*match.Answer {
	if len(open) < 2 {
		return open
	}
	spent, runs := slices.Concat(fit.Tried(), pending), map[*match.Answer]int{}
	for _, a := range open {
		runs[a] = len(a.RulesOf(spent))
	}
	return slices.SortedStableFunc(slices.Values(open), func(x, y *match.Answer) int {
		return cmp.Or(cmp.Compare(min(len(x.Safe()), 1), min(len(y.Safe()), 1)), cmp.Compare(runs[x], runs[y]))
	})
}

// Free reports whether some open question has a plausible cell that could be handed out.
func Free(ctx context.Context, fit *emulate.Fit, open []*match.Answer, pending []space.Cell) (bool, error) {
	for _, a := range open {
		v, err := a.Survey(ctx)
		switch {
		case err != nil:
			return false, err
		case len(fit.Emulators) == 0:
			return fit.Space.Continuous() || fit.Space.Size() > len(fit.Tried())+len(space.Distinct(pending)), nil
		case len(available(v, a.RulesOf(pending), fit.Noisy)) > 0:
			return true, nil
		}
	}
	return false, nil
}

// available returns the plausible cells that are not pending. Once every one is, noisy cells
// become available again, those with the fewest pending runs first, up to the repeats that measure noise.
func available(v *match.Survey, pending []space.Cell, noisy bool) (free []match.Contender) {
	runs := map[string]int{}
	for _, cell := range pending {
		runs[cell.Key()]++
	}
	for most := 0; len(free) == 0 && (most == 0 || noisy && most < emulate.Replicates); most++ {
		free = slices.Grow(free, len(v.Plausible))
		for _, c := range v.Plausible {
			if runs[c.Cell.Key()] <= most {
				free = append(free, c)
			}
		}
	}
	return free
}
