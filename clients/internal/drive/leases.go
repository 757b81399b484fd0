package drive

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/pages"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A lease is short, so that a dead worker's cells soon go to another, and it outlasts a few
// missed renewals.
var (
	leaseSeconds  int32 = 60
	renewInterval       = 15 * time.Second
)

// leases are the candidates that a loop holds.
type leases struct {
	stop func() // ends the renewals; it may be called again

	mu   sync.Mutex
	held map[string]bool // false once another worker has taken over
}

// keepLeases renews leases until stop is called. That goes on after ctx is cancelled, as runs may.
func keepLeases(ctx context.Context, service leadlinev1.StudyServiceClient, study, worker string) *leases {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var renewer sync.WaitGroup
	l := &leases{held: map[string]bool{}, stop: func() { cancel(); renewer.Wait() }}
	renewer.Go(func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(renewInterval):
				l.renew(ctx, service, study, worker)
			}
		}
	})
	return l
}

func (l *leases) renew(ctx context.Context, service leadlinev1.StudyServiceClient, study, worker string) {
	l.mu.Lock()
	ids := slices.Collect(maps.Keys(l.held))
	l.mu.Unlock()
	for chunk := range slices.Chunk(ids, maxCount) {
		// An error can wait for the next renewal: a result is accepted without a lease too.
		reply, _ := service.RenewLeases(ctx, &leadlinev1.RenewLeasesRequest{
			Study: study, CandidateIds: chunk, Worker: worker, LeaseSeconds: leaseSeconds,
		})
		l.mu.Lock()
		for _, candidate := range reply.GetCandidates() {
			if _, ok := l.held[candidate.GetId()]; ok {
				l.held[candidate.GetId()] = candidate.GetWorker() == worker &&
					candidate.GetState() != leadlinev1.CandidateState_CANDIDATE_STATE_OBSERVED
			}
		}
		l.mu.Unlock()
	}
}

// add notes a lease, and says whether the candidate is new to the loop.
func (l *leases) add(id string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, known := l.held[id]
	l.held[id] = true
	return !known
}

// dropIfLost forgets a candidate that another worker has taken over, and says whether it did.
func (l *leases) dropIfLost(candidate *leadlinev1.Candidate) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.held[candidate.GetId()] {
		return false
	}
	delete(l.held, candidate.GetId())
	return true
}

func (l *leases) remove(id string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.held, id)
}

// Release gives back, at no cost in attempts, all that is leased to the workers that gone picks.
// It returns how many candidates those were.
func Release(ctx context.Context, service leadlinev1.StudyServiceClient, study, reason string, gone func(worker string) bool) (int, error) {
	leased, err := pages.Candidates(ctx, service, &leadlinev1.ListCandidatesRequest{
		Study: study, State: leadlinev1.CandidateState_CANDIDATE_STATE_LEASED,
	})
	if err != nil {
		return 0, err
	}
	byWorker := map[string][]string{}
	for _, candidate := range leased {
		byWorker[candidate.GetWorker()] = append(byWorker[candidate.GetWorker()], candidate.GetId())
	}
	released := 0
	for worker, ids := range byWorker {
		if !gone(worker) {
			continue
		}
		for chunk := range slices.Chunk(ids, maxCount) {
			if _, err := service.ReleaseLeases(ctx, &leadlinev1.ReleaseLeasesRequest{
				Study: study, CandidateIds: chunk, Worker: worker, Reason: reason, KeepAttempt: true,
			}); err != nil {
				return released, err
			}
			released += len(chunk)
		}
	}
	return released, nil
}
