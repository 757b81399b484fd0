package service

import (
	"cmp"
	"context"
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
	for i, o := range req.GetObservations() {
		if err := checkObservation(o); err != nil {
			return nil, within(item("observations", i), err)
		}
	}
	reply := &pb.ReportObservationsResponse{}
	return reply, s.withStudy(req.GetStudy(), func(e *entry) error {
		return s.write(ctx, e, req, reply, func(t *transaction) error {
			r := recorder{transaction: t}
			for i, o := range req.GetObservations() {
				id, err := r.record(o)
				if err != nil {
					return within(item("observations", i), err)
				}
				reply.ObservationIds = append(reply.ObservationIds, id)
			}
			return nil
		})
	})
}

var errTooManyObservations = status.Errorf(codes.ResourceExhausted,
	"observations would take the study beyond its limit of %d, withdrawn ones included", maxObservations)

// checkObservation checks what needs no study.
func checkObservation(o *pb.Observation) error {
	switch {
	case o.GetCandidateId() == "" && len(o.GetParameters()) == 0:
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
	// open holds the candidates without a result by cell, once an observation has needed them.
	open map[cellKey][]*pb.Candidate
}

// record stores one reported observation, unless it is stored already, and returns its id.
func (r *recorder) record(reported *pb.Observation) (string, error) {
	o := &pb.Observation{
		Parameters: reported.GetParameters(), Metrics: reported.GetMetrics(), StandardErrors: reported.GetStandardErrors(),
		Failure: reported.GetFailure(), CreateTime: timestamppb.New(r.now),
	}
	var c *pb.Candidate
	var err error
	if id := reported.GetCandidateId(); id != "" {
		if c, err = r.storedCandidate("candidate_id", id); err != nil {
			return "", err
		}
		r.bringUpToDate(c)
		if err := r.checkAgreement(c, o.Parameters); err != nil {
			return "", err
		}
		o.Parameters = c.GetParameters()
	}
	located, err := r.settings.observation(o)
	if err != nil {
		return "", err
	}
	o.Parameters = r.settings.named(located.Cell)
	key := keyOf(located.Cell)
	if c == nil {
		if c, err = r.openCandidateAt(key); err != nil {
			return "", err
		}
	}

	if c != nil {
		if id, err := r.earlierResult(c, o); id != "" || err != nil {
			return id, err
		}
		o.CandidateId, o.Round = c.GetId(), c.GetRound()
		if err := r.settle(c, o, key); err != nil {
			return "", err
		}
	}
	if c == nil && r.study.ObservationCount >= maxObservations { // A run that was asked for is never refused.
		return "", errTooManyObservations
	}
	r.changed = true
	err = r.AddObservation(r.study, o)
	return o.GetId(), err
}

// checkAgreement refuses parameters, if there are any, that are not c's cell.
func (r *recorder) checkAgreement(c *pb.Candidate, parameters map[string]float64) error {
	if len(parameters) == 0 {
		return nil
	}
	given, err := r.settings.locate(parameters)
	if err != nil {
		return err
	}
	if own, err := r.settings.locate(c.GetParameters()); err != nil || !slices.Equal(given, own) {
		return invalid("parameters", "is %s, but the candidate %s is %s", showNumbers(parameters), c.GetId(), showNumbers(c.GetParameters()))
	}
	return nil
}

// openCandidateAt returns the oldest candidate without a result at a cell, or nil.
func (r *recorder) openCandidateAt(key cellKey) (*pb.Candidate, error) {
	if r.open == nil {
		open, err := r.openCandidates()
		if err != nil {
			return nil, err
		}
		r.open = map[cellKey][]*pb.Candidate{}
		for _, c := range open {
			cell, err := r.settings.locate(c.GetParameters())
			if err != nil {
				return nil, damaged(c.GetId(), err)
			}
			r.open[keyOf(cell)] = append(r.open[keyOf(cell)], c)
		}
	}
	if at := r.open[key]; len(at) > 0 {
		return at[0], nil
	}
	return nil, nil
}

// earlierResult returns the id of c's observation that equals o, or ALREADY_EXISTS if c has one
// that o may not supersede, or neither.
func (r *recorder) earlierResult(c *pb.Candidate, o *pb.Observation) (string, error) {
	if !store.Settled(c) {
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

// settle ends c, whose cell is key, with the result o.
func (r *recorder) settle(c *pb.Candidate, o *pb.Observation, key cellKey) error {
	c.State, c.LeaseExpireTime = stateAfter(o), nil
	if r.open != nil {
		r.open[key] = slices.DeleteFunc(r.open[key], func(other *pb.Candidate) bool { return other.GetId() == c.GetId() })
	}
	return r.SaveCandidate(r.study, c)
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
