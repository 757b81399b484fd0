package fits

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// A Round is what the search believed when one of its rounds had ended, as today's settings
// would have judged it. It is shared with the cache and must not be changed.
type Round struct {
	Result core.Result
	// Plausible has an entry for each cell that was asked about, or none if no cell was plausible.
	Plausible []bool
	asked     digest
}

type digest [sha256.Size]byte

// digestOf relies on printing, which is exact and sorts the keys of maps.
func digestOf(values ...any) digest { return sha256.Sum256(fmt.Append(nil, values...)) }

// A roundCache knows rounds by a digest of their settings and runs. It keeps no beliefs, which
// can take hundreds of megabytes each.
type roundCache map[digest]Round

// Rounds gives the past beliefs of one fit.
type Rounds struct {
	present *Fit
	fit     Fitter
	// cached is from the study's last Rounds, and used becomes the next one's.
	cached, used roundCache
}

// WithRounds is [Entry.WithFit], with the earlier rounds too.
func (e *Entry) WithRounds(ctx context.Context, use func(context.Context, *ledger.View, *Fit, *Rounds) error) error {
	return e.WithFit(ctx, func(ctx context.Context, v *ledger.View, f *Fit) error {
		e.mu.Lock()
		rounds := &Rounds{present: f, fit: e.cache.fit, cached: e.rounds, used: roundCache{}}
		e.mu.Unlock()
		err := use(ctx, v, f, rounds)
		if err == nil && len(rounds.used) > 0 {
			e.mu.Lock()
			defer e.mu.Unlock()
			e.rounds = rounds.used
		}
		return err
	})
}

// AfterRound returns the belief at the end of a round. ask chooses the cells to be judged, once
// the result is known. An earlier round costs a fit, unless the study's last Rounds was asked the
// same. Calls must not overlap.
func (s *Rounds) AfterRound(ctx context.Context, round int, ask func(core.Result) []core.Cell) (Round, error) {
	runs, present := s.runsUntil(round)
	key := digestOf(s.present.key.Settings, withoutValues(runs))
	r, cached := s.cached[key]
	if !cached || r.Plausible != nil && r.asked != digestOf(ask(r.Result)) {
		belief := s.present.Belief
		var err error
		if !present {
			if belief, err = s.fit(s.present.View.Settings.Search, ctx, study.HistoryOf(runs)); err != nil {
				return Round{}, err
			}
		}
		if r, err = judgeRound(ctx, belief, ask); err != nil {
			return Round{}, err
		}
	}
	s.used[key] = r
	return r, nil
}

// withoutValues returns what core may learn from some runs, with the revision of their series in
// place of all the values.
func withoutValues(runs []study.Run) []any {
	runs, revisions := slices.Clone(runs), make([]int64, len(runs))
	for i := range runs {
		runs[i].Series, revisions[i] = nil, runs[i].Revision
	}
	return []any{study.HistoryOf(runs), revisions}
}

// runsUntil returns the runs up to a round. The last round with results is the present, so it
// has every failure.
func (s *Rounds) runsUntil(round int) (runs []study.Run, present bool) {
	observed := s.present.Observed
	present = len(observed) == 0 || observed[len(observed)-1].Round <= round
	return slices.DeleteFunc(slices.Concat(observed, s.present.Failures), func(r study.Run) bool { return r.Round > round && !present }), present
}

func judgeRound(ctx context.Context, belief *core.Belief, ask func(core.Result) []core.Cell) (Round, error) {
	result, err := belief.Result(ctx, nil)
	open := slices.ContainsFunc(result.Answers, func(a core.Answer) bool { return a.PlausibleCount > 0 })
	if err != nil || result.PlausibleCount == 0 && !open {
		return Round{Result: result}, err
	}
	cells := ask(result)
	predictions, err := belief.Predict(ctx, cells)
	r := Round{Result: result, Plausible: make([]bool, len(predictions)), asked: digestOf(cells)}
	for i, p := range predictions {
		r.Plausible[i] = p.Plausible
	}
	return r, err
}
