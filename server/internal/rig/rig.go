// Package rig lets the tests of the server's packages drive a whole service.
package rig

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/service"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// The study of these tests is "s". Its best safe cell is F = 0.5, B = 170000.
const (
	Goals = `"objective": {"metric": "catch"}, "constraints": [{"metric": "risk", "max": 0.05}]`
	Grid  = `"parameters": [{"name": "F", "min": 0.1, "max": 1, "step": 0.1},
		{"name": "B", "min": 110000, "max": 210000, "step": 10000}], ` + Goals
	TwoByTwo = `"parameters": [{"name": "F", "values": [0.1, 0.5]}, {"name": "B", "values": [110000, 170000]}], ` + Goals
)

// Numbers are parameters or metrics.
type Numbers = map[string]float64

// Simulate is the simulator of [Grid].
func Simulate(p Numbers) Numbers {
	off := (p["B"] - 170000) / 100000
	return Numbers{"catch": 200000 * p["F"] * (1 - off*off), "risk": p["F"] / 10}
}

// Parse reads the fields of a message as JSON.
func Parse[T any, M interface {
	*T
	proto.Message
}](t *testing.T, fields string) M {
	t.Helper()
	m := M(new(T))
	if err := protojson.Unmarshal([]byte("{"+fields+"}"), m); err != nil {
		t.Fatal(err)
	}
	return m
}

// StudyOf returns the study "s" with these fields.
func StudyOf(t *testing.T, fields string) *pb.Study {
	t.Helper()
	return Parse[pb.Study](t, `"name": "s", `+fields)
}

// A Rig is a service with a clock that tests can put forward.
type Rig struct {
	*service.Service
	T     *testing.T
	ahead atomic.Int64
	Close func()
	// Fit makes every fit, and may be replaced between calls.
	Fit fits.Fitter
}

// Open returns a rig without a study, which ends with the test.
func Open(t *testing.T, database string) *Rig {
	t.Helper()
	db, err := store.Open(t.Context(), database, false)
	if err != nil {
		t.Fatal(err)
	}
	r := &Rig{T: t, Fit: (*core.Search).Fit}
	r.Service = service.New(db, service.Options{
		Version: "test",
		Now:     func() time.Time { return time.Now().Add(time.Duration(r.ahead.Load())) },
		Fit: func(s *core.Search, ctx context.Context, h core.History) (*core.Belief, error) {
			return r.Fit(s, ctx, h)
		},
	})
	r.Close = func() {
		r.Stop()
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	}
	t.Cleanup(r.Close)
	return r
}

// New returns a rig in memory with the study "s".
func New(t *testing.T, fields string) *Rig {
	t.Helper()
	return Open(t, "").Create(fields)
}

// OK ends the test at an error.
func (r *Rig) OK(err error) {
	r.T.Helper()
	if err != nil {
		r.T.Fatal(err)
	}
}

// Pass puts the clock forward.
func (r *Rig) Pass(d time.Duration) { r.ahead.Add(int64(d)) }

// Create creates the study "s".
func (r *Rig) Create(fields string) *Rig {
	r.T.Helper()
	_, err := r.CreateStudy(r.T.Context(), &pb.CreateStudyRequest{Study: StudyOf(r.T, fields)})
	r.OK(err)
	return r
}

// Update sends an update with these fields.
func (r *Rig) Update(fields string) error {
	r.T.Helper()
	_, err := r.UpdateStudy(r.T.Context(), Parse[pb.UpdateStudyRequest](r.T, `"study": "s", `+fields))
	return err
}

// Suggest leases for a minute.
func (r *Rig) Suggest(worker string, count int32) *pb.SuggestCandidatesResponse {
	r.T.Helper()
	reply, err := r.SuggestCandidates(r.T.Context(), &pb.SuggestCandidatesRequest{Study: "s", Worker: worker, Count: count, LeaseSeconds: 60})
	r.OK(err)
	return reply
}

