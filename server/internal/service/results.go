package service

import (
	"cmp"
	"context"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/verdict"
)

// The limits that service.proto states.
const (
	maxPredictPoints = 10_000
	maxTradeOffs     = 50
)

// GetResult implements the RPC.
func (s *Service) GetResult(ctx context.Context, req *pb.GetResultRequest) (*pb.GetResultResponse, error) {
	return serveFitted(ctx, s, req, func(ctx context.Context, v *ledger.View, f *fits.Fit) (*pb.GetResultResponse, error) {
		result, err := verdict.Of(ctx, v, f)
		return &pb.GetResultResponse{Result: result}, err
	})
}

// Predict implements the RPC.
func (s *Service) Predict(ctx context.Context, req *pb.PredictRequest) (*pb.PredictResponse, error) {
	size, err := ledger.PageSize(req.GetPageSize())
	if err := cmp.Or(refusal.CheckCount("points", len(req.GetPoints()), maxPredictPoints), err); err != nil {
		return nil, err
	}
	return serveFitted(ctx, s, req, func(ctx context.Context, v *ledger.View, f *fits.Fit) (*pb.PredictResponse, error) {
		return verdict.Predict(ctx, v, f.Belief, req, size)
	})
}

// GetDiagnostics implements the RPC.
func (s *Service) GetDiagnostics(ctx context.Context, req *pb.GetDiagnosticsRequest) (*pb.GetDiagnosticsResponse, error) {
	return serveFitted(ctx, s, req, func(ctx context.Context, v *ledger.View, f *fits.Fit) (*pb.GetDiagnosticsResponse, error) {
		diagnostics, err := verdict.Diagnostics(ctx, v.Settings, f.Belief, s.version)
		return &pb.GetDiagnosticsResponse{Diagnostics: diagnostics}, err
	})
}

// GetTradeOffs implements the RPC.
func (s *Service) GetTradeOffs(ctx context.Context, req *pb.GetTradeOffsRequest) (*pb.GetTradeOffsResponse, error) {
	err := cmp.Or(refusal.CheckLength("metric", req.GetMetric(), refusal.MaxNameLength), refusal.CheckCount("limits", len(req.GetLimits()), maxTradeOffs))
	if err != nil {
		return nil, err
	}
	return serveFitted(ctx, s, req, func(ctx context.Context, v *ledger.View, f *fits.Fit) (*pb.GetTradeOffsResponse, error) {
		return verdict.TradeOffs(ctx, v.Settings, f.Belief, req.GetMetric(), req.GetLimits())
	})
}
