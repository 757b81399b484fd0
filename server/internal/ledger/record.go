package ledger

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// MaxObservations bounds a study's observations, withdrawn ones included.
const MaxObservations = 20_000

// maxBlocks stands in for it in a study with statistics.
const maxBlocks = 200_000

func (t *Transaction) mostObservations() int64 {
	if t.Settings.ByFuture() {
		return maxBlocks
	}
	return MaxObservations
}

// ReportObservations implements the RPC.
func (h *Handle) ReportObservations(ctx context.Context, req *pb.ReportObservationsRequest) (*pb.ReportObservationsResponse, error) {
	if len(req.GetObservations()) == 0 {
		return nil, refusal.Invalid("observations", "is empty; give at least one")
	}
	if len(req.GetObservations()) > MaxObservations {
		return nil, status.Errorf(codes.ResourceExhausted, "observations has %d entries; the limit of one request is %d", len(req.GetObservations()), MaxObservations)
	}
	if err := cmp.Or(refusal.CheckLength("worker", req.GetWorker(), refusal.MaxNameLength), refusal.CheckRange("max_failures", req.GetMaxFailures(), math.MaxInt32)); err != nil {
		return nil, err
	}
	reply := &pb.ReportObservationsResponse{}
	err := h.Write(ctx, req, reply, func(t *Transaction) error { return t.recordAll(req, reply) })
	if errors.Is(err, errOnlyValidated) {
		return reply, nil
	}
	return reply, err
}

// errOnlyValidated rolls back what a request with validate_only would have stored.
var errOnlyValidated = errors.New("the observations were only to be validated")

func (t *Transaction) recordAll(req *pb.ReportObservationsRequest, reply *pb.ReportObservationsResponse) (err error) {
	r := recorder{Transaction: t, settled: map[string]bool{}, ofLoop: req.GetWorker() != ""}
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
	if err := r.refusal(); err != nil || !r.ofLoop {
		return err
	}
	return t.noteRuns(req, reply)
}

// Record stores one run, as a report of it would.
func (t *Transaction) Record(o *pb.Observation) error {
	return t.recordAll(&pb.ReportObservationsRequest{Observations: []*pb.Observation{o}}, &pb.ReportObservationsResponse{})
}

// A recorder stores the observations of one request.
type recorder struct {
	*Transaction
	remarks
	table *table // nil unless the observations are rows of one
	// open holds the candidates that had no result by cell, once an observation has needed them, and
	// settled the ids of those that this request has given one.
	open    map[study.CellKey][]*pb.Candidate
	settled map[string]bool
	// ofLoop says that the runs are a worker's, whose leases another may have taken over.
	ofLoop bool
	// oldest is the block whose years the others must have, once a block has needed it.
	oldest *pb.Observation
}

// record stores one reported observation, unless it is stored already, and returns its id. A refusal
// comes before any change.
func (r *recorder) record(reported *pb.Observation) (string, error) {
	if err := cmp.Or(study.CheckOutcome(reported), r.Settings.CheckKind(reported)); err != nil {
		return "", err
	}
	o := &pb.Observation{
		Parameters: reported.GetParameters(), Labels: reported.GetLabels(), Iterations: reported.GetIterations(),
		Metrics: reported.GetMetrics(), StandardErrors: reported.GetStandardErrors(),
		Failure: reported.GetFailure(), CreateTime: timestamppb.New(r.Now),
	}
	if r.table != nil {
		r.table.spell(o)
	}
	c, moved, err := r.identify(reported.GetCandidateId(), o)
	if err != nil {
		return "", err
	}
	o.Parameters, o.Labels = r.Settings.WithoutAbsent(o)
	if r.Settings.ByFuture() {
		return r.recordBlock(reported, o, c, moved)
	}
	at, err := r.Settings.CheckObservation(o)
	if err != nil {
		return "", err
	}
	// Whatever an update has done to the space, the run that a candidate asked for is accepted.
	if asked := c != nil && !moved && cmp.Or(o.GetIterations(), c.GetIterations()) == c.GetIterations(); at.Cell == nil && !asked {
		return "", at.Outside
	}
	if at.Outside == nil {
		o.Parameters, o.Labels = r.Settings.Named(at.Cell)
	}
	if known, err := r.knownRow(o, c); known != nil || err != nil {
		return known.GetId(), err
	}
	if c == nil {
		if c, err = r.openCandidateAt(o, at); err != nil {
			return "", err
		}
	}
	if c == nil && at.Outside != nil && !reported.GetOffGrid() && !r.Settings.Reference.Has(at.Cell) {
		return "", offGridError{at.Outside}
	}
	o.Iterations = cmp.Or(o.GetIterations(), c.GetIterations(), r.Settings.FullLength())
	if id, err := r.earlierResult(c, o); id != "" || err != nil {
		return id, err
	}
	r.remarkOnCell(o, c, moved, at)
	err = r.store(o, c)
	return o.GetId(), err
}

