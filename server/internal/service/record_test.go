package service

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestABadObservationSpoilsItsWholeRequest(t *testing.T) {
	r := newRig(t, twoByTwo)
	batch := r.suggest("w", 2).GetCandidates()
	cell, metrics := numbers{"F": 0.1, "B": 110000}, numbers{"catch": 1, "risk": 0}
	many := numbers{}
	for i := range maxMetrics + 1 {
		many[fmt.Sprint(i)] = 1
	}
	for _, c := range []struct {
		o            *pb.Observation
		field, value string
	}{
		{&pb.Observation{Metrics: metrics}, "candidate_id", "missing"},
		{&pb.Observation{Parameters: cell, Metrics: numbers{"catch": 1}}, `metrics["risk"]`, "missing"},
		{&pb.Observation{Parameters: cell, Metrics: numbers{"catch": 1, "risk": math.NaN()}}, `metrics["risk"]`, "NaN"},
		{&pb.Observation{Parameters: cell, Metrics: numbers{"catch": 1, "risk": 0, "ssb": math.Inf(1)}}, `metrics["ssb"]`, "Inf"},
		{&pb.Observation{Parameters: cell, Metrics: numbers{"catch": 1, "risk": 0, "a\tb": 1}}, "metrics key", `"a\tb"`},
		{&pb.Observation{Parameters: cell, Metrics: many}, "metrics", "201"},
		{&pb.Observation{Parameters: cell, Metrics: metrics, StandardErrors: numbers{"risk": -2}}, `standard_errors["risk"]`, "-2"},
		{&pb.Observation{Parameters: cell, Metrics: metrics, Failure: "crash"}, "failure", "crash"},
		{&pb.Observation{Parameters: numbers{"F": 0.25, "B": 110000}, Metrics: metrics}, `parameters["F"]`, "0.25"},
		{&pb.Observation{Parameters: numbers{"F": 0.25, "B": 110000}, Failure: "crash"}, `parameters["F"]`, "0.25"},
		{&pb.Observation{Parameters: numbers{"F": 0.1}, Metrics: metrics}, `parameters["B"]`, "missing"},
		{&pb.Observation{Parameters: numbers{"F": 0.1, "b": 110000}, Metrics: metrics}, `parameters["b"]`, "110000"},
		{&pb.Observation{CandidateId: batch[1].GetId(), Parameters: batch[0].GetParameters(), Metrics: metrics}, "parameters", batch[1].GetId()},
	} {
		_, err := r.tryReport(resultFor(batch[0]), c.o)
		wantRefusal(t, err, codes.InvalidArgument, "observations[1]."+c.field, c.value)
	}
	_, err := r.tryReport(&pb.Observation{Parameters: cell, Metrics: metrics, StandardErrors: numbers{strings.Repeat("é", 1<<20): 1}})
	if s := status.Convert(err); s.Code() != codes.InvalidArgument || len(s.Details()) != 1 || proto.Size(s.Proto()) > 2<<10 {
		t.Errorf("a huge key gives %v in %d bytes", s.Code(), proto.Size(s.Proto()))
	}
	want(t, "the number stored", len(r.observations()), 0)
	want(t, "pending_count", r.result().GetPendingCount(), 2)
}

func TestASecondResultNeverReplacesTheFirst(t *testing.T) {
	r := newRig(t, grid)
	c := r.suggest("w", 1).GetCandidates()[0]
	ids := r.report(resultFor(c), resultFor(c))
	want(t, "the id of a repeat", ids[1], ids[0])
	other := &pb.Observation{CandidateId: c.GetId(), Metrics: numbers{"catch": 1234567, "risk": 0}}
	_, err := r.tryReport(other)
	wantRefusal(t, err, codes.AlreadyExists, "observations[0].candidate_id", "catch = 1234567")
	_, err = r.tryReport(&pb.Observation{CandidateId: c.GetId(), Failure: "crash"})
	wantRefusal(t, err, codes.AlreadyExists, "observations[0].candidate_id", ids[0])

	r.withdraw(ids[0], ids[0])
	want(t, "the candidate's state", r.candidates()[0].GetState(), pb.CandidateState_CANDIDATE_STATE_WITHDRAWN)
	want(t, "observation_count", r.result().GetObservationCount(), 0)
	r.report(other)
	want(t, "the best catch", r.result().GetBest().GetMetrics()["catch"], 1234567)
	want(t, "the reason on record", r.observations()[0].GetWithdrawReason(), "typo")
	inUse, err := r.ListObservations(t.Context(), &pb.ListObservationsRequest{Study: "s"})
	r.ok(err)
	want(t, "the number in use", len(inUse.GetObservations()), 1)
}

func TestMetricsSupersedeAFailure(t *testing.T) {
	r := newRig(t, grid)
	c := r.suggest("w", 1).GetCandidates()[0]
	failure := &pb.Observation{CandidateId: c.GetId(), Failure: "no convergence\x00"}
	failureID := r.report(failure)[0]
	want(t, "the reason", r.result().GetFailedCells()[0].GetReason(), failure.GetFailure())

	metricsID := r.report(resultFor(c))[0]
	want(t, "the id of the failure, retried", r.report(failure)[0], failureID)
	want(t, "the candidate's state", r.candidates()[0].GetState(), observed)
	want(t, "failed_count", r.result().GetFailedCount(), 0)
	want(t, "the number on record", len(r.observations()), 2)

	r.withdraw(metricsID)
	want(t, "the state without the metrics", r.candidates()[0].GetState(), failed)
	r.withdraw(failureID)
	want(t, "failed_count without the failure", r.result().GetFailedCount(), 0)
}

