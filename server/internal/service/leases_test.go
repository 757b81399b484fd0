package service

import (
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// leaseOver outlasts the leases of rig.suggest.
const leaseOver = 10 * time.Minute

func (r *rig) renew(worker string, c *pb.Candidate) *pb.Candidate {
	r.t.Helper()
	reply, err := r.RenewLeases(r.t.Context(),
		&pb.RenewLeasesRequest{Study: "s", Worker: worker, CandidateIds: []string{c.GetId()}, LeaseSeconds: 3600})
	r.ok(err)
	return reply.GetCandidates()[0]
}

func (r *rig) release(worker string, c *pb.Candidate, keepAttempt bool) *pb.Candidate {
	r.t.Helper()
	reply, err := r.ReleaseLeases(r.t.Context(), &pb.ReleaseLeasesRequest{
		Study: "s", Worker: worker, CandidateIds: []string{c.GetId()}, Reason: "pre-empted", KeepAttempt: keepAttempt,
	})
	r.ok(err)
	return reply.GetCandidates()[0]
}

func wantCandidate(t *testing.T, c *pb.Candidate, state pb.CandidateState, worker string, attempts int32) {
	t.Helper()
	if c.GetState() != state || c.GetWorker() != worker || c.GetAttempts() != attempts || (c.LeaseExpireTime != nil) != (state == leased) {
		t.Errorf("got %v, want %v with %s at attempt %d", c, state, worker, attempts)
	}
}

func TestAnExpiredLeaseIsHandedOutAgainThenSetAside(t *testing.T) {
	r := newRig(t, twoByTwo)
	first := r.suggest("a", 1).GetCandidates()[0]
	for _, c := range r.suggest("b", 3).GetCandidates() {
		r.report(resultFor(c))
	}
	for attempts := int32(2); attempts <= defaultAttempts; attempts++ {
		want(t, "the state while it is leased", r.result().GetState(), pb.State_STATE_WAITING)
		r.pass(leaseOver)
		want(t, "the state while it is queued", r.result().GetState(), pb.State_STATE_SEARCHING)
		again := r.suggest("b", 5).GetCandidates()[0]
		want(t, "the candidate", again.GetId(), first.GetId())
		wantCandidate(t, again, leased, "b", attempts)
	}
	r.pass(leaseOver)
	want(t, "the state", r.suggest("b", 1).GetState(), pb.State_STATE_CONVERGED)
	wantCandidate(t, r.renew("a", first), failed, "b", 3)
	wantText(t, r.result().GetFailedCells()[0].GetReason(), "every attempt was used (3)", "expired")
	wantText(t, r.result().GetSummary(), "not counting failed cells. 1 cell failed")

	wantCandidate(t, r.renew("b", first), leased, "b", 3)
	want(t, "the state once its worker is back", r.result().GetState(), pb.State_STATE_WAITING)
	r.pass(2 * time.Hour)
	want(t, "failed_count", r.result().GetFailedCount(), 1)

	r.report(resultFor(first))
	if result := r.result(); result.GetFailedCount() != 0 || result.GetObservationCount() != 4 {
		t.Errorf("after the late result: %v", result)
	}
}

func TestRenewal(t *testing.T) {
	r := newRig(t, grid)
	c := r.suggest("a", 1).GetCandidates()[0]
	wantCandidate(t, r.renew("a", c), leased, "a", 1)
	r.pass(leaseOver)
	wantCandidate(t, r.renew("b", c), leased, "a", 1)
	r.pass(time.Hour)
	wantCandidate(t, r.candidates()[0], queued, "a", 1)
	wantCandidate(t, r.renew("a", c), leased, "a", 1)
	r.pass(2 * time.Hour)
	wantCandidate(t, r.renew("b", c), leased, "b", 2)
	wantCandidate(t, r.renew("a", c), leased, "b", 2)
	r.report(resultFor(c))
	wantCandidate(t, r.renew("b", c), observed, "b", 2)

	_, err := r.RenewLeases(t.Context(), &pb.RenewLeasesRequest{Study: "s", CandidateIds: []string{c.GetId(), "7"}})
	wantRefusal(t, err, codes.NotFound, "candidate_ids[1]", `"7"`)
	_, err = r.RenewLeases(t.Context(), &pb.RenewLeasesRequest{Study: "s", LeaseSeconds: -1})
	wantRefusal(t, err, codes.InvalidArgument, "lease_seconds", "-1")
}

func TestRelease(t *testing.T) {
	r := newRig(t, grid+`, "max_attempts": 1`)
	c := r.suggest("a", 1).GetCandidates()[0]
	wantCandidate(t, r.release("b", c, false), leased, "a", 1)
	r.pass(leaseOver)
	wantCandidate(t, r.release("a", c, true), queued, "a", 0)

	batch := r.suggest("b", 3).GetCandidates()
	want(t, "the size of the batch", len(batch), 3)
	want(t, "its first candidate", batch[0].GetId(), c.GetId())
	wantCandidate(t, r.release("b", c, false), failed, "b", 1)
	wantText(t, r.result().GetSummary(), "1 cell failed", "pre-empted")

	r.ok(r.update(`"settings": {"max_attempts": 2}, "update_mask": "maxAttempts"`))
	want(t, "failed_count with more attempts", r.result().GetFailedCount(), 0)
	wantCandidate(t, r.suggest("c", 1).GetCandidates()[0], leased, "c", 2)
}

func TestCandidatesAreFilteredAsTheyStand(t *testing.T) {
	r := newRig(t, grid)
	expired := r.suggest("a", 3).GetCandidates()
	r.renew("a", r.suggest("a", 1).GetCandidates()[0])
	r.report(resultFor(r.suggest("b", 1).GetCandidates()[0]))
	r.pass(leaseOver)
	list := func(req *pb.ListCandidatesRequest) *pb.ListCandidatesResponse {
		req.Study = "s"
		reply, err := r.ListCandidates(t.Context(), req)
		r.ok(err)
		return reply
	}
	want(t, "the leased", len(list(&pb.ListCandidatesRequest{State: leased}).GetCandidates()), 1)
	want(t, "b's", len(list(&pb.ListCandidatesRequest{Worker: "b"}).GetCandidates()), 1)
	page := list(&pb.ListCandidatesRequest{State: queued, PageSize: 2})
	page = list(&pb.ListCandidatesRequest{State: queued, PageSize: 1, PageToken: page.GetNextPageToken()})
	want(t, "the third queued", page.GetCandidates()[0].GetId(), expired[2].GetId())
	want(t, "the last page's token", page.GetNextPageToken(), "")
}
