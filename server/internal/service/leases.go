package service

import (
	"cmp"
	"context"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// leaseTerms is a request that takes or extends leases.
type leaseTerms interface {
	GetWorker() string
	GetLeaseSeconds() int32
}

func checkLeaseTerms(terms leaseTerms) error {
	return cmp.Or(
		checkLength("worker", terms.GetWorker(), maxNameLength),
		checkRange("lease_seconds", terms.GetLeaseSeconds(), maxLeaseSeconds))
}

// lease extends c's lease, or begins one and with it an attempt. It does not store c.
func (t *transaction) lease(c *pb.Candidate, terms leaseTerms) {
	if c.GetState() != leased {
		c.State, c.Worker = leased, terms.GetWorker()
		c.Attempts++
		t.changed = true
	}
	seconds := cmp.Or(terms.GetLeaseSeconds(), defaultLeaseSeconds)
	c.LeaseExpireTime = timestamppb.New(t.now.Add(time.Duration(seconds) * time.Second))
}

// heldBy reports whether the stored c is the worker's. It is even after the lease has run out, as
// long as nobody else has taken it: an outage between a live worker and the server costs no attempt.
func heldBy(c *pb.Candidate, worker string) bool {
	return c.GetState() == leased && c.GetWorker() == worker
}

// renew leases the stored c to the worker if it is the worker's or is queued, and says whether it did.
func (t *transaction) renew(c *pb.Candidate, terms leaseTerms) bool {
	if heldBy(c, terms.GetWorker()) {
		t.changed = t.changed || t.expired(c) // Others have seen it queued, or failed.
	} else if t.bringUpToDate(c); c.GetState() != queued {
		return false
	}
	t.lease(c, terms)
	return true
}

// RenewLeases implements the RPC.
func (s *Service) RenewLeases(ctx context.Context, req *pb.RenewLeasesRequest) (*pb.RenewLeasesResponse, error) {
	if err := checkLeaseTerms(req); err != nil {
		return nil, err
	}
	reply := &pb.RenewLeasesResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) error {
		return s.write(ctx, e, req, reply, func(t *transaction) (err error) {
			reply.Candidates, err = t.editCandidates(req.GetCandidateIds(), func(c *pb.Candidate) bool {
				return t.renew(c, req)
			})
			return err
		})
	})
}

// ReleaseLeases implements the RPC.
func (s *Service) ReleaseLeases(ctx context.Context, req *pb.ReleaseLeasesRequest) (*pb.ReleaseLeasesResponse, error) {
	err := cmp.Or(checkLength("worker", req.GetWorker(), maxNameLength), checkLength("reason", req.GetReason(), maxTextLength))
	if err != nil {
		return nil, err
	}
	reply := &pb.ReleaseLeasesResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) error {
		return s.write(ctx, e, req, reply, func(t *transaction) (err error) {
			reply.Candidates, err = t.editCandidates(req.GetCandidateIds(), func(c *pb.Candidate) bool {
				if !heldBy(c, req.GetWorker()) {
					return false
				}
				c.State, c.LeaseExpireTime, c.ReleaseReason = queued, nil, cmp.Or(req.GetReason(), "the worker released it")
				if req.GetKeepAttempt() {
					c.Attempts--
				}
				t.changed = true
				return true
			})
			return err
		})
	})
}

// editCandidates passes edit the candidates as they are stored, saves those for which it returns
// true, and returns them all as they then stand.
func (t *transaction) editCandidates(ids []string, edit func(*pb.Candidate) bool) ([]*pb.Candidate, error) {
	if err := checkCount("candidate_ids", len(ids), maxObservations); err != nil {
		return nil, err
	}
	candidates := make([]*pb.Candidate, len(ids))
	for i, id := range ids {
		c, err := t.storedCandidate(item("candidate_ids", i), id)
		if err != nil {
			return nil, err
		}
		if edit(c) {
			if err := t.SaveCandidate(t.study, c); err != nil {
				return nil, err
			}
		}
		t.bringUpToDate(c)
		candidates[i] = c
	}
	return candidates, nil
}
