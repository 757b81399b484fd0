package ledger

import (
	"cmp"
	"context"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/study"
)

const (
	defaultLeaseSeconds = 7 * 24 * 60 * 60
	maxLeaseSeconds     = 366 * 24 * 60 * 60
)

// leaseTerms is a request that takes or extends leases.
type leaseTerms interface {
	GetWorker() string
	GetLeaseSeconds() int32
}

// CheckLeaseTerms refuses a worker or a length that no lease can have.
func CheckLeaseTerms(terms leaseTerms) error {
	return cmp.Or(
		refusal.CheckLength("worker", terms.GetWorker(), refusal.MaxNameLength),
		refusal.CheckRange("lease_seconds", terms.GetLeaseSeconds(), maxLeaseSeconds))
}

// lease extends c's lease, or begins one and with it an attempt. It does not store c.
func (t *Transaction) lease(c *pb.Candidate, terms leaseTerms) {
	if c.GetState() != study.Leased {
		c.State, c.Worker = study.Leased, terms.GetWorker()
		c.Attempts++
		t.Changed = true
	}
	seconds := cmp.Or(terms.GetLeaseSeconds(), defaultLeaseSeconds)
	c.LeaseExpireTime = timestamppb.New(t.Now.Add(time.Duration(seconds) * time.Second))
}

// heldBy reports whether the stored c is the worker's. It is even after the lease has run out, as
// long as nobody else has taken it: an outage between a live worker and the server costs no attempt.
func heldBy(c *pb.Candidate, worker string) bool {
	return c.GetState() == study.Leased && c.GetWorker() == worker
}

// renew leases the stored c to the worker if it is the worker's or is queued, and says whether it did.
func (t *Transaction) renew(c *pb.Candidate, terms leaseTerms) bool {
	if heldBy(c, terms.GetWorker()) {
		t.Changed = t.Changed || t.expired(c) // Others have seen it queued, or failed.
	} else if t.bringUpToDate(c); c.GetState() != study.Queued {
		return false
	}
	t.lease(c, terms)
	return true
}

// RenewLeases implements the RPC.
func (h *Handle) RenewLeases(ctx context.Context, req *pb.RenewLeasesRequest) (*pb.RenewLeasesResponse, error) {
	if err := CheckLeaseTerms(req); err != nil {
		return nil, err
	}
	reply := &pb.RenewLeasesResponse{}
	return reply, h.Write(ctx, req, reply, func(t *Transaction) (err error) {
		reply.Candidates, err = t.editCandidates(req.GetCandidateIds(), func(c *pb.Candidate) bool {
			return t.renew(c, req)
		})
		return err
	})
}

// ReleaseLeases implements the RPC.
func (h *Handle) ReleaseLeases(ctx context.Context, req *pb.ReleaseLeasesRequest) (*pb.ReleaseLeasesResponse, error) {
	err := cmp.Or(refusal.CheckLength("worker", req.GetWorker(), refusal.MaxNameLength), refusal.CheckLength("reason", req.GetReason(), refusal.MaxTextLength))
	if err != nil {
		return nil, err
	}
	reply := &pb.ReleaseLeasesResponse{}
	return reply, h.Write(ctx, req, reply, func(t *Transaction) (err error) {
		ids := req.GetCandidateIds()
		if req.GetStop() {
			if ids, err = t.stop(req.GetWorker()); err != nil {
				return err
			}
		}
		reply.Candidates, err = t.editCandidates(ids, func(c *pb.Candidate) bool {
			if !heldBy(c, req.GetWorker()) {
				return false
			}
			c.State, c.LeaseExpireTime, c.ReleaseReason = study.Queued, nil, cmp.Or(req.GetReason(), "the worker released it")
			if req.GetKeepAttempt() || req.GetStop() {
				c.Attempts--
			}
			t.Changed = true
			return true
		})
		return err
	})
}

// editCandidates passes edit the candidates as they are stored, saves those for which it returns
// true, and returns them all as they then stand.
func (t *Transaction) editCandidates(ids []string, edit func(*pb.Candidate) bool) ([]*pb.Candidate, error) {
	if err := refusal.CheckCount("candidate_ids", len(ids), MaxObservations); err != nil {
		return nil, err
	}
	candidates := make([]*pb.Candidate, len(ids))
	for i, id := range ids {
		c, err := t.storedCandidate(refusal.Item("candidate_ids", i), id)
		if err != nil {
			return nil, err
		}
		if edit(c) {
			if err := t.SaveCandidate(t.Study, c); err != nil {
				return nil, err
			}
		}
		t.bringUpToDate(c)
		candidates[i] = c
	}
	return candidates, nil
}
