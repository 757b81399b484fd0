package service

import (
	"cmp"
	"context"

	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// ListObservations implements the RPC.
func (s *Service) ListObservations(ctx context.Context, req *pb.ListObservationsRequest) (*pb.ListObservationsResponse, error) {
	reply := &pb.ListObservationsResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) error {
		return s.read(ctx, e, func(t *transaction) error {
			size, after, err := recordPage(req.GetPageSize(), req.GetPageToken(), t.study.ObservationNumber)
			if err != nil {
				return err
			}
			reply.Observations, reply.NextPageToken, err = fillPage(t.Observations(t.study, after), size,
				func(o *pb.Observation) bool { return req.GetIncludeWithdrawn() || !withdrawn(o) }, (*pb.Observation).GetId)
			t.settings.markOffGrid(reply.Observations)
			return err
		})
	})
}

// WithdrawObservations implements the RPC.
func (s *Service) WithdrawObservations(ctx context.Context, req *pb.WithdrawObservationsRequest) (*pb.WithdrawObservationsResponse, error) {
	err := cmp.Or(
		checkCount("observation_ids", len(req.GetObservationIds()), maxObservations),
		checkLength("reason", req.GetReason(), maxTextLength))
	if err != nil {
		return nil, err
	}
	reply := &pb.WithdrawObservationsResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) error {
		return s.write(ctx, e, req, reply, func(t *transaction) error {
			for i, id := range req.GetObservationIds() {
				o, err := t.Observation(t.study, id)
				if err != nil {
					return missing(err, item("observation_ids", i), "observation in this study", id)
				}
				if err := t.withdraw(o, req.GetReason()); err != nil {
					return err
				}
				reply.Observations = append(reply.Observations, o)
			}
			t.settings.markOffGrid(reply.Observations)
			return nil
		})
	})
}

// withdraw takes o out of the search, and gives its candidate the state of the results that remain.
func (t *transaction) withdraw(o *pb.Observation, reason string) error {
	if withdrawn(o) {
		return nil
	}
	t.changed = true
	o.WithdrawTime, o.WithdrawReason = timestamppb.New(t.now), reason
	if err := t.SaveObservation(t.study, o); err != nil || o.GetCandidateId() == "" {
		return err
	}
	c, err := t.Candidate(t.study, o.GetCandidateId())
	if err != nil {
		return err
	}
	c.State = pb.CandidateState_CANDIDATE_STATE_WITHDRAWN
	// Metrics may follow a failure but never come before one, so the last result decides.
	for other, err := range t.ObservationsOf(t.study, c.GetId()) {
		if err != nil {
			return err
		}
		if !withdrawn(other) {
			c.State = stateAfter(other)
		}
	}
	return t.SaveCandidate(t.study, c)
}

// stateAfter returns the state of a candidate whose result is o.
func stateAfter(o *pb.Observation) pb.CandidateState {
	if isFailure(o) {
		return failed
	}
	return observed
}
