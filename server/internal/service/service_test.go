package service

import (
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

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestMain(m *testing.M) { storetest.Main(m) }

// The study of these tests is "s". Its best safe cell is F = 0.5, B = 170000.
const (
	goals = `"objective": {"metric": "catch"}, "constraints": [{"metric": "risk", "max": 0.05}]`
	grid  = `"parameters": [{"name": "F", "min": 0.1, "max": 1, "step": 0.1},
		{"name": "B", "min": 110000, "max": 210000, "step": 10000}], ` + goals
	twoByTwo = `"parameters": [{"name": "F", "values": [0.1, 0.5]}, {"name": "B", "values": [110000, 170000]}], ` + goals
)

type numbers = map[string]float64

func simulate(p numbers) numbers {
	off := (p["B"] - 170000) / 100000
	return numbers{"catch": 200000 * p["F"] * (1 - off*off), "risk": p["F"] / 10}
}

func parse[T any, M interface {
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

func studyOf(t *testing.T, fields string) *pb.Study {
	t.Helper()
	return parse[pb.Study](t, `"name": "s", `+fields)
}

// A rig is a service with a clock that tests can put forward.
type rig struct {
	*Service
	t     *testing.T
	ahead atomic.Int64
	close func()
}

func openRig(t *testing.T, database string) *rig {
	t.Helper()
	db, err := store.Open(t.Context(), database, false)
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{Service: New(db, Options{Version: "test"}), t: t}
	r.now = func() time.Time { return time.Now().Add(time.Duration(r.ahead.Load())) }
	r.close = func() {
		r.Stop()
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	}
	t.Cleanup(r.close)
	return r
}

// newRig returns a rig in memory with the study "s".
func newRig(t *testing.T, fields string) *rig {
	t.Helper()
	return openRig(t, "").create(fields)
}

func (r *rig) ok(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) pass(d time.Duration) { r.ahead.Add(int64(d)) }

func (r *rig) create(fields string) *rig {
	r.t.Helper()
	_, err := r.CreateStudy(r.t.Context(), &pb.CreateStudyRequest{Study: studyOf(r.t, fields)})
	r.ok(err)
	return r
}

func (r *rig) update(fields string) error {
	r.t.Helper()
	_, err := r.UpdateStudy(r.t.Context(), parse[pb.UpdateStudyRequest](r.t, `"study": "s", `+fields))
	return err
}

// suggest leases for a minute.
func (r *rig) suggest(worker string, count int32) *pb.SuggestCandidatesResponse {
	r.t.Helper()
	reply, err := r.SuggestCandidates(r.t.Context(), &pb.SuggestCandidatesRequest{Study: "s", Worker: worker, Count: count, LeaseSeconds: 60})
	r.ok(err)
	return reply
}

func (r *rig) tryReport(observations ...*pb.Observation) ([]string, error) {
	reply, err := r.ReportObservations(r.t.Context(), &pb.ReportObservationsRequest{Study: "s", Observations: observations})
	return reply.GetObservationIds(), err
}

func (r *rig) report(observations ...*pb.Observation) []string {
	r.t.Helper()
	ids, err := r.tryReport(observations...)
	r.ok(err)
	return ids
}

func resultFor(c *pb.Candidate) *pb.Observation {
	return &pb.Observation{CandidateId: c.GetId(), Metrics: simulate(c.GetParameters())}
}

func resultAt(f, b float64) *pb.Observation {
	cell := numbers{"F": f, "B": b}
	return &pb.Observation{Parameters: cell, Metrics: simulate(cell)}
}

// round suggests and reports one batch, and returns its cells.
func (r *rig) round() (cells []string) {
	r.t.Helper()
	for _, c := range r.suggest("w", 0).GetCandidates() {
		r.report(resultFor(c))
		cells = append(cells, fmt.Sprint(c.GetParameters()))
	}
	return cells
}

func (r *rig) finish() *pb.Result {
	r.t.Helper()
	for len(r.round()) > 0 {
		continue
	}
	return r.result()
}

func (r *rig) result() *pb.Result {
	r.t.Helper()
	reply, err := r.GetResult(r.t.Context(), &pb.GetResultRequest{Study: "s"})
	r.ok(err)
	return reply.GetResult()
}

func (r *rig) candidates() []*pb.Candidate {
	r.t.Helper()
	reply, err := r.ListCandidates(r.t.Context(), &pb.ListCandidatesRequest{Study: "s"})
	r.ok(err)
	return reply.GetCandidates()
}

func (r *rig) observations() []*pb.Observation {
	r.t.Helper()
	reply, err := r.ListObservations(r.t.Context(), &pb.ListObservationsRequest{Study: "s", IncludeWithdrawn: true})
	r.ok(err)
	return reply.GetObservations()
}

func (r *rig) withdraw(ids ...string) {
	r.t.Helper()
	_, err := r.WithdrawObservations(r.t.Context(), &pb.WithdrawObservationsRequest{Study: "s", ObservationIds: ids, Reason: "typo"})
	r.ok(err)
}

func want[T comparable](t *testing.T, what string, got, wanted T) {
	t.Helper()
	if got != wanted {
		t.Errorf("%s is %v, want %v", what, got, wanted)
	}
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q lacks %q", text, part)
		}
	}
}

// wantRefusal checks the code, the field in the message and the details, and the value.
func wantRefusal(t *testing.T, err error, code codes.Code, field, value string) {
	t.Helper()
	s := status.Convert(err)
	if s.Code() != code || len(s.Details()) != 1 {
		t.Errorf("got %v, want %v about %s", err, code, field)
		return
	}
	want(t, "the field", s.Details()[0].(*errdetails.BadRequest).GetFieldViolations()[0].GetField(), field)
	wantText(t, s.Message(), field, value)
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatal("never saw", what)
		}
	}
}
