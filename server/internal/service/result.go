package service

import (
	"context"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// GetResult implements the RPC.
func (s *Service) GetResult(ctx context.Context, req *pb.GetResultRequest) (*pb.GetResultResponse, error) {
	reply := &pb.GetResultResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) (err error) {
		reply.Result, err = answer(ctx, s, e, req, resultOf)
		return err
	})
}

func resultOf(ctx context.Context, v *view, f *fit) (*pb.Result, error) {
	pending, err := v.pending()
	if err != nil {
		return nil, err
	}
	r, err := f.belief.Result(ctx, pending)
	if err != nil {
		return nil, err
	}
	s := v.settings
	result := &pb.Result{
		State:            pb.State(r.State),
		Best:             s.simulatedCell(r.Best),
		ObservationCount: int32(len(f.history.Observations)),
		PlausibleCount:   int32(r.PlausibleCount),
		ChanceOfBetter:   r.ChanceOfBetter,
		Nearest:          s.simulatedCell(r.Nearest),
		FailedCells:      f.failures[:min(len(f.failures), maxFailedCells)],
		FailedCount:      int32(len(f.failures)),
		PendingCount:     int32(len(pending)),
		RoundCount:       v.study.LastRound,
		CellCount:        int32(s.search.CellCount()),
	}
	if v.count(queued) > 0 {
		result.State = pb.State_STATE_SEARCHING
	}
	if result.PredictedBest, err = s.scoredPrediction(ctx, f.belief, r.PredictedBest); err != nil {
		return nil, err
	}
	for _, cell := range r.RunnersUp {
		result.RunnersUp = append(result.RunnersUp, s.simulatedCell(&cell))
	}
	for _, c := range r.BrokenConstraints {
		result.BrokenConstraints = append(result.BrokenConstraints, &pb.Constraint{Metric: c.Metric, Min: c.Min, Max: c.Max})
	}
	result.Warnings = append(provenanceWarnings(s, f), result.Warnings...)
	result.Summary = summarize(s.study, result, r, f.history)
	return result, nil
}

// simulatedCell returns nil for nil.
func (s *settings) simulatedCell(c *core.SimulatedCell) *pb.SimulatedCell {
	if c == nil {
		return nil
	}
	return &pb.SimulatedCell{
		Parameters:       s.named(c.Cell),
		Metrics:          c.Metrics,
		Estimates:        protoEstimates(c.Estimates),
		ChanceOfSafe:     c.ChanceOfSafe,
		ObservationCount: int32(c.ObservationCount),
	}
}

func protoEstimates(estimates map[string]core.Estimate) map[string]*pb.Estimate {
	result := make(map[string]*pb.Estimate, len(estimates))
	for metric, e := range estimates {
		result[metric] = protoEstimate(e)
	}
	return result
}

func protoEstimate(e core.Estimate) *pb.Estimate {
	return &pb.Estimate{Median: e.Median, Lower: e.Lower, Upper: e.Upper}
}
