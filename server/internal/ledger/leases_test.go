package ledger_test

import (
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/study"
)

func renew(r *rig.Rig, worker string, c *pb.Candidate) *pb.Candidate {
	r.T.Helper()
	reply, err := r.RenewLeases(r.T.Context(),
		&pb.RenewLeasesRequest{Study: "s", Worker: worker, CandidateIds: []string{c.GetId()}, LeaseSeconds: 3600})
	r.OK(err)
	return reply.GetCandidates()[0]
}

func release(r *rig.Rig, worker string, c *pb.Candidate, keepAttempt bool) *pb.Candidate {
	r.T.Helper()
	reply, err := r.ReleaseLeases(r.T.Context(), &pb.ReleaseLeasesRequest{
		Study: "s", Worker: worker, CandidateIds: []string{c.GetId()}, Reason: "pre-empted", KeepAttempt: keepAttempt,
	})
	r.OK(err)
	return reply.GetCandidates()[0]
}

func wantCandidate(t *testing.T, c *pb.Candidate, state pb.CandidateState, worker string, attempts int32) {
	t.Helper()
	if c.GetState() != state || c.GetWorker() != worker || c.GetAttempts() != attempts || (c.LeaseExpireTime != nil) != (state == study.Leased) {
		t.Errorf("got %v, want %v with %s at attempt %d", c, state, worker, attempts)
	}
}

func TestAnExpiredLeaseIsHandedOutAgainThenSetAside(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo)
	first := r.Suggest("a", 1).GetCandidates()[0]
	for _, c := range r.Suggest("b", 3).GetCandidates() {
		r.Report(rig.ResultFor(c))
	}
	for attempts := int32(2); attempts <= study.DefaultAttempts; attempts++ {
		rig.Want(t, "the state while it is leased", r.Result().GetState(), pb.State_STATE_WAITING)
		r.Pass(rig.LeaseOver)
		rig.Want(t, "the state while it is queued", r.Result().GetState(), pb.State_STATE_SEARCHING)
		again := r.Suggest("b", 5).GetCandidates()[0]
		rig.Want(t, "the candidate", again.GetId(), first.GetId())
		wantCandidate(t, again, study.Leased, "b", attempts)
	}
	r.Pass(rig.LeaseOver)
	rig.Want(t, "the state", r.Suggest("b", 1).GetState(), pb.State_STATE_CONVERGED)
	wantCandidate(t, renew(r, "a", first), study.Failed, "b", 3)
	rig.WantText(t, r.Result().GetFailedCells()[0].GetReason(), "every attempt was used (3)", "expired")
	rig.WantText(t, r.Result().GetSummary(), "not counting failed cells.", "1 cell failed")

	wantCandidate(t, renew(r, "b", first), study.Leased, "b", 3)
	rig.Want(t, "the state once its worker is back", r.Result().GetState(), pb.State_STATE_WAITING)
	r.Pass(2 * time.Hour)
	rig.Want(t, "failed_count", r.Result().GetFailedCount(), 1)

	r.Report(rig.ResultFor(first))
	if result := r.Result(); result.GetFailedCount() != 0 || result.GetObservationCount() != 4 {
		t.Errorf("after the late result: %v", result)
	}
}

func TestRenewal(t *testing.T) {
	r := rig.New(t, rig.Grid)
	c := r.Suggest("a", 1).GetCandidates()[0]
	wantCandidate(t, renew(r, "a", c), study.Leased, "a", 1)
	r.Pass(rig.LeaseOver)
	wantCandidate(t, renew(r, "b", c), study.Leased, "a", 1)
	r.Pass(time.Hour)
	wantCandidate(t, r.Candidates()[0], study.Queued, "a", 1)
	wantCandidate(t, renew(r, "a", c), study.Leased, "a", 1)
	r.Pass(2 * time.Hour)
	wantCandidate(t, renew(r, "b", c), study.Leased, "b", 2)
	wantCandidate(t, renew(r, "a", c), study.Leased, "b", 2)
	r.Report(rig.ResultFor(c))
	wantCandidate(t, renew(r, "b", c), study.Observed, "b", 2)

	_, err := r.RenewLeases(t.Context(), &pb.RenewLeasesRequest{Study: "s", CandidateIds: []string{c.GetId(), "7"}})
	rig.WantRefusal(t, err, codes.NotFound, "candidate_ids[1]", `"7"`)
	_, err = r.RenewLeases(t.Context(), &pb.RenewLeasesRequest{Study: "s", LeaseSeconds: -1})
	rig.WantRefusal(t, err, codes.InvalidArgument, "lease_seconds", "-1")
}

func TestRelease(t *testing.T) {
	r := rig.New(t, rig.Grid+`, "max_attempts": 1`)
	c := r.Suggest("a", 1).GetCandidates()[0]
	wantCandidate(t, release(r, "b", c, false), study.Leased, "a", 1)
	r.Pass(rig.LeaseOver)
	wantCandidate(t, release(r, "a", c, true), study.Queued, "a", 0)

	batch := r.Suggest("b", 3).GetCandidates()
	rig.Want(t, "the size of the batch", len(batch), 3)
	rig.Want(t, "its first candidate", batch[0].GetId(), c.GetId())
	wantCandidate(t, release(r, "b", c, false), study.Failed, "b", 1)
	rig.WantText(t, r.Result().GetSummary(), "1 cell failed", "pre-empted")

	r.OK(r.Update(`"settings": {"max_attempts": 2}, "update_mask": "maxAttempts"`))
	rig.Want(t, "failed_count with more attempts", r.Result().GetFailedCount(), 0)
	wantCandidate(t, r.Suggest("c", 1).GetCandidates()[0], study.Leased, "c", 2)
}

func TestCandidatesAreFilteredAsTheyStand(t *testing.T) {
	r := rig.New(t, rig.Grid)
	expired := r.Suggest("a", 3).GetCandidates()
	renew(r, "a", r.Suggest("a", 1).GetCandidates()[0])
	r.Report(rig.ResultFor(r.Suggest("b", 1).GetCandidates()[0]))
	r.Pass(rig.LeaseOver)
	list := func(req *pb.ListCandidatesRequest) *pb.ListCandidatesResponse {
		req.Study = "s"
		reply, err := r.ListCandidates(t.Context(), req)
		r.OK(err)
		return reply
	}
	rig.Want(t, "the leased", len(list(&pb.ListCandidatesRequest{State: study.Leased}).GetCandidates()), 1)
	rig.Want(t, "b's", len(list(&pb.ListCandidatesRequest{Worker: "b"}).GetCandidates()), 1)
	page := list(&pb.ListCandidatesRequest{State: study.Queued, PageSize: 2})
	page = list(&pb.ListCandidatesRequest{State: study.Queued, PageSize: 1, PageToken: page.GetNextPageToken()})
	rig.Want(t, "the third queued", page.GetCandidates()[0].GetId(), expired[2].GetId())
	rig.Want(t, "the last page's token", page.GetNextPageToken(), "")
}