// remarkOnCell says if a new observation is not at the cell of its candidate, or not in the space.
func (r *recorder) remarkOnCell(o *pb.Observation, c *pb.Candidate, moved bool, at study.Placement) {
	if moved {
		r.remark(remarkMoved, "settles the candidate %s, but its cell has moved from %s to %s", c.GetId(), r.Settings.CellText(c), r.Settings.CellText(o))
	}
	if at.Outside != nil && !r.Settings.Reference.Has(at.Cell) {
		r.remark(remarkOffGrid, "is kept off the grid, since %v; it can inform the search, but is never the answer", at.Outside)
	}
}

// knownRow returns the observation that a table's row repeats, or nil.
func (r *recorder) knownRow(o *pb.Observation, c *pb.Candidate) (*pb.Observation, error) {
	if r.table == nil {
		return nil, nil
	}
	known := r.table.known(o, c)
	switch {
	case known == nil:
		return nil, r.table.checkOneLength(o)
	case study.Withdrawn(known):
		r.remark(remarkWithdrawn, "repeats the observation %s, which was withdrawn, so it is left out", known.GetId())
		return known, nil
	}
	completed, err := r.complete(known, o)
	if !completed && err == nil {
		r.remark(remarkKnown, "repeats %s, so it is left out", r.table.nameOf(known))
	}
	return known, err
}

// add adds o, as the result of c unless that is nil.
func (r *recorder) add(o *pb.Observation, c *pb.Candidate) error {
	if c != nil {
		o.CandidateId, o.Round = c.GetId(), c.GetRound()
		c.State, c.LeaseExpireTime, r.settled[c.GetId()] = stateAfter(o), nil, true
		if err := r.SaveCandidate(r.Study, c); err != nil {
			return err
		}
	} else if r.Study.ObservationCount >= r.mostObservations() { // A run that was asked for is never refused.
		return status.Errorf(codes.ResourceExhausted, "observations would take the study beyond its limit of %d, withdrawn ones included", r.mostObservations())
	}
	r.Changed = true
	return r.AddObservation(r.Study, o)
}

// store is add, and shows the table its row.
func (r *recorder) store(o *pb.Observation, c *pb.Candidate) error {
	if err := r.add(o, c); err != nil || r.table == nil {
		return err
	}
	if other := r.table.contradicted(o); other != nil {
		r.remark(remarkDisagrees, "gives %s at %s, but %s gave %s",
			resultText(r.Settings, o), r.Settings.CellText(o), r.table.nameOf(other), resultText(r.Settings, other))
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
	for earlier, err := range r.ObservationsOf(r.Study, c.GetId()) {
		switch {
		case err != nil:
			return "", err
		case study.Withdrawn(earlier), study.IsFailure(earlier) && !study.IsFailure(o):
		case earlier.GetFailure() == o.GetFailure() && maps.Equal(earlier.GetMetrics(), o.GetMetrics()) &&
			maps.Equal(earlier.GetStandardErrors(), o.GetStandardErrors()):
			return earlier.GetId(), nil
		case r.ofLoop && study.IsFailure(o):
			return earlier.GetId(), nil
		case r.ofLoop: // Another worker was quicker, so this is a replicate.
		default:
			conflict = refusal.New(codes.AlreadyExists, "candidate_id",
				"is %s, which already has a different result: %s, not %s; to replace it, withdraw the observation %s first",
				refusal.Quote(c.GetId()), outcome(earlier), outcome(o), earlier.GetId())
		}
	}
	return "", conflict
}

func outcome(o *pb.Observation) string {
	switch {
	case study.IsFailure(o):
		return "the failure " + refusal.Quote(o.GetFailure())
	case o.GetFirstIteration() > 0:
		return "the series of " + study.SpanOf(o).String()
	case len(o.GetStandardErrors()) > 0:
		return study.ShowNumbers(o.GetMetrics()) + " with standard errors " + study.ShowNumbers(o.GetStandardErrors())
	}
	return study.ShowNumbers(o.GetMetrics())
}
