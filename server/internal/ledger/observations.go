package ledger

import (
	"cmp"
	"context"

	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// ListObservations implements the RPC.
func (h *Handle) ListObservations(ctx context.Context, req *pb.ListObservationsRequest) (*pb.ListObservationsResponse, error) {
	reply := &pb.ListObservationsResponse{}
	return reply, h.Read(ctx, func(t *Transaction) error {
		size, after, err := recordPage(req.GetPageSize(), req.GetPageToken(), t.Study.ObservationNumber)
		if err != nil {
			return err
		}
		reply.Observations, reply.NextPageToken, err = fillPage(t.Observations(t.Study, after), size,
			func(o *pb.Observation) bool { return req.GetIncludeWithdrawn() || !study.Withdrawn(o) }, (*pb.Observation).GetId)
		t.Settings.FlagOffGrid(reply.Observations)
		if err == nil && !req.GetOmitSeries() {
			reply.Observations, reply.NextPageToken, err = t.withSeries(reply.Observations, reply.NextPageToken)
		}
		return err
	})
}

// WithdrawObservations implements the RPC.
func (h *Handle) WithdrawObservations(ctx context.Context, req *pb.WithdrawObservationsRequest) (*pb.WithdrawObservationsResponse, error) {
	err := cmp.Or(
		refusal.CheckCount("observation_ids", len(req.GetObservationIds()), MaxObservations),
		refusal.CheckLength("reason", req.GetReason(), refusal.MaxTextLength))
	if err != nil {
		return nil, err
	}
	reply := &pb.WithdrawObservationsResponse{}
	return reply, h.Write(ctx, req, reply, func(t *Transaction) error {
		chosen, err := t.toWithdraw(req)
		if err != nil {
			return err
		}
		for _, o := range chosen {
			if err := t.Withdraw(o, req.GetReason()); err != nil {
				return err
			}
		}
		reply.Observations = chosen
		t.Settings.FlagOffGrid(reply.Observations)
		return nil
	})
}

// Withdraw takes o out of the search, and gives its candidate the state of the results that remain.
func (t *Transaction) Withdraw(o *pb.Observation, reason string) error {
	if study.Withdrawn(o) {
		return nil
	}
	t.Changed = true
	o.WithdrawTime, o.WithdrawReason = timestamppb.New(t.Now), reason
	if err := t.SaveObservation(t.Study, o); err != nil || o.GetCandidateId() == "" {
		return err
	}
	c, err := t.Candidate(t.Study, o.GetCandidateId())
	if err != nil {
		return err
	}
	c.State = pb.CandidateState_CANDIDATE_STATE_WITHDRAWN
	// Metrics may follow a failure but never come before one, so the last result decides.
	for other, err := range t.ObservationsOf(t.Study, c.GetId()) {
		if err != nil {
			return err
		}
		if !study.Withdrawn(other) {
			c.State = stateAfter(other)
		}
	}
	return t.SaveCandidate(t.Study, c)
}

// stateAfter returns the state of a candidate whose result is o.
func stateAfter(o *pb.Observation) pb.CandidateState {
	if study.IsFailure(o) {
		return study.Failed
	}
	return study.Observed
}
