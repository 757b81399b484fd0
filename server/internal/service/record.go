package service

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// ReportObservations implements the RPC.
func (s *Service) ReportObservations(ctx context.Context, req *pb.ReportObservationsRequest) (*pb.ReportObservationsResponse, error) {
	if len(req.GetObservations()) == 0 {
		return nil, invalid("observations", "is empty; give at least one")
	}
	if len(req.GetObservations()) > maxObservations {
		return nil, errTooManyObservations
	}
	reply := &pb.ReportObservationsResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) error {
		err := s.write(ctx, e, req, reply, func(t *transaction) error { return t.recordAll(req, reply) })
		if errors.Is(err, errOnlyValidated) {
			return nil
		}
		return err
	})
}

// errOnlyValidated rolls back what a request with validate_only would have stored.
var errOnlyValidated = errors.New("the observations were only to be validated")

func (t *transaction) recordAll(req *pb.ReportObservationsRequest, reply *pb.ReportObservationsResponse) (err error) {
	r := recorder{transaction: t, settled: map[string]bool{}}
	if req.GetFromTable() {
		if r.table, err = t.newTable(req.GetReplicates()); err != nil {
			return err
		}
	}
	ids := make([]string, len(req.GetObservations()))
	for i, o := range req.GetObservations() {
		r.index = i
		if ids[i], err = r.record(o); r.fault(err) != nil {
			return err
		}
	}
	if reply.Remarks = r.all; req.GetValidateOnly() {
		return errOnlyValidated
	}
	reply.ObservationIds = ids
	return r.refusal()
}

var errTooManyObservations = status.Errorf(codes.ResourceExhausted,
	"observations would take the study beyond its limit of %d, withdrawn ones included", maxObservations)

// checkObservation checks what needs no study.
func checkObservation(o *pb.Observation) error {
	switch {
	case o.GetCandidateId() == "" && !namesACell(o):
		return invalid("candidate_id", "is missing, and so is parameters; give one of them")
	case isFailure(o) && len(o.GetMetrics())+len(o.GetStandardErrors()) > 0:
		return invalid("failure", "is %s, but there are metrics or standard errors too; give one or the other", quote(o.GetFailure()))
	}
	err := cmp.Or(checkLength("failure", o.GetFailure(), maxTextLength), checkCount("metrics", len(o.GetMetrics()), maxMetrics))
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(o.GetMetrics())) {
		if err := checkName("metrics key", name); err != nil {
			return err
		}
	}
	return nil
}

// A recorder stores the observations of one request.
type recorder struct {
	*transaction
	remarks
	table *table // nil unless the observations are rows of one
	// open holds the candidates that had no result by cell, once an observation has needed them, and
	// settled the ids of those that this request has given one.
	open    map[cellKey][]*pb.Candidate
	settled map[string]bool
}

// record stores one reported observation, unless it is stored already, and returns its id. A refusal
// comes before any change.
func (r *recorder) record(reported *pb.Observation) (string, error) {
	if err := checkObservation(reported); err != nil {
		return "", err
	}
	o := &pb.Observation{
		Parameters: reported.GetParameters(), Labels: reported.GetLabels(), Iterations: reported.GetIterations(),
		Metrics: reported.GetMetrics(), StandardErrors: reported.GetStandardErrors(),
		Failure: reported.GetFailure(), CreateTime: timestamppb.New(r.now),
	}
	c, moved, err := r.identify(reported.GetCandidateId(), o)
	if err != nil {
		return "", err
	}
	at, err := r.settings.observation(o)
	if err != nil {
		return "", err
	}
	// Whatever an update has done to the space, the run that a candidate asked for is accepted.
	if asked := c != nil && !moved && cmp.Or(o.GetIterations(), c.GetIterations()) == c.GetIterations(); at.Cell == nil && !asked {
		return "", at.outside
	}
	if at.outside == nil {
		o.Parameters, o.Labels = r.settings.named(at.Cell)
	}
	if known := r.knownRow(o, c); known != nil {
		return known.GetId(), nil
	}
	if c == nil {
		if c, err = r.openCandidateAt(o, at); err != nil {
			return "", err
		}
	}
	if c == nil && at.outside != nil && !reported.GetOffGrid() {
		return "", offGridError{at.outside}
	}
	o.Iterations = cmp.Or(o.GetIterations(), c.GetIterations(), r.settings.fullLength())
	if id, err := r.earlierResult(c, o); id != "" || err != nil {
		return id, err
	}
	if moved {
		r.remark(remarkMoved, "settles the candidate %s, but its cell has moved from %s to %s", c.GetId(), r.settings.cellText(c), r.settings.cellText(o))
	}
	if at.outside != nil {
		r.remark(remarkOffGrid, "is kept off the grid, since %v; it can inform the search, but is never the answer", at.outside)
	}
	err = r.store(o, c)
	return o.GetId(), err
}

