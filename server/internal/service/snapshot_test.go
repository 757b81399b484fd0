package service_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/report/subject"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/study"
)

func TestASnapshotHasEverySeriesOfACellWithoutTheFreshFutures(t *testing.T) {
	r := rig.New(t, rig.Line+`, "iterations": {"full": 50}, "statistics": {"catch": "mean(ssb)", "risk": "mean(ssb < 400)"}`)
	r.Report(rig.BlockAt(0.2, 31, 40), rig.BlockAt(0.3, 1, 50), rig.BlockAt(0.2, 1, 30))
	r.OK(r.WithSnapshot(t.Context(), "s", func(ctx context.Context, s *subject.Source) error {
		series, err := s.Series(ctx, core.Cell{0.2})
		rig.Want(t, "the series", fmt.Sprint(series), fmt.Sprint(study.CoreSeries(rig.Project(0.2, 1, 50))))
		return err
	}))
}
