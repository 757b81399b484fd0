package service

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/leadline-opt/leadline/core"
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

// pastRounds answers for the rounds of one snapshot.
type pastRounds struct {
	settings settingsKey
	present  *core.Belief
	fit      func(context.Context, core.History) (*core.Belief, error)
	// cached is from the study's last snapshot, and used becomes the next one's.
	cached, used roundCache
}

// AfterRound returns the belief at the end of a round. ask chooses the cells to be judged, once
// the result is known. An earlier round costs a fit, unless the study's last snapshot was asked the
// same. Calls must not overlap.
func (s *Snapshot) AfterRound(ctx context.Context, round int, ask func(core.Result) []core.Cell) (Round, error) {
	history, present := s.historyUntil(round)
	key := digestOf(s.rounds.settings, history)
	r, cached := s.rounds.cached[key]
	if !cached || r.Plausible != nil && r.asked != digestOf(ask(r.Result)) {
		belief := s.rounds.present
		var err error
		if !present {
			if belief, err = s.rounds.fit(ctx, history); err != nil {
				return Round{}, err
			}
		}
		if r, err = judgeRound(ctx, belief, ask); err != nil {
			return Round{}, err
		}
	}
	s.rounds.used[key] = r
	return r, nil
}

// historyUntil returns the runs up to a round. The last round with results is the present, so it
// has every failure.
func (s *Snapshot) historyUntil(round int) (history core.History, present bool) {
	present = len(s.Observed) == 0 || s.Observed[len(s.Observed)-1].Round <= round
	return historyOf(slices.DeleteFunc(slices.Concat(s.Observed, s.Failed), func(r Run) bool { return r.Round > round && !present })), present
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

func (e *entry) cachedRounds() roundCache {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.rounds
}

func (e *entry) keepRounds(rounds roundCache) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.rounds = rounds
}