// knownRow returns the observation that a table's row repeats, or nil.
func (r *recorder) knownRow(o *pb.Observation, c *pb.Candidate) *pb.Observation {
	if r.table == nil {
		return nil
	}
	known := r.table.known(o, c)
	if withdrawn(known) {
		r.remark(remarkWithdrawn, "repeats the observation %s, which was withdrawn, so it is left out", known.GetId())
	} else if known != nil {
		r.remark(remarkKnown, "repeats %s, so it is left out", r.table.nameOf(known))
	}
	return known
}

// store adds o, as the result of c unless that is nil.
func (r *recorder) store(o *pb.Observation, c *pb.Candidate) error {
	if c != nil {
		o.CandidateId, o.Round = c.GetId(), c.GetRound()
		c.State, c.LeaseExpireTime, r.settled[c.GetId()] = stateAfter(o), nil, true
		if err := r.SaveCandidate(r.study, c); err != nil {
			return err
		}
	} else if r.study.ObservationCount >= maxObservations { // A run that was asked for is never refused.
		return errTooManyObservations
	}
	r.changed = true
	if err := r.AddObservation(r.study, o); err != nil || r.table == nil {
		return err
	}
	if other := r.table.contradicted(o); other != nil {
		r.remark(remarkDisagrees, "gives %s at %s, but %s gave %s",
			r.settings.resultText(o), r.settings.cellText(o), r.table.nameOf(other), r.settings.resultText(other))
	}
	r.table.add(o)
	return nil
}

// earlierResult returns the id of c's observation that equals o, or ALREADY_EXISTS if c has one
// that o may not supersede, or neither.
func (r *recorder) earlierResult(c *pb.Candidate, o *pb.Observation) (string, error) {
	if c == nil || !store.Settled(c) {
		return "", nil
	}
	var conflict error
	for earlier, err := range r.ObservationsOf(r.study, c.GetId()) {
		switch {
		case err != nil:
			return "", err
		case withdrawn(earlier), isFailure(earlier) && !isFailure(o):
		case earlier.GetFailure() == o.GetFailure() && maps.Equal(earlier.GetMetrics(), o.GetMetrics()) &&
			maps.Equal(earlier.GetStandardErrors(), o.GetStandardErrors()):
			return earlier.GetId(), nil
		default:
			conflict = refuse(codes.AlreadyExists, "candidate_id",
				"is %s, which already has a different result: %s, not %s; to replace it, withdraw the observation %s first",
				quote(c.GetId()), outcome(earlier), outcome(o), earlier.GetId())
		}
	}
	return "", conflict
}

func outcome(o *pb.Observation) string {
	switch {
	case isFailure(o):
		return "the failure " + quote(o.GetFailure())
	case len(o.GetStandardErrors()) > 0:
		return showNumbers(o.GetMetrics()) + " with standard errors " + showNumbers(o.GetStandardErrors())
	}
	return showNumbers(o.GetMetrics())
}
