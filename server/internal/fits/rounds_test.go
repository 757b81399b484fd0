package fits_test

import (
	"context"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

func TestAnEarlierRoundIsFittedOnce(t *testing.T) {
	r := rig.New(t, rig.Grid+`, "strategy": {"preset": "PRESET_CLASSIC"}`)
	r.Round()
	seen := r.Result()
	r.Round()
	count := 0
	r.Fit = func(s *core.Search, ctx context.Context, h core.History) (*core.Belief, error) {
		if len(h.Observations) == int(seen.GetObservationCount()) {
			count++
		}
		return s.Fit(ctx, h)
	}
	first := func(cells ...core.Cell) (round subject.Round) {
		r.OK(r.WithSnapshot(t.Context(), "s", func(ctx context.Context, s *subject.Source) (err error) {
			round, err = s.AfterRound(ctx, 1, func(core.Result) []core.Cell { return cells })
			return err
		}))
		return round
	}
	a, b := core.Cell{0.5, 170000}, core.Cell{1, 110000}
	rig.Want(t, "the plausible cells", int32(first(a).Result.PlausibleCount), seen.GetPlausibleCount())
	r.Round()
	first(a)
	rig.Want(t, "the fits for one question", count, 1)
	rig.Want(t, "the answers to another", len(first(a, b).Plausible), 2)
	r.OK(r.Update(`"settings": {` + rig.Grid + `}`))
	first(a, b)
	rig.Want(t, "the fits after another question and other settings", count, 3)
}
