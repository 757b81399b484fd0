package service

import (
	"context"
	"slices"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// A fit is a belief with everything that it was fitted to. It is never changed.
type fit struct {
	key          fitKey
	tick         uint64 // taken before the store was read
	view         *view
	observations []*pb.Observation // all of them, withdrawn ones included
	provenance   *pb.Provenance
	// observed and failures are those of [runsOf].
	observed, failures []Run
	noiseChecked       bool
	belief             *core.Belief
}

// A fitting is a fit under way. An entry has at most one.
type fitting struct {
	tick    uint64
	waiters int // guarded by entry.mu
	cancel  context.CancelFunc
	done    chan struct{}
	fit     *fit // these two are set before done is closed
	err     error
}

// withFit calls use, in a slot, with a belief and the view that goes with it. They show the
// study as it was at some moment during the call.
func (s *Service) withFit(ctx context.Context, e *entry, use func(context.Context, *view, *fit) error) error {
	arrival := s.ticks.Add(1)
	v, err := s.view(ctx, e)
	if err != nil {
		return err
	}
	return s.withFitSince(ctx, e, v, arrival, use)
}

// withFitSince is withFit for a call that has read the view v after the tick arrival.
func (s *Service) withFitSince(ctx context.Context, e *entry, v *view, arrival uint64, use func(context.Context, *view, *fit) error) error {
	f, v, err := s.fitSince(ctx, e, v, arrival)
	if err != nil {
		return err
	}
	return s.compute(ctx, e, func(ctx context.Context) error { return use(ctx, v, f) })
}

// fitSince returns v with its fit, or else any fit that began after the tick arrival, with that
// fit's own view. So a call waits for two fits at most, however fast observations come in, and
// all the calls that arrive during one fit share the next.
func (s *Service) fitSince(ctx context.Context, e *entry, v *view, arrival uint64) (*fit, *view, error) {
	key := v.fitKey()
	e.mu.Lock()
	f := e.fitted
	for f == nil || (f.key != key && f.tick < arrival) {
		job, err := s.join(e)
		e.mu.Unlock()
		if err != nil {
			return nil, nil, err
		}
		if err := job.wait(ctx, e); err != nil {
			return nil, nil, err
		}
		if job.err != nil && job.tick > arrival {
			return nil, nil, job.err
		}
		e.mu.Lock()
		if f = e.fitted; f == nil {
			f = job.fit
		}
	}
	e.mu.Unlock()
	if f.key == key {
		return f, v, nil
	}
	return f, f.view, nil
}

// join adds a waiter to the entry's fitting, which it starts if need be. The caller holds e.mu.
func (s *Service) join(e *entry) (*fitting, error) {
	if e.fitting == nil {
		s.fitsMu.Lock()
		defer s.fitsMu.Unlock()
		if s.running.Err() != nil {
			return nil, errStopping
		}
		ctx, cancel := context.WithCancel(context.Background())
		job := &fitting{tick: s.ticks.Add(1), cancel: cancel, done: make(chan struct{})}
		e.fitting = job
		s.fits.Go(func() { s.run(ctx, e, job) })
	}
	e.fitting.waiters++
	return e.fitting, nil
}

// wait returns when the job or ctx is done. The last waiter to leave cancels the job; the
// computation of a call that has gone is still a waiter (see [lasting]).
func (job *fitting) wait(ctx context.Context, e *entry) error {
	select {
	case <-job.done:
		return nil
	case <-ctx.Done():
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if job.waiters--; job.waiters == 0 && e.fitting == job {
		job.cancel()
		e.fitting = nil
	}
	return ctx.Err()
}

func (s *Service) run(ctx context.Context, e *entry, job *fitting) {
	defer func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		if e.fitting == job {
			e.fitting = nil
			if job.err == nil {
				e.fitted = job.fit
			}
		}
		job.cancel()
		close(job.done)
	}()
	defer recoverInto(&job.err)
	job.err = s.compute(ctx, e, func(ctx context.Context) (err error) {
		job.fit, err = s.newFit(ctx, e)
		return err
	})
}

// newFit fits the study as it is now.
func (s *Service) newFit(ctx context.Context, e *entry) (*fit, error) {
	f := &fit{tick: s.ticks.Add(1)}
	err := s.read(ctx, e, func(t *transaction) (err error) {
		if f.view, err = t.view(); err != nil {
			return err
		}
		if f.provenance, err = t.Provenance(t.study); err != nil {
			return err
		}
		if f.noiseChecked, err = t.noiseChecked(); err != nil {
			return err
		}
		f.observations, err = store.All(t.Observations(t.study, 0))
		return err
	})
	if err != nil {
		return nil, err
	}
	f.key = f.view.fitKey()
	if f.observed, f.failures, err = runsOf(f.view, f.observations); err != nil {
		return nil, err
	}
	if f.belief, err = s.fit(f.view.settings.search, ctx, historyOf(slices.Concat(f.observed, f.failures))); err != nil {
		return nil, err
	}
	return f, nil
}
