package fits_test

import (
	"context"
	"slices"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

func TestAFitHoldsOnlyTheSeriesItNeedsAndReadsThemOnce(t *testing.T) {
	r := rig.New(t, rig.Line+`, "iterations": {"full": 20}, "statistics": {"catch": "mean(ssb)", "risk": "mean(ssb < 400)"}`)
	var histories []core.History
	r.Fit = func(s *core.Search, ctx context.Context, h core.History) (*core.Belief, error) {
		histories = append(histories, h)
		return s.Fit(ctx, h)
	}
	for _, f := range []float64{0.1, 0.2} {
		r.Report(rig.BlockAt(f, 1, 20))
		r.Result()
	}
	before, after := histories[0].Observations[0].Series, histories[1].Observations[0].Series
	rig.Want(t, "the series that are held", len(after), 1)
	rig.Want(t, "where the values are", &after[0].Values[0], &before[0].Values[0])

	r.OK(r.Update(`"update_mask": "statistics", "settings": {"statistics": {"catch": "min(Blim)", "risk": "mean(ssb < 400)"}}`))
	rig.Want(t, "a statistic of another series", r.Result().GetBest().GetMetrics()["catch"], slices.Min(rig.Project(0.1, 1, 20)[2].GetValues()))
}
