package verdict

import (
	"context"
	"math"
	"slices"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/provenance"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// ControlTolerance returns what a belief says that bears on a control.
func ControlTolerance(ctx context.Context, v *ledger.View, f *fits.Fit) (*provenance.Tolerance, error) {
	r, err := f.Belief.Result(ctx, v.PendingCells())
	if err != nil {
		return nil, err
	}
	result, err := FromAnswer(ctx, v, f, r)
	if err != nil {
		return nil, err
	}
	diagnostics, err := f.Belief.Diagnostics(ctx)
	if err != nil {
		return nil, err
	}
	t := &provenance.Tolerance{
		Metrics: v.Settings.SearchedMetrics(), Noise: map[string]float64{}, Full: v.Settings.FullLength(),
		Result: result, SetAside: map[study.CellKey]bool{}, WithGaps: map[string]bool{},
		NoiseKnown: v.Settings.Study.GetStrategy().GetRepeatable() || hasReplicates(f.Observed) || HasWarning(result.GetWarnings(), "futures_not_shared"),
	}
	for _, values := range r.NeverWorked {
		t.NeverWorked = append(t.NeverWorked, v.Settings.Part(values))
	}
	for _, run := range f.Failures {
		t.SetAside[study.KeyOf(run.Cell)] = true
	}
	for _, run := range f.Observed {
		if slices.ContainsFunc(run.Series, func(s core.Series) bool { return slices.ContainsFunc(s.Values, math.IsNaN) }) {
			t.WithGaps[run.ID] = true
		}
	}
	for _, emulator := range diagnostics.Emulators {
		t.Noise[emulator.Metric] = emulator.NoiseSD
		t.NoiseKnown = t.NoiseKnown || emulator.NoiseSD > 0
	}
	return t, nil
}

func hasReplicates(runs []study.Run) bool {
	distinct := map[study.RunKey]bool{}
	for _, r := range runs {
		distinct[study.RunKeyOf(r.Asked())] = true
	}
	return len(distinct) < len(runs)
}
