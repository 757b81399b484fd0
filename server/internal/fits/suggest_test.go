package fits_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/rig"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestFiveFromFourCellsGivesFourThenWaitingThenConverged(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo)
	batch := r.Suggest("w", 5)
	rig.Want(t, "the number of candidates", len(batch.GetCandidates()), 4)
	rig.Want(t, "the first state", batch.GetState(), pb.State_STATE_SEARCHING)
	rig.Want(t, "the second state", r.Suggest("w", 5).GetState(), pb.State_STATE_WAITING)
	for _, c := range batch.GetCandidates() {
		r.Report(rig.ResultFor(c))
	}
	rig.Want(t, "the third state", r.Suggest("w", 5).GetState(), pb.State_STATE_CONVERGED)

	_, err := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s", Count: 1001})
	rig.WantRefusal(t, err, codes.InvalidArgument, "count", "1001")
}

func TestRoundsFollowResults(t *testing.T) {
	r := rig.New(t, rig.Grid)
	first := r.Suggest("w", 1).GetCandidates()[0]
	rig.Want(t, "the round before any result", r.Suggest("w", 1).GetCandidates()[0].GetRound(), 1)
	r.Report(rig.ResultFor(first))
	rig.Want(t, "the round after one", r.Suggest("w", 1).GetCandidates()[0].GetRound(), 2)
	rig.Want(t, "round_count", r.Result().GetRoundCount(), 2)
}

func TestARestartGivesTheSameSuggestions(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		const study = rig.Grid + `, "strategy": {"batch_size": 3, "seed": 7}`
		steady := rig.New(t, study)
		rig.Open(t, database).Create(study).Close()
		for cells := []string{""}; len(cells) > 0; {
			restarted := rig.Open(t, database)
			cells = steady.Round()
			rig.Want(t, "the batch", fmt.Sprint(restarted.Round()), fmt.Sprint(cells))
			restarted.Close()
		}
	})
}

func TestWorkersThatAskAtOnceGetDifferentCells(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		replicas := []*rig.Rig{rig.Open(t, database).Create(rig.Grid + `, "strategy": {"initial_size": 60}`)}
		if t.Name() == "TestWorkersThatAskAtOnceGetDifferentCells/PostgreSQL" {
			replicas = append(replicas, rig.Open(t, database))
		}
		var wg sync.WaitGroup
		for i := range 40 {
			wg.Go(func() {
				r := replicas[i%len(replicas)]
				for {
					reply, err := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s", Count: 1})
					if err == nil && len(reply.GetCandidates()) > 0 {
						_, err = r.TryReport(rig.ResultFor(reply.GetCandidates()[0]))
					}
					if err != nil {
						t.Error(err)
					}
					if err != nil || len(reply.GetCandidates()) == 0 {
						return
					}
				}
			})
		}
		wg.Wait()
		rig.Want(t, "the best F", replicas[0].Finish().GetBest().GetParameters()["F"], 0.5)
		cells := map[string]bool{}
		for _, c := range replicas[0].Candidates() {
			cell := fmt.Sprint(c.GetParameters())
			rig.Want(t, "that "+cell+" was handed out before", cells[cell], false)
			cells[cell] = true
		}
	})
}

// A dam holds up the fits of studies with 110 cells until it is opened.
type dam struct {
	opened             chan struct{}
	started, cancelled atomic.Int32
}

func newDam(r *rig.Rig) *dam {
	d := &dam{opened: make(chan struct{})}
	r.Fit = func(s *core.Search, ctx context.Context, h core.History) (*core.Belief, error) {
		if s.CellCount() == 110 {
			d.started.Add(1)
			select {
			case <-d.opened:
			case <-ctx.Done():
				d.cancelled.Add(1)
			}
		}
		return s.Fit(ctx, h)
	}
	return d
}

// waitFor returns when n calls wait for a fit of "s".
func waitFor(r *rig.Rig, n int) {
	r.T.Helper()
	rig.Eventually(r.T, "the calls wait for a fit", func() bool { return r.Waiters("s") == n })
}

