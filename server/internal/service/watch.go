package service

import (
	"context"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// pollInterval is how often a wait looks for what this process is not told of: the writes of
// other processes, and leases that run out.
const pollInterval = time.Second

type versionedResult struct {
	result  *pb.Result
	version string
}

// WatchResult implements the RPC.
func (s *Service) WatchResult(req *pb.WatchResultRequest, stream grpc.ServerStreamingServer[pb.WatchResultResponse]) error {
	ctx := stream.Context()
	return s.withStudy(req.GetStudy(), func(e *entry) error {
		var sent *pb.Result
		for {
			latest, err := answer(ctx, s, e, req, func(ctx context.Context, v *view, f *fit) (versionedResult, error) {
				result, err := resultOf(ctx, v, f)
				return versionedResult{result, v.version()}, err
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
			if _, err := s.waitForChange(ctx, e, latest.version); err != nil {
				return err
			}
		}
	})
}

// WaitForChange returns the study's version as soon as it differs from version, which is from
// a [Snapshot] or an earlier call. With "" it returns at once.
func (s *Service) WaitForChange(ctx context.Context, study, version string) (current string, err error) {
	err = s.withStudy(study, func(e *entry) (err error) {
		current, err = s.waitForChange(ctx, e, version)
		return err
	})
	return current, err
}

func (s *Service) waitForChange(ctx context.Context, e *entry, version string) (string, error) {
	for {
		changed := e.nextChange()
		v, err := s.view(ctx, e)
		if err != nil {
			return "", err
		}
		if current := v.version(); current != version {
			return current, nil
		}
		select {
		case <-changed:
		case <-time.After(pollInterval):
		case <-ctx.Done():
			return "", ctx.Err()
		case <-s.running.Done():
			return "", errStopping
		}
	}
}
