package drive

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/clients/internal/link"
	"github.com/leadline-opt/leadline/clients/internal/pages"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server"
)

const maxFailures = 8 // the service's default

// A rig is a study on a real server, behind a connection that tests can spoil.
type rig struct {
	grpc.ClientConnInterface
	t       *testing.T
	service leadlinev1.StudyServiceClient
	study   *leadlinev1.Study
	// spoil, if set, stands between each call and the server.
	spoil atomic.Pointer[func(method string, call func() error) error]

	mu   sync.Mutex
	runs []float64
}

// newRig's study has x from 0 to cells-1, and the first batch covers up to initial of them.
func newRig(t *testing.T, cells, batch, initial int32) *rig {
	t.Helper()
	embedded, err := server.New(t.Context(), server.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = embedded.Shutdown(context.Background()) })
	r := &rig{ClientConnInterface: embedded.Conn(), t: t}
	r.service = leadlinev1.NewStudyServiceClient(link.WithRetries(r, slog.New(slog.DiscardHandler)))
	created, err := r.service.CreateStudy(t.Context(), &leadlinev1.CreateStudyRequest{Study: &leadlinev1.Study{
		Name:       "hill",
		Parameters: []*leadlinev1.Parameter{{Name: "x", Min: new(0.0), Max: new(float64(cells - 1)), Step: new(1.0)}},
		Objective:  &leadlinev1.Objective{Metric: "y"},
		Strategy:   &leadlinev1.Strategy{BatchSize: batch, InitialSize: initial},
	}})
	if err != nil {
		t.Fatal(err)
	}
	r.study = created.GetStudy()
	return r
}

func (r *rig) Invoke(ctx context.Context, method string, request, reply any, options ...grpc.CallOption) error {
	call := func() error { return r.ClientConnInterface.Invoke(ctx, method, request, reply, options...) }
	if spoil := r.spoil.Load(); spoil != nil {
		return (*spoil)(method, call)
	}
	return call()
}

// A model is told which run this is, from 1, and may spoil its outcome.
type model func(ctx context.Context, run int, x float64, outcome *Outcome)

func (r *rig) run(ctx context.Context, options Options, model model) (*leadlinev1.Result, error) {
	options.Jobs, options.Worker = max(options.Jobs, 1), options.Worker+"worker"
	options.Fingerprint = func() map[string]string { return map[string]string{"the model": "1"} }
	return Run(ctx, r.service, r.study, Each(func(ctx context.Context, c *leadlinev1.Candidate) Outcome {
		x := c.GetParameters()["x"]
		r.mu.Lock()
		r.runs = append(r.runs, x)
		run := len(r.runs)
		r.mu.Unlock()
		outcome := Outcome{Candidate: c, Metrics: map[string]float64{"y": 1000 - (x-3)*(x-3), "unused": math.NaN()}}
		if model != nil {
			model(ctx, run, x, &outcome)
		}
		return outcome
	}), options)
}

func (r *rig) finish(options Options, model model) *leadlinev1.Result {
	r.t.Helper()
	result, err := r.run(r.t.Context(), options, model)
	if err != nil {
		r.t.Fatal(err)
	}
	if result.GetState() != leadlinev1.State_STATE_CONVERGED || result.GetBest().GetParameters()["x"] != 3 {
		r.t.Fatalf("got %v", result)
	}
	return result
}

func (r *rig) result() *leadlinev1.Result {
	r.t.Helper()
	reply, err := r.service.GetResult(r.t.Context(), &leadlinev1.GetResultRequest{Study: "hill"})
	if err != nil {
		r.t.Fatal(err)
	}
	return reply.GetResult()
}

func (r *rig) candidates(state leadlinev1.CandidateState) []*leadlinev1.Candidate {
	candidates, err := pages.Candidates(r.t.Context(), r.service, &leadlinev1.ListCandidatesRequest{Study: "hill", State: state, PageSize: 3})
	if err != nil {
		r.t.Error(err)
	}
	return candidates
}

// path returns the round and the cell of every candidate.
func (r *rig) path() (steps [][2]float64) {
	for _, c := range r.candidates(0) {
		steps = append(steps, [2]float64{float64(c.GetRound()), c.GetParameters()["x"]})
	}
	return steps
}

func set[T any](t *testing.T, variable *T, value T) {
	old := *variable
	*variable = value
	t.Cleanup(func() { *variable = old })
}

