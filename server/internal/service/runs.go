package service

import (
	"context"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/provenance"
	"github.com/leadline-opt/leadline/server/internal/verdict"
)

// CheckSimulator implements the RPC.
func (s *Service) CheckSimulator(ctx context.Context, req *pb.CheckSimulatorRequest) (*pb.CheckSimulatorResponse, error) {
	var reply *pb.CheckSimulatorResponse
	err := s.withStudy(req.GetStudy(), func(e *fits.Entry) (err error) {
		reply, err = provenance.Check(ctx, e.Handle, req, func() (tolerance *provenance.Tolerance, err error) {
			err = e.WithFit(ctx, func(ctx context.Context, v *ledger.View, f *fits.Fit) (err error) {
				tolerance, err = verdict.ControlTolerance(ctx, v, f)
				return err
			})
			return tolerance, err
		})
		return err
	})
	return reply, err
}

// SuggestCandidates implements the RPC.
func (s *Service) SuggestCandidates(ctx context.Context, req *pb.SuggestCandidatesRequest) (*pb.SuggestCandidatesResponse, error) {
	return serve(ctx, s, req, (*fits.Entry).SuggestCandidates)
}

// ListCandidates implements the RPC.
func (s *Service) ListCandidates(ctx context.Context, req *pb.ListCandidatesRequest) (*pb.ListCandidatesResponse, error) {
	return serve(ctx, s, req, (*fits.Entry).ListCandidates)
}

// RenewLeases implements the RPC.
func (s *Service) RenewLeases(ctx context.Context, req *pb.RenewLeasesRequest) (*pb.RenewLeasesResponse, error) {
	return serve(ctx, s, req, (*fits.Entry).RenewLeases)
}

// ReleaseLeases implements the RPC.
func (s *Service) ReleaseLeases(ctx context.Context, req *pb.ReleaseLeasesRequest) (*pb.ReleaseLeasesResponse, error) {
	return serve(ctx, s, req, (*fits.Entry).ReleaseLeases)
}

// ReportObservations implements the RPC.
func (s *Service) ReportObservations(ctx context.Context, req *pb.ReportObservationsRequest) (*pb.ReportObservationsResponse, error) {
	return serve(ctx, s, req, (*fits.Entry).ReportObservations)
}

// ListObservations implements the RPC.
func (s *Service) ListObservations(ctx context.Context, req *pb.ListObservationsRequest) (*pb.ListObservationsResponse, error) {
	return serve(ctx, s, req, (*fits.Entry).ListObservations)
}

// WithdrawObservations implements the RPC.
func (s *Service) WithdrawObservations(ctx context.Context, req *pb.WithdrawObservationsRequest) (*pb.WithdrawObservationsResponse, error) {
	return serve(ctx, s, req, (*fits.Entry).WithdrawObservations)
}
