package verdict

import (
	"context"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// TradeOffs returns the answer under other limits of a metric.
func TradeOffs(ctx context.Context, s *study.Settings, belief *core.Belief, metric string, limits []float64) (*pb.GetTradeOffsResponse, error) {
	tradeOffs, err := belief.TradeOffs(ctx, metric, limits)
	if err != nil {
		return nil, err
	}
	reply := &pb.GetTradeOffsResponse{}
	for _, t := range tradeOffs {
		tradeOff := &pb.TradeOff{
			Limit:          t.Limit,
			Best:           s.SimulatedCell(t.Best),
			PredictedBest:  s.Prediction(t.PredictedBest),
			PlausibleCount: int32(t.PlausibleCount),
			ChanceOfBetter: t.ChanceOfBetter,
		}
		for _, cell := range t.Next {
			tradeOff.NextPoints = append(tradeOff.NextPoints, s.Point(cell))
		}
		reply.Metric, reply.TradeOffs = t.Metric, append(reply.TradeOffs, tradeOff)
	}
	return reply, nil
}