func TestNeitherJobsNorLostRepliesNorABreakChangeThePath(t *testing.T) {
	plain := newRig(t, 30, 4, 0)
	plain.finish(Options{}, nil)

	lossy := newRig(t, 30, 4, 0)
	var calls atomic.Int32
	lossy.spoil.Store(new(func(_ string, call func() error) error {
		if err := call(); err != nil || calls.Add(1)%3 != 0 {
			return err
		}
		return status.Error(codes.Unavailable, "the reply was lost")
	}))
	lossy.finish(Options{Jobs: 3}, nil)

	broken := newRig(t, 30, 4, 0)
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := broken.run(ctx, Options{}, func(_ context.Context, run int, _ float64, _ *Outcome) {
		if run == 6 {
			cancel()
		}
	}); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	broken.finish(Options{}, nil)

	for name, r := range map[string]*rig{"lossy": lossy, "broken": broken} {
		if !slices.Equal(r.path(), plain.path()) || len(r.runs) != len(plain.runs) {
			t.Errorf("%s: %d runs on the path %v, want %v", name, len(r.runs), r.path(), plain.path())
		}
	}
}

func TestAsynchronousJobsDoNotWaitForASlowRun(t *testing.T) {
	r := newRig(t, 30, 2, 0)
	overtaken := make(chan struct{})
	var running atomic.Int32
	r.finish(Options{Jobs: 2, Asynchronous: true}, func(_ context.Context, run int, _ float64, _ *Outcome) {
		if running.Add(1) > 2 {
			t.Error("more runs than jobs")
		}
		defer running.Add(-1)
		switch run {
		case 1:
			<-overtaken
		case 6:
			close(overtaken)
		}
	})
}

func TestCancellingKeepsLateResultsAndGivesTheRestBack(t *testing.T) {
	r := newRig(t, 30, 8, 0)
	ctx, cancel := context.WithCancel(t.Context())
	_, err := r.run(ctx, Options{Jobs: 3}, func(ctx context.Context, run int, _ float64, outcome *Outcome) {
		if run == 3 {
			cancel()
		}
		<-ctx.Done()
		if run == 1 {
			outcome.Err = ctx.Err()
		}
	})
	if !errors.Is(err, context.Canceled) || r.result().GetObservationCount() != 2 || r.result().GetFailedCount() != 0 {
		t.Errorf("got %v and %v", err, r.result())
	}
	queued := r.candidates(leadlinev1.CandidateState_CANDIDATE_STATE_QUEUED)
	if len(queued) != 6 || queued[0].GetAttempts() != 0 {
		t.Errorf("queued: %v", queued)
	}
}

func TestResultsThatCannotBeStoredAreHandedBack(t *testing.T) {
	set(t, &grace, 200*time.Millisecond)
	r := newRig(t, 30, 2, 0)
	ctx, cancel := context.WithCancel(t.Context())
	r.spoil.Store(new(func(method string, call func() error) error {
		if strings.HasSuffix(method, "ReportObservations") {
			cancel()
			return status.Error(codes.Unavailable, "down")
		}
		return call()
	}))
	_, err := r.run(ctx, Options{Jobs: 2}, nil)
	unreported, ok := errors.AsType[*UnreportedError](err)
	if !ok || len(unreported.Observations) != 2 || !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	r.spoil.Store(nil)
	if _, err := r.service.ReportObservations(t.Context(), &leadlinev1.ReportObservationsRequest{Study: "hill", Observations: unreported.Observations}); err != nil {
		t.Error(err)
	}
}

func TestAResultIsKeptWhenAnotherWorkerWasQuicker(t *testing.T) {
	r := newRig(t, 6, 6, 0)
	result := r.finish(Options{}, func(ctx context.Context, run int, _ float64, outcome *Outcome) {
		if run == 1 {
			rival := &leadlinev1.Observation{CandidateId: outcome.Candidate.GetId(), Metrics: map[string]float64{"y": outcome.Metrics["y"] - 0.01}}
			if _, err := r.service.ReportObservations(ctx, &leadlinev1.ReportObservationsRequest{Study: "hill", Observations: []*leadlinev1.Observation{rival}}); err != nil {
				t.Error(err)
			}
		}
	})
	if got := int(result.GetObservationCount()); got != len(r.runs)+1 {
		t.Errorf("%d observations after %d runs and the rival's", got, len(r.runs))
	}
}

func TestLeasesAreRenewedWhileRunsLast(t *testing.T) {
	set(t, &renewInterval, 5*time.Millisecond)
	r := newRig(t, 6, 6, 0)
	r.finish(Options{}, func(_ context.Context, run int, _ float64, _ *Outcome) {
		if run > 1 {
			return
		}
		expiry := func() time.Time { // of a candidate that still waits for its turn
			return r.candidates(leadlinev1.CandidateState_CANDIDATE_STATE_LEASED)[5].GetLeaseExpireTime().AsTime()
		}
		for first, start := expiry(), time.Now(); !expiry().After(first); time.Sleep(renewInterval) {
			if time.Since(start) > 30*time.Second {
				t.Error("the lease was not renewed")
				return
			}
		}
	})
}

