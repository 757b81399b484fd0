package service

import (
	"context"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store"
)

const (
	leased   = pb.CandidateState_CANDIDATE_STATE_LEASED
	queued   = pb.CandidateState_CANDIDATE_STATE_QUEUED
	observed = pb.CandidateState_CANDIDATE_STATE_OBSERVED
	failed   = pb.CandidateState_CANDIDATE_STATE_FAILED
)

// bringUpToDate turns a stored candidate into the candidate as it stands. That a lease has run
// out, or that no attempt is left, is never stored: it follows from the clock and the settings.
// So nothing has to sweep, a reader sees it too, and raising max_attempts queues the cell again.
func (t *transaction) bringUpToDate(c *pb.Candidate) {
	if t.expired(c) {
		c.State, c.LeaseExpireTime, c.ReleaseReason = queued, nil, "the lease expired"
	}
	if c.GetState() == queued && c.GetAttempts() >= t.settings.attempts() {
		c.State = failed
	}
}

func (t *transaction) expired(c *pb.Candidate) bool {
	return c.GetState() == leased && !t.now.Before(c.GetLeaseExpireTime().AsTime())
}

// storedCandidate returns the candidate as it is stored, or NOT_FOUND for the field that held id.
func (t *transaction) storedCandidate(field, id string) (*pb.Candidate, error) {
	c, err := t.Candidate(t.study, id)
	if err != nil {
		return nil, missing(err, field, "candidate in this study", id)
	}
	return c, nil
}

// openCandidates returns the candidates that have no result, as they stand, oldest first.
func (t *transaction) openCandidates() ([]*pb.Candidate, error) {
	open, err := store.All(t.OpenCandidates(t.study, 0))
	for _, c := range open {
		t.bringUpToDate(c)
	}
	return open, err
}

// ListCandidates implements the RPC.
func (s *Service) ListCandidates(ctx context.Context, req *pb.ListCandidatesRequest) (*pb.ListCandidatesResponse, error) {
	state, worker := req.GetState(), req.GetWorker()
	if pb.CandidateState_name[int32(state)] == "" {
		return nil, invalid("state", "is %d, which is not a CandidateState", state)
	}
	reply := &pb.ListCandidatesResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) error {
		return s.read(ctx, e, func(t *transaction) error {
			size, after, err := recordPage(req.GetPageSize(), req.GetPageToken(), t.study.CandidateNumber)
			if err != nil {
				return err
			}
			list := t.Candidates
			if state == leased || state == queued {
				list = t.OpenCandidates
			}
			reply.Candidates, reply.NextPageToken, err = fillPage(list(t.study, after), size, func(c *pb.Candidate) bool {
				t.bringUpToDate(c)
				return (state == pb.CandidateState_CANDIDATE_STATE_UNSPECIFIED || c.GetState() == state) &&
					(worker == "" || c.GetWorker() == worker)
			}, (*pb.Candidate).GetId)
			return err
		})
	})
}