// TryReport reports observations, and returns their ids.
func (r *Rig) TryReport(observations ...*pb.Observation) ([]string, error) {
	reply, err := r.ReportObservations(r.T.Context(), &pb.ReportObservationsRequest{Study: "s", Observations: observations})
	return reply.GetObservationIds(), err
}

// Report is TryReport for observations that must be accepted.
func (r *Rig) Report(observations ...*pb.Observation) []string {
	r.T.Helper()
	ids, err := r.TryReport(observations...)
	r.OK(err)
	return ids
}

// ResultFor returns the run of [Simulate] for a candidate.
func ResultFor(c *pb.Candidate) *pb.Observation {
	return &pb.Observation{CandidateId: c.GetId(), Metrics: Simulate(c.GetParameters())}
}

// ResultAt returns a run of [Simulate] that the search did not suggest.
func ResultAt(f, b float64) *pb.Observation {
	cell := Numbers{"F": f, "B": b}
	return &pb.Observation{Parameters: cell, Metrics: Simulate(cell)}
}

// Round suggests and reports one batch, and returns its cells.
func (r *Rig) Round() (cells []string) {
	r.T.Helper()
	for _, c := range r.Suggest("w", 0).GetCandidates() {
		r.Report(ResultFor(c))
		cells = append(cells, fmt.Sprint(c.GetParameters()))
	}
	return cells
}

// Finish runs rounds until there are none.
func (r *Rig) Finish() *pb.Result {
	r.T.Helper()
	for len(r.Round()) > 0 {
		continue
	}
	return r.Result()
}

// Result returns the answer so far.
func (r *Rig) Result() *pb.Result {
	r.T.Helper()
	reply, err := r.GetResult(r.T.Context(), &pb.GetResultRequest{Study: "s"})
	r.OK(err)
	return reply.GetResult()
}

// Candidates lists the candidates.
func (r *Rig) Candidates() []*pb.Candidate {
	r.T.Helper()
	reply, err := r.ListCandidates(r.T.Context(), &pb.ListCandidatesRequest{Study: "s"})
	r.OK(err)
	return reply.GetCandidates()
}

// Observations lists the observations, withdrawn ones included.
func (r *Rig) Observations() []*pb.Observation {
	r.T.Helper()
	reply, err := r.ListObservations(r.T.Context(), &pb.ListObservationsRequest{Study: "s", IncludeWithdrawn: true})
	r.OK(err)
	return reply.GetObservations()
}

// Withdraw withdraws observations.
func (r *Rig) Withdraw(ids ...string) {
	r.T.Helper()
	_, err := r.WithdrawObservations(r.T.Context(), &pb.WithdrawObservationsRequest{Study: "s", ObservationIds: ids, Reason: "typo"})
	r.OK(err)
}

// Want checks one value.
func Want[T comparable](t *testing.T, what string, got, wanted T) {
	t.Helper()
	if got != wanted {
		t.Errorf("%s is %v, want %v", what, got, wanted)
	}
}

// WantText checks that a text has each of some parts.
func WantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q lacks %q", text, part)
		}
	}
}

// WantRefusal checks the code, the field in the message and the details, and the value.
func WantRefusal(t *testing.T, err error, code codes.Code, field, value string) {
	t.Helper()
	s := status.Convert(err)
	if s.Code() != code || len(s.Details()) != 1 {
		t.Errorf("got %v, want %v about %s", err, code, field)
		return
	}
	Want(t, "the field", s.Details()[0].(*errdetails.BadRequest).GetFieldViolations()[0].GetField(), field)
	WantText(t, s.Message(), field, value)
}

// Eventually waits until done is true.
func Eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatal("never saw", what)
		}
	}
}

// LeaseOver outlasts the leases of rig.suggest.
const LeaseOver = 10 * time.Minute

// Noisy declares the catch noisy.
const Noisy = `, "metrics": [{"name": "catch", "noisy": true}]`
