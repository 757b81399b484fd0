package service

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
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestFiveFromFourCellsGivesFourThenWaitingThenConverged(t *testing.T) {
	r := newRig(t, twoByTwo)
	batch := r.suggest("w", 5)
	want(t, "the number of candidates", len(batch.GetCandidates()), 4)
	want(t, "the first state", batch.GetState(), pb.State_STATE_SEARCHING)
	want(t, "the second state", r.suggest("w", 5).GetState(), pb.State_STATE_WAITING)
	for _, c := range batch.GetCandidates() {
		r.report(resultFor(c))
	}
	want(t, "the third state", r.suggest("w", 5).GetState(), pb.State_STATE_CONVERGED)

	_, err := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s", Count: 1001})
	wantRefusal(t, err, codes.InvalidArgument, "count", "1001")
}

func TestRoundsFollowResults(t *testing.T) {
	r := newRig(t, grid)
	first := r.suggest("w", 1).GetCandidates()[0]
	want(t, "the round before any result", r.suggest("w", 1).GetCandidates()[0].GetRound(), 1)
	r.report(resultFor(first))
	want(t, "the round after one", r.suggest("w", 1).GetCandidates()[0].GetRound(), 2)
	want(t, "round_count", r.result().GetRoundCount(), 2)
}

func TestARestartGivesTheSameSuggestions(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		const study = grid + `, "strategy": {"batch_size": 3, "seed": 7}`
		steady := newRig(t, study)
		openRig(t, database).create(study).close()
		for cells := []string{""}; len(cells) > 0; {
			restarted := openRig(t, database)
			cells = steady.round()
			want(t, "the batch", fmt.Sprint(restarted.round()), fmt.Sprint(cells))
			restarted.close()
		}
	})
}

func TestWorkersThatAskAtOnceGetDifferentCells(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		replicas := []*rig{openRig(t, database).create(grid + `, "strategy": {"initial_size": 60}`)}
		if t.Name() == "TestWorkersThatAskAtOnceGetDifferentCells/PostgreSQL" {
			replicas = append(replicas, openRig(t, database))
		}
		var wg sync.WaitGroup
		for i := range 40 {
			wg.Go(func() {
				r := replicas[i%len(replicas)]
				for {
					reply, err := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s", Count: 1})
					if err == nil && len(reply.GetCandidates()) > 0 {
						_, err = r.tryReport(resultFor(reply.GetCandidates()[0]))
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
		want(t, "the best F", replicas[0].finish().GetBest().GetParameters()["F"], 0.5)
		cells := map[string]bool{}
		for _, c := range replicas[0].candidates() {
			cell := fmt.Sprint(c.GetParameters())
			want(t, "that "+cell+" was handed out before", cells[cell], false)
			cells[cell] = true
		}
	})
}

// A dam holds up the fits of studies with 110 cells until it is opened.
type dam struct {
	opened             chan struct{}
	started, cancelled atomic.Int32
}

func (r *rig) dam() *dam {
	d := &dam{opened: make(chan struct{})}
	r.fit = func(s *core.Search, ctx context.Context, h core.History) (*core.Belief, error) {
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
func (r *rig) waitFor(n int) {
	r.t.Helper()
	e := r.cache.acquire("s", r.slotsPerStudy)
	defer r.cache.release(e)
	eventually(r.t, "the calls wait for a fit", func() bool {
		e.mu.Lock()
		defer e.mu.Unlock()
		return e.fitting != nil && e.fitting.waiters == n
	})
}

// getResults starts n calls and returns the channel of their errors.
func (r *rig) getResults(ctx context.Context, n int) <-chan error {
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
	r := newRig(t, grid)
	d := r.dam()
	impatient, giveUp := context.WithCancel(t.Context())
	gone := r.getResults(impatient, 1)
	eventually(t, "the fit", func() bool { return d.started.Load() == 1 })
	errs := r.getResults(t.Context(), 20)
	r.waitFor(21)
	giveUp()
	want(t, "the code of the caller that left", status.Code(<-gone), codes.Canceled)

	r.report(resultAt(0.1, 110000))
	want(t, "the number listed during the fit", len(r.observations()), 1)
	other := studyOf(t, twoByTwo)
	other.Name = "other"
	_, err := r.CreateStudy(t.Context(), &pb.CreateStudyRequest{Study: other})
	r.ok(err)
	_, err = r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "other"})
	r.ok(err)

	close(d.opened)
	for range 20 {
		r.ok(<-errs)
	}
	want(t, "the fits for 21 calls", d.started.Load(), 1)
	want(t, "observation_count after the report", r.result().GetObservationCount(), 1)
	r.suggest("w", 1)
	r.result()
	want(t, "the fits for two histories", d.started.Load(), 2)
}

func TestAPanicInAFitIsAnError(t *testing.T) {
	r := newRig(t, grid)
	r.fit = func(*core.Search, context.Context, core.History) (*core.Belief, error) { panic("singular") }
	want(t, "the code", status.Code(<-r.getResults(t.Context(), 1)), codes.Internal)
	r.fit = (*core.Search).Fit
	r.result()
}

func TestChangesDuringAFitAreHeeded(t *testing.T) {
	first := newRig(t, grid).suggest("w", 1).GetCandidates()[0].GetParameters()
	for name, change := range map[string]func(*rig){
		"a report of the cell that the fit leads to": func(r *rig) { r.report(resultAt(first["F"], first["B"])) },
		"an update that removes that cell": func(r *rig) {
			r.ok(r.update(`"update_mask": "parameters", "settings": {"parameters": [{"name": "F", "values": [2]}, {"name": "B", "values": [3]}]}`))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, grid)
			d := r.dam()
			replies := make(chan *pb.SuggestCandidatesResponse)
			go func() {
				reply, _ := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s", Count: 1})
				replies <- reply
			}()
			eventually(t, "the fit", func() bool { return d.started.Load() == 1 })
			change(r)
			close(d.opened)
			if got := (<-replies).GetCandidates(); len(got) != 1 || fmt.Sprint(got[0].GetParameters()) == fmt.Sprint(first) {
				t.Errorf("got %v, want one cell other than %v", got, first)
			}
		})
	}
}

func TestTheReplyToAnIdleRequestIsKeptForAnHour(t *testing.T) {
	r := newRig(t, twoByTwo)
	r.suggest("w", 4)
	ask := func(id string) pb.State {
		reply, err := r.SuggestCandidates(t.Context(), &pb.SuggestCandidatesRequest{Study: "s", RequestId: id})
		r.ok(err)
		return reply.GetState()
	}
	want(t, "the first state", ask("a"), pb.State_STATE_WAITING)
	r.pass(leaseOver)
	want(t, "the state for a new id", ask("b"), pb.State_STATE_SEARCHING)
	want(t, "the state for the old id", ask("a"), pb.State_STATE_WAITING)
	for _, c := range r.candidates() {
		r.report(resultFor(c))
	}
	r.pass(time.Hour)
	ask("c")
	want(t, "the state for a forgotten id", ask("a"), pb.State_STATE_CONVERGED)
	want(t, "the state for an id that had an effect", ask("b"), pb.State_STATE_SEARCHING)
}
