package fits

import (
	"context"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/leadline-opt/leadline/core"
	"github.com/leadline-opt/leadline/server/internal/ledger"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// A Fit is a belief with everything that it was fitted to. It is never changed.
type Fit struct {
	ledger.History
	key  ledger.HistoryKey
	tick uint64 // taken before the store was read
	// Observed and Failures are those that [study.Settings.Divide] takes from Runs.
	Runs, Observed, Failures []study.Run
	Belief                   *core.Belief
}

// A fitting is a fit under way. An entry has at most one.
type fitting struct {
	tick    uint64
	waiters int // guarded by entry.mu
	cancel  context.CancelFunc
	done    chan struct{}
	fit     *Fit // these two are set before done is closed
	err     error
}

// WithFit calls use, in a slot, with a belief and the view that goes with it. They show the
// study as it was at some moment during the call.
func (e *Entry) WithFit(ctx context.Context, use func(context.Context, *ledger.View, *Fit) error) error {
	arrival := e.cache.ticks.Add(1)
	v, err := e.View(ctx)
	if err != nil {
		return err
	}
	return e.withFitSince(ctx, v, arrival, use)
}

// withFitSince is withFit for a call that has read the view v after the tick arrival.
func (e *Entry) withFitSince(ctx context.Context, v *ledger.View, arrival uint64, use func(context.Context, *ledger.View, *Fit) error) error {
	f, v, err := e.fitSince(ctx, v, arrival)
	if err != nil {
		return err
	}
	return e.compute(ctx, func(ctx context.Context) error { return use(ctx, v, f) })
}

// fitSince returns v with its fit, or else any fit that began after the tick arrival, with that
// fit's own view. So a call waits for two fits at most, however fast observations come in, and
// all the calls that arrive during one fit share the next.
func (e *Entry) fitSince(ctx context.Context, v *ledger.View, arrival uint64) (*Fit, *ledger.View, error) {
	key := v.HistoryKey()
	e.mu.Lock()
	f := e.fitted
	for f == nil || (f.key != key && f.tick < arrival) {
		job, err := e.join()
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
	return f, f.View, nil
}

// join adds a waiter to the entry's fitting, which it starts if need be. The caller holds e.mu.
func (e *Entry) join() (*fitting, error) {
	if e.fitting == nil {
		e.cache.fitsMu.Lock()
		defer e.cache.fitsMu.Unlock()
		if e.cache.running.Err() != nil {
			return nil, errStopping
		}
		ctx, cancel := context.WithCancel(context.Background())
		job := &fitting{tick: e.cache.ticks.Add(1), cancel: cancel, done: make(chan struct{})}
		e.fitting = job
		e.cache.fits.Go(func() { e.run(ctx, job) })
	}
	e.fitting.waiters++
	return e.fitting, nil
}

// wait returns when the job or ctx is done. The last waiter to leave cancels the job; the
// computation of a call that has gone is still a waiter (see [detached]).
func (job *fitting) wait(ctx context.Context, e *Entry) error {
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

func (e *Entry) run(ctx context.Context, job *fitting) {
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
	job.err = e.compute(ctx, func(ctx context.Context) (err error) {
		job.fit, err = e.newFit(ctx)
		return err
	})
}

// newFit fits the study as it is now.
func (e *Entry) newFit(ctx context.Context) (_ *Fit, err error) {
	f := &Fit{tick: e.cache.ticks.Add(1)}
	e.mu.Lock()
	earlier := e.series
	e.mu.Unlock()
	if f.History, err = e.History(ctx, earlier); err != nil {
		return nil, err
	}
	bytes := f.Series.Bytes()
	e.mu.Lock()
	e.series, e.seriesBytes = f.Series, bytes // They serve the next fit even if this one is given up.
	e.mu.Unlock()
	s := f.View.Settings
	f.key = f.View.HistoryKey()
	if f.Runs, err = s.Runs(f.Observations, f.View.Open); err != nil {
		return nil, err
	}
	f.Observed, f.Failures = s.Divide(f.Runs)
	f.Series.Fill(f.Observed)
	if f.Belief, err = e.cache.fit(s.Search, ctx, study.HistoryOf(slices.Concat(f.Observed, f.Failures))); err != nil {
		return nil, err
	}
	return f, nil
}

// compute runs slow work when the study and the server both have a slot free, so that no study
// can keep the others waiting.
func (e *Entry) compute(ctx context.Context, work func(context.Context) error) (err error) {
	if e.cache.running.Err() != nil {
		return errStopping
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(e.cache.running, cancel)()
	defer func() {
		if err != nil && e.cache.running.Err() != nil {
			err = errStopping
		}
	}()
	for _, slots := range []*semaphore.Weighted{e.computing, e.cache.computing} {
		if err := slots.Acquire(ctx, 1); err != nil {
			return err
		}
		defer slots.Release(1)
	}
	if e.cache.favorShortCalls.Load() {
		return atLowPriority(func() error { return work(ctx) })
	}
	return work(ctx)
}
