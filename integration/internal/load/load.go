// Package load keeps servers busy with many workers, notes all that is acknowledged to them, and
// checks afterwards that exactly that was stored.
package load

import (
	"context"
	"crypto/rand"
	"fmt"
	"math"
	mathrand "math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/integration/internal/harness"
)

const retryPause = 5 * time.Millisecond

// Options say how much load to make.
type Options struct {
	// Workers share Studies evenly. When a study finishes, its workers begin another.
	Workers, Studies int
	// Simulation is the mean time between a suggestion and its report.
	Simulation time.Duration
	// Unasked is how many further reports follow each simulation, of two observations each. They
	// go to a study that is never fitted, and so keep the server writing.
	Unasked int
}

// A Load is a set of running workers.
type Load struct {
	// Reports counts the reports that were acknowledged, and Retries the calls that were not.
	Reports, Retries atomic.Int64

	t        testing.TB
	options  Options
	clients  []pb.StudyServiceClient
	stopping atomic.Bool
	workers  sync.WaitGroup
	serials  atomic.Int64

	mu        sync.Mutex
	ledgers   map[string]*ledger
	latencies map[string][]time.Duration
}

// Dial returns a plain client that reconnects at once and retries nothing.
func Dial(t testing.TB, address string) pb.StudyServiceClient {
	t.Helper()
	conn, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy(),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff: backoff.Config{BaseDelay: retryPause, Multiplier: 1, MaxDelay: retryPause}, MinConnectTimeout: harness.Patience,
		}))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return pb.NewStudyServiceClient(conn)
}

// Start sets workers going against replicas of one database. Each call goes to a replica at
// random, and is repeated unchanged after UNAVAILABLE. Any other error fails the test.
func Start(t testing.TB, options Options, addresses ...string) *Load {
	t.Helper()
	l := &Load{t: t, options: options, ledgers: map[string]*ledger{}, latencies: map[string][]time.Duration{}}
	for _, address := range addresses {
		l.clients = append(l.clients, Dial(t, address))
	}
	for worker := range options.Workers {
		l.workers.Go(func() {
			if err := l.work(worker); err != nil && t.Context().Err() == nil {
				t.Errorf("worker %d: %v", worker, err)
			}
		})
	}
	t.Cleanup(l.Stop)
	return l
}

// Stop lets each worker report what it holds, and waits for all of them.
func (l *Load) Stop() {
	l.stopping.Store(true)
	l.workers.Wait()
}

// Await returns once n more reports have been acknowledged.
func (l *Load) Await(n int64) {
	l.t.Helper()
	goal := l.Reports.Load() + n
	harness.Eventually(l.t, "the workers to make progress", func() bool { return l.Reports.Load() >= goal || l.t.Failed() })
}

// Latency returns a quantile of the time that a method, such as "ReportObservations", took.
func (l *Load) Latency(method string, quantile float64) time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	times := l.latencies[method]
	if len(times) == 0 {
		return 0
	}
	slices.Sort(times)
	return times[int(math.Ceil(quantile*float64(len(times))))-1]
}

// Study returns a study of 451 cells for [Simulate].
func Study(name string) *pb.Study {
	return &pb.Study{
		Name: name,
		Parameters: []*pb.Parameter{
			{Name: "x", Min: new(0.0), Max: new(1.0), Step: new(0.025)},
			{Name: "y", Min: new(0.0), Max: new(1.0), Step: new(0.1)},
		},
		Objective:   &pb.Objective{Metric: "catch"},
		Constraints: []*pb.Constraint{{Metric: "risk", Max: new(0.05)}},
	}
}

// Simulate returns the metrics of a cell of [Study]: a dome of catch, cut off by risk.
func Simulate(cell map[string]float64) map[string]float64 {
	x, y := cell["x"], cell["y"]
	return map[string]float64{"catch": 100 - 60*(x-0.8)*(x-0.8) - 10*(y-0.3)*(y-0.3), "risk": 0.05 * math.Exp(6*(x-0.5)-2*y)}
}

func (l *Load) work(worker int) error {
	for generation := 0; !l.stopping.Load(); generation++ {
		study := Study(fmt.Sprintf("study %d.%d", worker%l.options.Studies, generation))
		study.Strategy = &pb.Strategy{Seed: int64(worker%l.options.Studies + generation*l.options.Studies)}
		if err := l.create(study); err != nil {
			return err
		}
		if l.options.Unasked > 0 {
			if err := l.create(Study(study.Name + " unasked")); err != nil {
				return err
			}
		}
		if err := l.drive(study.Name, fmt.Sprint("worker ", worker)); err != nil {
			return err
		}
	}
	return nil
}

func (l *Load) create(study *pb.Study) error {
	_, err := call(l, "CreateStudy", pb.StudyServiceClient.CreateStudy, &pb.CreateStudyRequest{Study: study})
	return err
}

// drive works on a study until it finishes or the load stops.
func (l *Load) drive(study, worker string) error {
	for !l.stopping.Load() {
		batch, err := call(l, "SuggestCandidates", pb.StudyServiceClient.SuggestCandidates,
			&pb.SuggestCandidatesRequest{Study: study, Count: 1, Worker: worker, RequestId: rand.Text()})
		if err != nil {
			return err
		}
		if state := batch.GetState(); state != pb.State_STATE_SEARCHING && state != pb.State_STATE_WAITING {
			return nil
		}
		time.Sleep(retryPause + mathrand.N(2*l.options.Simulation+1))
		for _, c := range batch.GetCandidates() {
			l.note(study, func(g *ledger) { g.candidates = append(g.candidates, c.GetId()) })
			if err := l.report(study, &pb.Observation{CandidateId: c.GetId(), Metrics: Simulate(c.GetParameters())}); err != nil {
				return err
			}
			for range l.options.Unasked {
				run := func() *pb.Observation {
					return &pb.Observation{Parameters: c.GetParameters(), Metrics: Simulate(c.GetParameters())}
				}
				if err := l.report(study+" unasked", run(), run()); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// report gives each observation a metric "serial" of its own, by which Verify knows it again.
func (l *Load) report(study string, observations ...*pb.Observation) error {
	for _, o := range observations {
		o.Metrics["serial"] = float64(l.serials.Add(1))
	}
	reply, err := call(l, "ReportObservations", pb.StudyServiceClient.ReportObservations,
		&pb.ReportObservationsRequest{Study: study, Observations: observations, RequestId: rand.Text()})
	if err != nil {
		return err
	}
	l.note(study, func(g *ledger) {
		for i, id := range reply.GetObservationIds() {
			g.observations[observations[i].Metrics["serial"]] = id
		}
	})
	l.Reports.Add(1)
	return nil
}

func call[Request, Reply any](
	l *Load, name string, method func(pb.StudyServiceClient, context.Context, Request, ...grpc.CallOption) (Reply, error), req Request,
) (Reply, error) {
	ctx, cancel := context.WithTimeout(l.t.Context(), harness.Patience)
	defer cancel()
	for start := time.Now(); ; time.Sleep(retryPause) {
		reply, err := method(l.clients[mathrand.N(len(l.clients))], ctx, req)
		if status.Code(err) != codes.Unavailable {
			took := time.Since(start)
			l.mu.Lock()
			defer l.mu.Unlock()
			l.latencies[name] = append(l.latencies[name], took)
			return reply, err
		}
		l.Retries.Add(1)
	}
}
