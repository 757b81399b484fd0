package verdict

import (
	"cmp"
	"context"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/provenance"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// ControlTolerance returns what a belief says that bears on a control.
func ControlTolerance(ctx context.Context, v *ledger.View, f *fits.Fit) (*provenance.Tolerance, error) {
	result, err := Of(ctx, v, f)
	if err != nil {
		return nil, err
	}
	diagnostics, err := f.Belief.Diagnostics(ctx)
	if err != nil {
		return nil, err
	}
	t := &provenance.Tolerance{
		Metrics: v.Settings.SearchedMetrics(), Noise: map[string]float64{}, Full: v.Settings.FullLength(),
		Leaders:    append([]*pb.SimulatedCell{cmp.Or(result.GetBest(), result.GetNearest())}, result.GetRunnersUp()...),
		NoiseKnown: v.Settings.Study.GetStrategy().GetRepeatable() || hasReplicates(f.Observed),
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
