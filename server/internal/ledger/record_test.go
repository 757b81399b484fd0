package ledger_test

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
	"github.com/leadline-opt/leadline/server/internal/fits"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
	"github.com/leadline-opt/leadline/server/internal/study"
)

func TestABadObservationSpoilsItsWholeRequest(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo)
	batch := r.Suggest("w", 2).GetCandidates()
	cell, metrics := rig.Numbers{"F": 0.1, "B": 110000}, rig.Numbers{"catch": 1, "risk": 0}
	many := rig.Numbers{}
	for i := range study.MaxMetrics + 1 {
		many[fmt.Sprint(i)] = 1
	}
	for _, c := range []struct {
		o            *pb.Observation
		field, value string
	}{
		{&pb.Observation{Metrics: metrics}, "candidate_id", "missing"},
		{&pb.Observation{Parameters: cell, Metrics: rig.Numbers{"catch": 1}}, `metrics["risk"]`, "missing"},
		{&pb.Observation{Parameters: cell, Metrics: rig.Numbers{"catch": 1, "risk": math.NaN()}}, `metrics["risk"]`, "NaN"},
		{&pb.Observation{Parameters: cell, Metrics: rig.Numbers{"catch": 1, "risk": 0, "ssb": math.Inf(1)}}, `metrics["ssb"]`, "Inf"},
		{&pb.Observation{Parameters: cell, Metrics: rig.Numbers{"catch": 1, "risk": 0, "a\tb": 1}}, "metrics key", `"a\tb"`},
		{&pb.Observation{Parameters: cell, Metrics: many}, "metrics", "201"},
		{&pb.Observation{Parameters: cell, Metrics: metrics, StandardErrors: rig.Numbers{"risk": -2}}, `standard_errors["risk"]`, "-2"},
		{&pb.Observation{Parameters: cell, Metrics: metrics, Failure: "crash"}, "failure", "crash"},
		{&pb.Observation{Parameters: rig.Numbers{"F": 0.25, "B": 110000}, Metrics: metrics}, `parameters["F"]`, "0.25"},
		{&pb.Observation{Parameters: rig.Numbers{"F": 0.25, "B": 110000}, Failure: "crash"}, `parameters["F"]`, "0.25"},
		{&pb.Observation{Parameters: rig.Numbers{"F": 0.1}, Metrics: metrics}, `parameters["B"]`, "missing"},
		{&pb.Observation{Parameters: rig.Numbers{"F": 0.1, "b": 110000}, Metrics: metrics}, `parameters["b"]`, "110000"},
		{&pb.Observation{CandidateId: batch[1].GetId(), Parameters: batch[0].GetParameters(), Metrics: metrics}, "parameters", batch[1].GetId()},
	} {
		_, err := r.TryReport(rig.ResultFor(batch[0]), c.o)
		rig.WantRefusal(t, err, codes.InvalidArgument, "observations[1]."+c.field, c.value)
	}
	_, err := r.TryReport(&pb.Observation{Parameters: cell, Metrics: metrics, StandardErrors: rig.Numbers{strings.Repeat("é", 1<<20): 1}})
	if s := status.Convert(err); s.Code() != codes.InvalidArgument || len(s.Details()) != 1 || proto.Size(s.Proto()) > 2<<10 {
		t.Errorf("a huge key gives %v in %d bytes", s.Code(), proto.Size(s.Proto()))
	}
	rig.Want(t, "the number stored", len(r.Observations()), 0)
	rig.Want(t, "pending_count", r.Result().GetPendingCount(), 2)
}

func TestASecondResultNeverReplacesTheFirst(t *testing.T) {
	r := rig.New(t, rig.Grid)
	c := r.Suggest("w", 1).GetCandidates()[0]
	ids := r.Report(rig.ResultFor(c), rig.ResultFor(c))
	rig.Want(t, "the id of a repeat", ids[1], ids[0])
	other := &pb.Observation{CandidateId: c.GetId(), Metrics: rig.Numbers{"catch": 1234567, "risk": 0}}
	_, err := r.TryReport(other)
	rig.WantRefusal(t, err, codes.AlreadyExists, "observations[0].candidate_id", "catch = 1234567")
	_, err = r.TryReport(&pb.Observation{CandidateId: c.GetId(), Failure: "crash"})
	rig.WantRefusal(t, err, codes.AlreadyExists, "observations[0].candidate_id", ids[0])

	r.Withdraw(ids[0], ids[0])
	rig.Want(t, "the candidate's state", r.Candidates()[0].GetState(), pb.CandidateState_CANDIDATE_STATE_WITHDRAWN)
	rig.Want(t, "observation_count", r.Result().GetObservationCount(), 0)
	r.Report(other)
	rig.Want(t, "the best catch", r.Result().GetBest().GetMetrics()["catch"], 1234567)
	rig.Want(t, "the reason on record", r.Observations()[0].GetWithdrawReason(), "typo")
	inUse, err := r.ListObservations(t.Context(), &pb.ListObservationsRequest{Study: "s"})
	r.OK(err)
	rig.Want(t, "the number in use", len(inUse.GetObservations()), 1)
}

