package service

import (
	"context"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
)

// CreateStudy implements the RPC.
func (s *Service) CreateStudy(ctx context.Context, req *pb.CreateStudyRequest) (*pb.CreateStudyResponse, error) {
	asked, err := s.ledger.NewSettings(req.GetStudy())
	if err != nil {
		return nil, statusOf(err)
	}
	var reply *pb.CreateStudyResponse
	err = s.withStudy(asked.Study.GetName(), func(e *fits.Entry) (err error) {
		reply, err = e.CreateStudy(ctx, asked)
		return err
	})
	return reply, err
}

// GetStudy implements the RPC.
func (s *Service) GetStudy(ctx context.Context, req *pb.GetStudyRequest) (*pb.GetStudyResponse, error) {
	return serve(ctx, s, req, (*fits.Entry).GetStudy)
}

// ListStudies implements the RPC.
func (s *Service) ListStudies(ctx context.Context, req *pb.ListStudiesRequest) (*pb.ListStudiesResponse, error) {
	reply, err := s.ledger.ListStudies(ctx, req)
	return reply, statusOf(err)
}

// UpdateStudy implements the RPC.
func (s *Service) UpdateStudy(ctx context.Context, req *pb.UpdateStudyRequest) (*pb.UpdateStudyResponse, error) {
	return serve(ctx, s, req, (*fits.Entry).UpdateStudy)
}

// DeleteStudy implements the RPC.
func (s *Service) DeleteStudy(ctx context.Context, req *pb.DeleteStudyRequest) (*pb.DeleteStudyResponse, error) {
	return serve(ctx, s, req, (*fits.Entry).DeleteStudy)
}
