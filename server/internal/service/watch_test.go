package service_test

import (
	"context"
	"testing"

	"google.golang.org/grpc"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
)

type watcher struct {
	grpc.ServerStream
	ctx     context.Context
	results chan *pb.Result
}

func (w watcher) Context() context.Context { return w.ctx }

func (w watcher) Send(reply *pb.WatchResultResponse) error {
	w.results <- reply.GetResult()
	return nil
}

func TestWatchFollowsAStudyToItsEnd(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo)
	w := watcher{ctx: t.Context(), results: make(chan *pb.Result, 10)}
	ended := make(chan error)
	go func() { ended <- r.WatchResult(&pb.WatchResultRequest{Study: "s"}, w) }()
	rig.Want(t, "the first state", (<-w.results).GetState(), pb.State_STATE_SEARCHING)
	batch := r.Suggest("w", 4).GetCandidates()
	rig.Want(t, "the state with all leased", (<-w.results).GetState(), pb.State_STATE_WAITING)
	r.Pass(rig.LeaseOver)
	rig.Want(t, "the state with all expired", (<-w.results).GetState(), pb.State_STATE_SEARCHING)
	r.Report(rig.ResultFor(batch[0]), rig.ResultFor(batch[1]), rig.ResultFor(batch[2]), rig.ResultFor(batch[3]))
	rig.Want(t, "the last state", (<-w.results).GetState(), pb.State_STATE_CONVERGED)
	r.OK(<-ended)
}
