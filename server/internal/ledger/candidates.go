package ledger

import (
	"context"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// bringUpToDate turns a stored candidate into the candidate as it stands. That a lease has run
// out, or that no attempt is left, is never stored: it follows from the clock and the settings.
// So nothing has to sweep, a reader sees it too, and raising max_attempts queues the cell again.
func (t *Transaction) bringUpToDate(c *pb.Candidate) {
	if t.expired(c) {
		c.State, c.LeaseExpireTime, c.ReleaseReason = study.Queued, nil, "the lease expired"
	}
	if c.GetState() == study.Queued && c.GetAttempts() >= t.Settings.Attempts() {
		c.State = study.Failed
	}
}

func (t *Transaction) expired(c *pb.Candidate) bool {
	return c.GetState() == study.Leased && !t.Now.Before(c.GetLeaseExpireTime().AsTime())
}

// storedCandidate returns the candidate as it is stored, or NOT_FOUND for the field that held id.
func (t *Transaction) storedCandidate(field, id string) (*pb.Candidate, error) {
	c, err := t.Candidate(t.Study, id)
	if err != nil {
		return nil, missing(err, field, "candidate in this study", id)
	}
	return c, nil
}

// Unsettled returns the candidates that have no result, as they stand, oldest first.
func (t *Transaction) Unsettled() ([]*pb.Candidate, error) {
	open, err := store.All(t.OpenCandidates(t.Study, 0))
	for _, c := range open {
		t.bringUpToDate(c)
	}
	return open, err
}

// ListCandidates implements the RPC.
func (h *Handle) ListCandidates(ctx context.Context, req *pb.ListCandidatesRequest) (*pb.ListCandidatesResponse, error) {
	state, worker := req.GetState(), req.GetWorker()
	if pb.CandidateState_name[int32(state)] == "" {
		return nil, refusal.Invalid("state", "is %d, which is not a CandidateState", state)
	}
	reply := &pb.ListCandidatesResponse{}
	return reply, h.Read(ctx, func(t *Transaction) error {
		size, after, err := recordPage(req.GetPageSize(), req.GetPageToken(), t.Study.CandidateNumber)
		if err != nil {
			return err
		}
		list := t.Candidates
		if state == study.Leased || state == study.Queued {
			list = t.OpenCandidates
		}
		reply.Candidates, reply.NextPageToken, err = fillPage(list(t.Study, after), size, func(c *pb.Candidate) bool {
			t.bringUpToDate(c)
			return (state == pb.CandidateState_CANDIDATE_STATE_UNSPECIFIED || c.GetState() == state) &&
				(worker == "" || c.GetWorker() == worker)
		}, (*pb.Candidate).GetId)
		return err
	})
}