// getResults starts n calls and returns the channel of their errors.
func getResults(ctx context.Context, r *rig.Rig, n int) <-chan error {
	errs := make(chan error, n)
	for range n {
		go func() {
			_, err := r.GetResult(ctx, &pb.GetResultRequest{Study: "s"})
			errs <- err
		}()
	}
	return errs
}

func TestASlowFitIsSharedAndHoldsUpNothingElse(t *testing.T) {
	r := rig.New(t, rig.Grid)
	d := newDam(r)
	impatient, leave := context.WithCancel(t.Context())
	gone := getResults(impatient, r, 1)
	rig.Eventually(t, "the fit", func() bool { return d.started.Load() == 1 })
	errs := getResults(t.Context(), r, 20)
	waitFor(r, 21)
	leave()
	rig.Want(t, "the code of the caller that left", status.Code(<-gone), codes.Canceled)

	r.Report(rig.ResultAt(0.1, 110000))
	rig.Want(t, "the number listed during the fit", len(r.Observations()), 1)
	other := rig.StudyOf(t, rig.TwoByTwo)
	other.Name = "other"
	_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: other})
	r.OK(err)
	_, err = r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "other"})
	r.OK(err)

	close(d.opened)
	for range 20 {
		r.OK(<-errs)
	}
	rig.Want(t, "the fits for 21 calls", d.started.Load(), 1)
	rig.Want(t, "observation_count after the report", r.Result().GetObservationCount(), 1)
	r.Suggest("w", 1)
	r.Result()
	rig.Want(t, "the fits for two histories", d.started.Load(), 2)
}

func TestAPanicInAFitIsAnError(t *testing.T) {
	r := rig.New(t, rig.Grid)
	r.Fit = func(*core.Search, context.Context, core.History) (*core.Belief, error) { panic("singular") }
	rig.Want(t, "the code", status.Code(<-getResults(t.Context(), r, 1)), codes.Internal)
	r.Fit = (*core.Search).Fit
	r.Result()
}

func TestChangesDuringAFitAreHeeded(t *testing.T) {
	first := rig.New(t, rig.Grid).Suggest("w", 1).GetCandidates()[0].GetParameters()
	for name, change := range map[string]func(*rig.Rig){
		"a report of the cell that the fit leads to": func(r *rig.Rig) { r.Report(rig.ResultAt(first["F"], first["B"])) },
		"an update that removes that cell": func(r *rig.Rig) {
			r.OK(r.Update(`"update_mask": "parameters", "settings": {"parameters": [{"name": "F", "values": [2]}, {"name": "B", "values": [3]}]}`))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := rig.New(t, rig.Grid)
			d := newDam(r)
			replies := make(chan *pb.SuggestCandidatesResponse)
			go func() {
				reply, _ := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s", Count: 1})
				replies <- reply
			}()
			rig.Eventually(t, "the fit", func() bool { return d.started.Load() == 1 })
			change(r)
			close(d.opened)
			if got := (<-replies).GetCandidates(); len(got) != 1 || fmt.Sprint(got[0].GetParameters()) == fmt.Sprint(first) {
				t.Errorf("got %v, want one cell other than %v", got, first)
			}
		})
	}
}

func TestTheReplyToAnIdleRequestIsKeptForAnHour(t *testing.T) {
	r := rig.New(t, rig.TwoByTwo)
	r.Suggest("w", 4)
	ask := func(id string) pb.State {
		reply, err := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s", RequestId: id})
		r.OK(err)
		return reply.GetState()
	}
	rig.Want(t, "the first state", ask("a"), pb.State_STATE_WAITING)
	r.Pass(rig.LeaseOver)
	rig.Want(t, "the state for a new id", ask("b"), pb.State_STATE_SEARCHING)
	rig.Want(t, "the state for the old id", ask("a"), pb.State_STATE_WAITING)
	for _, c := range r.Candidates() {
		r.Report(rig.ResultFor(c))
	}
	r.Pass(time.Hour)
	ask("c")
	rig.Want(t, "the state for a forgotten id", ask("a"), pb.State_STATE_CONVERGED)
	rig.Want(t, "the state for an id that had an effect", ask("b"), pb.State_STATE_SEARCHING)
}