func TestEachFaultGetsItsNumberOfRuns(t *testing.T) {
	for fault, want := range map[Fault]int{Failed: 1, Crashed: 2, Interrupted: defaultMaxAttempts} {
		r := newRig(t, 6, 6, 0)
		runs := 0
		result := r.finish(Options{Retries: 1}, func(_ context.Context, _ int, x float64, outcome *Outcome) {
			if x == 5 {
				runs++
				outcome.Err, outcome.Fault = errors.New("no luck \xff\x00"+strings.Repeat("!", 20_000)), fault
			}
		})
		if failed := result.GetFailedCells(); runs != want || len(failed) != 1 || !strings.HasPrefix(failed[0].GetReason(), "no luck") {
			t.Errorf("fault %d: %d runs, and %d failed cells", fault, runs, len(failed))
		}
	}
}

func TestABrokenSimulatorStopsSoonAndSetsNothingAside(t *testing.T) {
	errBroken := errors.New("broken")
	for _, c := range []struct {
		name         string
		cells, batch int32
		works        int // runs before it breaks
		options      Options
		fault        Fault
		runs         int
	}{
		{name: "from the start", cells: 100, batch: 50, runs: maxFailures},
		{name: "in small batches", cells: 100, batch: 1, runs: maxFailures},
		{name: "on a tiny grid", cells: 4, batch: 8, runs: 4},
		{name: "asynchronously", cells: 100, batch: 8, options: Options{Asynchronous: true}, runs: maxFailures},
		{name: "by interruptions", cells: 100, batch: 8, fault: Interrupted, runs: maxFailures * defaultMaxAttempts},
		{name: "fatally", cells: 100, batch: 8, fault: Fatal, runs: 1},
		{name: "later on", cells: 100, batch: 8, works: 3, runs: 3 + maxFailures + 1},
		{name: "near the end", cells: 6, batch: 8, works: 4, runs: 6 + 2}, // the check for noise, and a control,
		{name: "at the last cell", cells: 6, batch: 8, works: 5, runs: 6 + 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRig(t, c.cells, c.batch, min(c.cells, 20))
			_, err := r.run(t.Context(), c.options, func(_ context.Context, run int, _ float64, outcome *Outcome) {
				if run > c.works {
					outcome.Err, outcome.Fault = errBroken, c.fault
				}
			})
			if !errors.Is(err, errBroken) || len(r.runs) != c.runs {
				t.Errorf("got %v after %d runs, want %d runs", err, len(r.runs), c.runs)
			}
			if result := r.finish(Options{Jobs: 8}, nil); result.GetFailedCount() != 0 {
				t.Errorf("got %v", result.GetFailedCells())
			}
		})
	}
}

func TestAFailingRegionIsToldFromABrokenSimulator(t *testing.T) {
	r := newRig(t, 30, 30, 30)
	controls := 0
	result := r.finish(Options{MaxFailures: 4, Hooks: Hooks{Started: func(batch []*leadlinev1.Candidate) {
		if IsControl(batch[0]) {
			controls++
		}
	}}},
		func(_ context.Context, run int, x float64, outcome *Outcome) {
			if run > 1 && x > 4 && x != r.runs[0] {
				outcome.Metrics["y"] = math.NaN()
			}
		})
	if controls == 0 || controls > 4 || result.GetFailedCount() < 24 || int(result.GetFailedCount()+result.GetObservationCount()) != len(r.runs)-controls {
		t.Errorf("%d runs with %d controls gave %v", len(r.runs), controls, result)
	}
}

func TestWorkersShareAStudyWithoutRepeatingARun(t *testing.T) {
	r := newRig(t, 30, 4, 0)
	var workers sync.WaitGroup
	for _, name := range []string{"a", "b", "c"} {
		workers.Go(func() {
			if result, err := r.run(t.Context(), Options{Worker: name, Jobs: 2}, nil); err != nil || result.GetBest().GetParameters()["x"] != 3 {
				t.Errorf("got %v, %v", result, err)
			}
		})
	}
	workers.Wait()
	if slices.Sort(r.runs); len(slices.Compact(slices.Clone(r.runs))) != len(r.runs)-1 { // but for the check for noise
		t.Errorf("ran %v", r.runs)
	}
}
