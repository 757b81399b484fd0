package service

import (
	"context"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// GetDiagnostics implements the RPC.
func (s *Service) GetDiagnostics(ctx context.Context, req *pb.GetDiagnosticsRequest) (*pb.GetDiagnosticsResponse, error) {
	reply := &pb.GetDiagnosticsResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) (err error) {
		reply.Diagnostics, err = answer(ctx, s, e, req, func(ctx context.Context, v *view, f *fit) (*pb.Diagnostics, error) {
			return s.diagnostics(ctx, v.settings, f.belief)
		})
		return err
	})
}

func (s *Service) diagnostics(ctx context.Context, settings *settings, belief *core.Belief) (*pb.Diagnostics, error) {
	d, err := belief.Diagnostics(ctx)
	if err != nil {
		return nil, err
	}
	result := &pb.Diagnostics{Strategy: protoStrategy(d.Strategy), Warnings: d.Warnings, Version: s.version}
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
			emulator.Lengths[settings.names[i]] = length
		}
		for _, l := range e.LeaveOneOut {
			numbers, labels := settings.named(l.Cell)
			emulator.LeaveOneOut = append(emulator.LeaveOneOut, &pb.LeaveOneOut{
				Parameters:        numbers,
				Labels:            labels,
				Iterations:        settings.length(l.Iterations),
				Observed:          l.Observed,
				Predicted:         protoEstimate(l.Predicted),
				StandardizedError: l.StandardizedError,
				Inside:            l.Inside,
			})
		}
		result.Emulators = append(result.Emulators, emulator)
	}
	return result, nil
}
