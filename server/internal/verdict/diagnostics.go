package verdict

import (
	"context"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// Diagnostics describes the emulators, which that version of Leadline has fitted.
func Diagnostics(ctx context.Context, settings *study.Settings, belief *core.Belief, version string) (*pb.Diagnostics, error) {
	d, err := belief.Diagnostics(ctx)
	if err != nil {
		return nil, err
	}
	result := &pb.Diagnostics{Strategy: study.ProtoStrategy(d.Strategy), Warnings: d.Warnings, Version: version}
	for _, e := range d.Emulators {
		emulator := &pb.Emulator{
			Metric:     e.Metric,
			Kernel:     pb.Kernel(e.Kernel),
			Trend:      pb.Trend(e.Trend),
			Transform:  pb.Transform(e.Transform),
			Lengths:    map[string]float64{},
			ProcessSd:  e.ProcessSD,
			Nugget:     e.Nugget,
			NoiseSd:    e.NoiseSD,
			ModelCount: int32(e.ModelCount),
			RmsError:   e.RMSError,
			Coverage:   e.Coverage,
		}
		for i, length := range e.Lengths {
			emulator.Lengths[settings.Names[i]] = length
		}
		for _, l := range e.LeaveOneOut {
			numbers, labels := settings.Named(l.Cell)
			emulator.LeaveOneOut = append(emulator.LeaveOneOut, &pb.LeaveOneOut{
				Parameters:        numbers,
				Labels:            labels,
				Iterations:        settings.Length(l.Iterations),
				Observed:          l.Observed,
				Predicted:         study.ProtoEstimate(l.Predicted),
				StandardizedError: l.StandardizedError,
				Inside:            l.Inside,
			})
		}
		result.Emulators = append(result.Emulators, emulator)
	}
	return result, nil
}
