package service

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/refusal"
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

// ReadStudyFile implements the RPC.
func (s *Service) ReadStudyFile(_ context.Context, req *pb.ReadStudyFileRequest) (*pb.ReadStudyFileResponse, error) {
	if s.readStudyFile == nil {
		return nil, status.Error(codes.Unimplemented, "this server does not read study files; put the leadline program on PATH")
	}
	study, err := s.readStudyFile(req.GetName(), req.GetContent())
	if err != nil {
		return nil, refusal.Invalid("content", "cannot be read: %v", err)
	}
	return &pb.ReadStudyFileResponse{Study: study}, nil
}