func TestAnObservationByParametersSettlesItsCandidate(t *testing.T) {
	r := newRig(t, twoByTwo)
	r.suggest("w", 4)
	sloppy := resultAt(math.Nextafter(0.1, 1), 110000)
	sloppy.Id, sloppy.Round, sloppy.Metrics["ssb"] = "mine", 9, 7
	r.report(sloppy, sloppy)
	all := r.observations()
	if o := all[0]; o.GetCandidateId() == "" || o.GetRound() != 1 || o.GetParameters()["F"] != 0.1 || o.GetId() == "mine" || o.GetMetrics()["ssb"] != 7 {
		t.Errorf("the first is %v", o)
	}
	if o := all[1]; o.GetCandidateId() != "" || o.GetRound() != 0 {
		t.Errorf("the replicate is %v", o)
	}
	want(t, "pending_count", r.result().GetPendingCount(), 3)
}

func TestARequestIDGivesOneEffectAndOneReply(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		r := openRig(t, database).create(twoByTwo)
		const id = "any\x00text"
		suggest := &pb.SuggestCandidatesRequest{Study: "s", Count: 2, RequestId: id}
		report := &pb.ReportObservationsRequest{Study: "s", Observations: []*pb.Observation{resultAt(0.5, 170000)}, RequestId: id}
		update := parse[pb.UpdateStudyRequest](t, `"study": "s", "settings": {"description": "a"}, "update_mask": "description", "request_id": "u"`)
		calls := []func() (proto.Message, error){
			func() (proto.Message, error) { return r.SuggestCandidates(t.Context(), suggest) },
			func() (proto.Message, error) { return r.ReportObservations(t.Context(), report) },
			func() (proto.Message, error) { return r.UpdateStudy(t.Context(), update) },
		}
		var firsts []proto.Message
		for _, call := range calls {
			replies := make([]proto.Message, 4)
			var wg sync.WaitGroup
			for i := range replies {
				wg.Go(func() {
					var err error
					if replies[i], err = call(); err != nil {
						t.Error(err)
					}
				})
			}
			wg.Wait()
			want(t, "the number of different replies", len(slices.CompactFunc(replies, proto.Equal)), 1)
			firsts = append(firsts, replies[0])
		}
		r.ok(r.update(`"settings": {"description": "b"}, "update_mask": "description"`))

		r.close()
		r = openRig(t, database)
		for i, call := range calls {
			if reply, err := call(); err != nil || !proto.Equal(reply, firsts[i]) {
				t.Errorf("after a restart: %v, %v; want %v", reply, err, firsts[i])
			}
		}
		want(t, "the number of candidates", len(r.candidates()), 2)
		want(t, "the number of observations", len(r.observations()), 1)
		r.create(twoByTwo + `, "description": "b"`)

		suggest.Count = 1
		_, err := r.SuggestCandidates(t.Context(), suggest)
		wantRefusal(t, err, codes.InvalidArgument, "request_id", "other content")
	})
}

func TestPagesStayUnderTheDefaultMessageLimit(t *testing.T) {
	r := newRig(t, twoByTwo)
	const total = 500
	failure := &pb.Observation{Parameters: numbers{"F": 0.1, "B": 110000}, Failure: strings.Repeat("x", maxTextLength)}
	ids := r.report(slices.Repeat([]*pb.Observation{failure}, total)...)
	var listed []string
	for req := (&pb.ListObservationsRequest{Study: "s"}); ; {
		page, err := r.ListObservations(t.Context(), req)
		if r.ok(err); proto.Size(page) >= 4<<20 {
			t.Errorf("a page has %d bytes", proto.Size(page))
		}
		for _, o := range page.GetObservations() {
			listed = append(listed, o.GetId())
		}
		if req.PageToken = page.GetNextPageToken(); req.PageToken == "" {
			break
		}
	}
	want(t, "that all were listed in order", slices.Equal(listed, ids), true)

	_, err := r.ListObservations(t.Context(), &pb.ListObservationsRequest{Study: "s", PageToken: "500"})
	wantRefusal(t, err, codes.InvalidArgument, "page_token", "500")
	_, err = r.ListObservations(t.Context(), &pb.ListObservationsRequest{Study: "s", PageSize: -1})
	wantRefusal(t, err, codes.InvalidArgument, "page_size", "-1")
}

func TestTheLimitOnObservations(t *testing.T) {
	r := newRig(t, twoByTwo)
	r.ok(r.withStudy("s", func(e *entry) error {
		return r.write(t.Context(), e, nil, nil, func(tx *transaction) error {
			tx.study.ObservationCount, tx.changed = maxObservations-1, true
			return nil
		})
	}))
	o := resultAt(0.1, 110000)
	_, err := r.tryReport(o, o)
	want(t, "the code", status.Code(err), codes.ResourceExhausted)
	wantText(t, err.Error(), "20000")
	r.report(o)
}

func TestACellIsHandedOutOnlyWithRoomForItsResult(t *testing.T) {
	r := newRig(t, twoByTwo)
	r.ok(r.withStudy("s", func(e *entry) error {
		return r.write(t.Context(), e, nil, nil, func(tx *transaction) error {
			tx.study.ObservationCount, tx.changed = maxObservations-1, true
			return nil
		})
	}))
	candidates := r.suggest("w", 3).GetCandidates()
	want(t, "the number of candidates", len(candidates), 1)
	_, err := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s"})
	want(t, "the code", status.Code(err), codes.ResourceExhausted)
	r.report(&pb.Observation{CandidateId: candidates[0].GetId(), Metrics: simulate(candidates[0].GetParameters())})
}
