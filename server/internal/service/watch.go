package service

import (
	"context"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/verdict"
)

type versionedResult struct {
	result  *pb.Result
	version string
}

// WatchResult implements the RPC.
func (s *Service) WatchResult(req *pb.WatchResultRequest, stream grpc.ServerStreamingServer[pb.WatchResultResponse]) error {
	ctx := stream.Context()
	return s.withStudy(req.GetStudy(), func(e *fits.Entry) error {
		var sent *pb.Result
		for {
			latest, err := fits.Answer(ctx, e, req, func(ctx context.Context, v *ledger.View, f *fits.Fit) (versionedResult, error) {
				result, err := verdict.Of(ctx, v, f)
				return versionedResult{result, v.Version()}, err
			})
			if err != nil {
				return err
			}
			result := latest.result
			if !proto.Equal(result, sent) {
				if err := stream.Send(&pb.WatchResultResponse{Result: result}); err != nil {
					return err
				}
				sent = result
			}
			if state := result.GetState(); state != pb.State_STATE_SEARCHING && state != pb.State_STATE_WAITING {
				return nil
			}
			if _, err := e.WaitForChange(ctx, latest.version); err != nil {
				return err
			}
		}
	})
}

// WaitForChange returns the study's version as soon as it differs from version, which is from
// a snapshot or an earlier call. With "" it returns at once.
func (s *Service) WaitForChange(ctx context.Context, study, version string) (current string, err error) {
	err = s.withStudy(study, func(e *fits.Entry) (err error) {
		current, err = e.WaitForChange(ctx, version)
		return err
	})
	return current, err
}
