package service

import (
	"context"
	"testing"

	"github.com/leadline-opt/leadline/core"
)

func TestAnEarlierRoundIsFittedOnce(t *testing.T) {
	r := newRig(t, grid+`, "strategy": {"preset": "PRESET_CLASSIC"}`)
	r.round()
	seen := r.result()
	r.round()
	fits := 0
	r.fit = func(s *core.Search, ctx context.Context, h core.History) (*core.Belief, error) {
		if len(h.Observations) == int(seen.GetObservationCount()) {
			fits++
		}
		return s.Fit(ctx, h)
	}
	first := func(cells ...core.Cell) (round Round) {
		r.ok(r.WithSnapshot(t.Context(), "s", func(ctx context.Context, s *Snapshot) (err error) {
			round, err = s.AfterRound(ctx, 1, func(core.Result) []core.Cell { return cells })
			return err
		}))
		return round
	}
	a, b := core.Cell{0.5, 170000}, core.Cell{1, 110000}
	want(t, "the plausible cells", int32(first(a).Result.PlausibleCount), seen.GetPlausibleCount())
	r.round()
	first(a)
	want(t, "the fits for one question", fits, 1)
	want(t, "the answers to another", len(first(a, b).Plausible), 2)
	r.ok(r.update(`"settings": {` + grid + `}`))
	first(a, b)
	want(t, "the fits after another question and other settings", fits, 3)
}
