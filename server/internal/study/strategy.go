package study

import (
	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// coreStrategy relies on core's enums having the numbers of the protos'.
func coreStrategy(s *pb.Strategy) core.Strategy {
	if s == nil {
		return core.Strategy{}
	}
	return core.Strategy{
		Preset:             core.Preset(s.Preset),
		Acquisition:        core.Acquisition(s.Acquisition),
		BatchSize:          int(s.BatchSize),
		Seed:               s.Seed,
		Budget:             int(s.Budget),
		Tolerance:          s.Tolerance,
		Certainty:          s.Certainty,
		Threshold:          s.Threshold,
		InitialSize:        int(s.InitialSize),
		Kernel:             core.Kernel(s.Kernel),
		Trend:              core.Trend(s.Trend),
		Transform:          core.Transform(s.Transform),
		Kriging:            core.Kriging(s.Kriging),
		Xi:                 s.Xi,
		KGDraws:            int(s.KgDraws),
		ConstraintDraws:    int(s.ConstraintDraws),
		ObjectiveQuantiles: int(s.ObjectiveQuantiles),
		Repeatable:         s.Repeatable,
	}
}

// ProtoStrategy undoes coreStrategy.
func ProtoStrategy(s core.Strategy) *pb.Strategy {
	return &pb.Strategy{
		Preset:             pb.Preset(s.Preset),
		Acquisition:        pb.Acquisition(s.Acquisition),
		BatchSize:          int32(s.BatchSize),
		Seed:               s.Seed,
		Budget:             int32(s.Budget),
		Tolerance:          s.Tolerance,
		Certainty:          s.Certainty,
		Threshold:          s.Threshold,
		InitialSize:        int32(s.InitialSize),
		Kernel:             pb.Kernel(s.Kernel),
		Trend:              pb.Trend(s.Trend),
		Transform:          pb.Transform(s.Transform),
		Kriging:            pb.Kriging(s.Kriging),
		Xi:                 s.Xi,
		KgDraws:            int32(s.KGDraws),
		ConstraintDraws:    int32(s.ConstraintDraws),
		ObjectiveQuantiles: int32(s.ObjectiveQuantiles),
		Repeatable:         s.Repeatable,
	}
}