func TestMetricsSupersedeAFailure(t *testing.T) {
	r := rig.New(t, rig.Grid)
	c := r.Suggest("w", 1).GetCandidates()[0]
	failure := &pb.Observation{CandidateId: c.GetId(), Failure: "no convergence\x00"}
	failureID := r.Report(failure)[0]
	rig.Want(t, "the reason", r.Result().GetFailedCells()[0].GetReason(), failure.GetFailure())

	metricsID := r.Report(rig.ResultFor(c))[0]
	rig.Want(t, "the id of the failure, retried", r.Report(failure)[0], failureID)
	rig.Want(t, "the candidate's state", r.Candidates()[0].GetState(), study.Observed)
	rig.Want(t, "failed_count", r.Result().GetFailedCount(), 0)
	rig.Want(t, "the number on record", len(r.Observations()), 2)

	r.Withdraw(metricsID)
	rig.Want(t, "the state without the metrics", r.Candidates()[0].GetState(), study.Failed)
	r.Withdraw(failureID)
	rig.Want(t, "failed_count without the failure", r.Result().GetFailedCount(), 0)
}

func TestAnObservationByParametersSettlesItsCandidate(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo)
	r.Suggest("w", 4)
	sloppy := rig.ResultAt(math.Nextafter(0.1, 1), 110000)
	sloppy.Id, sloppy.Round, sloppy.Metrics["ssb"] = "mine", 9, 7
	r.Report(sloppy, sloppy)
	all := r.Observations()
	if o := all[0]; o.GetCandidateId() == "" || o.GetRound() != 1 || o.GetParameters()["F"] != 0.1 || o.GetId() == "mine" || o.GetMetrics()["ssb"] != 7 {
		t.Errorf("the first is %v", o)
	}
	if o := all[1]; o.GetCandidateId() != "" || o.GetRound() != 0 {
		t.Errorf("the replicate is %v", o)
	}
	rig.Want(t, "pending_count", r.Result().GetPendingCount(), 3)
}

func TestARequestIDGivesOneEffectAndOneReply(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		r := rig.Open(t, database).Create(rig.TwoByTwo)
		const id = "any\x00text"
		suggest := &pb.SuggestCandidatesRequest{Study: "s", Count: 2, RequestId: id}
		report := &pb.ReportObservationsRequest{Study: "s", Observations: []*pb.Observation{rig.ResultAt(0.5, 170000)}, RequestId: id}
		update := rig.Parse[pb.UpdateStudyRequest](t, `"study": "s", "settings": {"description": "a"}, "update_mask": "description", "request_id": "u"`)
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
			rig.Want(t, "the number of different replies", len(slices.CompactFunc(replies, proto.Equal)), 1)
			firsts = append(firsts, replies[0])
		}
		r.OK(r.Update(`"settings": {"description": "b"}, "update_mask": "description"`))

		r.Close()
		r = rig.Open(t, database)
		for i, call := range calls {
			if reply, err := call(); err != nil || !proto.Equal(reply, firsts[i]) {
				t.Errorf("after a restart: %v, %v; want %v", reply, err, firsts[i])
			}
		}
		rig.Want(t, "the number of candidates", len(r.Candidates()), 2)
		rig.Want(t, "the number of observations", len(r.Observations()), 1)
		r.Create(rig.TwoByTwo + `, "description": "b"`)

		suggest.Count = 1
		_, err := r.SuggestCandidates(t.Context(), suggest)
		rig.WantRefusal(t, err, codes.InvalidArgument, "request_id", "other content")
	})
}

func TestPagesStayUnderTheDefaultMessageLimit(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo)
	const total = 500
	failure := &pb.Observation{Parameters: rig.Numbers{"F": 0.1, "B": 110000}, Failure: strings.Repeat("x", refusal.MaxTextLength)}
	ids := r.Report(slices.Repeat([]*pb.Observation{failure}, total)...)
	var listed []string
	for req := (&pb.ListObservationsRequest{Study: "s"}); ; {
		page, err := r.ListObservations(t.Context(), req)
		if r.OK(err); proto.Size(page) >= 4<<20 {
			t.Errorf("a page has %d bytes", proto.Size(page))
		}
		for _, o := range page.GetObservations() {
			listed = append(listed, o.GetId())
		}
		if req.PageToken = page.GetNextPageToken(); req.PageToken == "" {
			break
		}
	}
	rig.Want(t, "that all were listed in order", slices.Equal(listed, ids), true)

	_, err := r.ListObservations(t.Context(), &pb.ListObservationsRequest{Study: "s", PageToken: "500"})
	rig.WantRefusal(t, err, codes.InvalidArgument, "page_token", "500")
	_, err = r.ListObservations(t.Context(), &pb.ListObservationsRequest{Study: "s", PageSize: -1})
	rig.WantRefusal(t, err, codes.InvalidArgument, "page_size", "-1")
}

func TestTheLimitOnObservations(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo)
	r.OK(r.With("s", func(e *fits.Entry) error {
		return e.Write(t.Context(), nil, nil, func(tx *ledger.Transaction) error {
			tx.Study.ObservationCount, tx.Changed = ledger.MaxObservations-1, true
			return nil
		})
	}))
	o := rig.ResultAt(0.1, 110000)
	_, err := r.TryReport(o, o)
	rig.Want(t, "the code", status.Code(err), codes.ResourceExhausted)
	rig.WantText(t, err.Error(), "20000")
	r.Report(o)
}

func TestACellIsHandedOutOnlyWithRoomForItsResult(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo)
	r.OK(r.With("s", func(e *fits.Entry) error {
		return e.Write(t.Context(), nil, nil, func(tx *ledger.Transaction) error {
			tx.Study.ObservationCount, tx.Changed = ledger.MaxObservations-1, true
			return nil
		})
	}))
	candidates := r.Suggest("w", 3).GetCandidates()
	rig.Want(t, "the number of candidates", len(candidates), 1)
	_, err := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s"})
	rig.Want(t, "the code", status.Code(err), codes.ResourceExhausted)
	r.Report(&pb.Observation{CandidateId: candidates[0].GetId(), Metrics: rig.Simulate(candidates[0].GetParameters())})
}
