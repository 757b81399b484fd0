// Package service implements leadline.v1.StudyService. It checks requests, keeps the truth in
// the store, and asks core for everything that is not stored.
//
// Writes hold a study's lock for one short transaction and never fit. Fits run outside all
// transactions, are shared between callers, and are cached until the study's settings or
// observations change. Every error that leaves the package is a gRPC status.
package service

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store"
)

// Options configure a [Service].
type Options struct {
	// Version is the version of Leadline, for diagnostics.
	Version string
	// MaxFits bounds the fits and other long computations that run at once. 0 means one for each
	// processor, and at least 4.
	MaxFits int
}

// A Service answers the RPCs from one store.
type Service struct {
	pb.UnimplementedStudyServiceServer

	store   *store.Store
	version string
	cache   cache
	// Tests replace the clock, and hold fits up.
	now func() time.Time
	fit func(*core.Search, context.Context, core.History) (*core.Belief, error)
	// computing holds the slots of Options.MaxFits, of which one study may take slotsPerStudy.
	computing       *semaphore.Weighted
	slotsPerStudy   int64
	favorShortCalls atomic.Bool
	// ticks orders calls and fits, so that a call can tell a fit that began after it did.
	ticks atomic.Uint64

	running context.Context // ends at Stop
	stop    context.CancelFunc
	fits    sync.WaitGroup
	fitsMu  sync.Mutex // orders fits.Go before fits.Wait
}

// New returns a service on db, which stays the caller's to close.
func New(db *store.Store, options Options) *Service {
	slots := int64(options.MaxFits)
	if slots <= 0 {
		slots = int64(max(4, runtime.GOMAXPROCS(0)))
	}
	s := &Service{
		store: db, version: options.Version, now: time.Now, fit: (*core.Search).Fit,
		computing: semaphore.NewWeighted(slots), slotsPerStudy: max(1, slots/2),
	}
	s.running, s.stop = context.WithCancel(context.Background())
	return s
}

// Stop makes calls that compute or wait end with UNAVAILABLE, now and from now on, and returns
// once no fit runs. Reports and other short calls still work.
func (s *Service) Stop() {
	s.fitsMu.Lock()
	s.stop()
	s.fitsMu.Unlock()
	s.fits.Wait()
}

// FavorShortCalls makes later computations give way to reports and other short calls when the
// processors are busy. It costs each one a thread, which is worth it only with many callers.
func (s *Service) FavorShortCalls() { s.favorShortCalls.Store(true) }

// withStudy runs a call about one study, and words its error for the client.
func (s *Service) withStudy(name string, call func(*entry) error) error {
	if err := checkName("study", name); err != nil {
		return statusOf(err)
	}
	e := s.cache.acquire(name, s.slotsPerStudy)
	defer s.cache.release(e)
	return statusOf(call(e))
}

// compute runs slow work when the study and the server both have a slot free, so that no study
// can keep the others waiting.
func (s *Service) compute(ctx context.Context, e *entry, work func(context.Context) error) (err error) {
	if s.running.Err() != nil {
		return errStopping
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.running, cancel)()
	defer func() {
		if err != nil && s.running.Err() != nil {
			err = errStopping
		}
	}()
	for _, slots := range []*semaphore.Weighted{e.computing, s.computing} {
		if err := slots.Acquire(ctx, 1); err != nil {
			return err
		}
		defer slots.Release(1)
	}
	if s.favorShortCalls.Load() {
		return atLowPriority(func() error { return work(ctx) })
	}
	return work(ctx)
}
