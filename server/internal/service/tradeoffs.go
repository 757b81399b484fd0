package service

import (
	"context"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// GetTradeOffs implements the RPC.
func (s *Service) GetTradeOffs(ctx context.Context, req *pb.GetTradeOffsRequest) (*pb.GetTradeOffsResponse, error) {
	if err := checkLength("metric", req.GetMetric(), maxNameLength); err != nil {
		return nil, err
	}
	if err := checkCount("limits", len(req.GetLimits()), maxTradeOffs); err != nil {
		return nil, err
	}
	var reply *pb.GetTradeOffsResponse
	err := s.withStudy(req.GetStudy(), func(e *entry) (err error) {
		reply, err = answer(ctx, s, e, req, func(ctx context.Context, v *view, f *fit) (*pb.GetTradeOffsResponse, error) {
			return v.settings.tradeOffs(ctx, f.belief, req.GetMetric(), req.GetLimits())
		})
		return err
	})
	return reply, err
}

func (s *settings) tradeOffs(ctx context.Context, belief *core.Belief, metric string, limits []float64) (*pb.GetTradeOffsResponse, error) {
	tradeOffs, err := belief.TradeOffs(ctx, metric, limits)
	if err != nil {
		return nil, err
	}
	reply := &pb.GetTradeOffsResponse{}
	for _, t := range tradeOffs {
		tradeOff := &pb.TradeOff{
			Limit:          t.Limit,
			Best:           s.simulatedCell(t.Best),
			PredictedBest:  s.prediction(t.PredictedBest),
			PlausibleCount: int32(t.PlausibleCount),
			ChanceOfBetter: t.ChanceOfBetter,
		}
		for _, cell := range t.Next {
			tradeOff.NextPoints = append(tradeOff.NextPoints, s.point(cell))
		}
		reply.Metric, reply.TradeOffs = t.Metric, append(reply.TradeOffs, tradeOff)
	}
	return reply, nil
}
