// Package fits is the cache of beliefs. Fits run outside all transactions, are shared between
// callers, and are kept until the study's settings or observations change.
package fits

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/leadline-opt/leadline/core"
	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/ledger"
)

// The cache keeps the studies last used while there are at most this many, of at most this
// estimated size. Studies in use, and the last one used, always stay.
const (
	maxCachedStudies = 64
	maxCachedBytes   = 1 << 30
)

// A Cache holds what this process remembers about studies. None of it is needed for a right
// answer: every use is checked against the store.
type Cache struct {
	ledger *ledger.Ledger
	fit    Fitter
	// computing holds the slots for slow work, of which one study may take slotsPerStudy.
	computing       *semaphore.Weighted
	slotsPerStudy   int64
	favorShortCalls atomic.Bool
	// ticks orders calls and fits, so that a call can tell a fit that began after it did.
	ticks atomic.Uint64

	running context.Context // ends at Stop
	stop    context.CancelFunc
	fits    sync.WaitGroup
	fitsMu  sync.Mutex // orders fits.Go before fits.Wait

	mu      sync.Mutex
	entries map[string]*Entry
	uses    uint64
}

// A Fitter is [core.Search.Fit], or a test's stand-in for it.
type Fitter func(*core.Search, context.Context, core.History) (*core.Belief, error)

// New returns a cache that runs at most slots computations at once.
func New(l *ledger.Ledger, fit Fitter, slots int) *Cache {
	c := &Cache{ledger: l, fit: fit, computing: semaphore.NewWeighted(int64(slots)), slotsPerStudy: int64(max(1, slots/2))}
	c.running, c.stop = context.WithCancel(context.Background())
	return c
}

// With calls use with the entry of a study, which stays in the cache until then.
func (c *Cache) With(name string, use func(*Entry) error) error {
	e := c.acquire(name)
	defer c.release(e)
	return use(e)
}

// An Entry is the cache's part for one study name.
type Entry struct {
	*ledger.Handle
	cache      *Cache
	name       string
	suggesting *semaphore.Weighted // one suggestion at a time, in order of arrival
	computing  *semaphore.Weighted // the study's share of the server's slots

	// Guarded by cache.mu.
	users   int
	lastUse uint64
	bytes   int

	mu          sync.Mutex
	fitted      *Fit
	fitting     *fitting
	series      ledger.Series // of the last history that was read; replaced, never changed
	seriesBytes int
	rounds      roundCache     // of the last snapshot; replaced, never changed
	unclaimed   []*computation // oldest first
}

func (c *Cache) acquire(name string) *Entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.entries[name]
	if e == nil {
		e = &Entry{Handle: c.ledger.Handle(name), cache: c, name: name, suggesting: semaphore.NewWeighted(1), computing: semaphore.NewWeighted(c.slotsPerStudy)}
		if c.entries == nil {
			c.entries = map[string]*Entry{}
		}
		c.entries[name] = e
	}
	e.users++
	return e
}

func (c *Cache) release(e *Entry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.uses++
	before := e.bytes
	e.users, e.lastUse, e.bytes = e.users-1, c.uses, e.estimateBytes()
	if e.users == 0 && e.bytes == 0 {
		delete(c.entries, e.name)
	} else if e.bytes > before || len(c.entries) > maxCachedStudies {
		c.evict()
	}
}

func (c *Cache) evict() {
	entries := make([]*Entry, 0, len(c.entries))
	for _, e := range c.entries {
		entries = append(entries, e)
	}
	slices.SortFunc(entries, func(a, b *Entry) int { return cmp.Compare(b.lastUse, a.lastUse) })
	bytes := 0
	for i, e := range entries {
		if i > 0 && e.users == 0 && (i >= maxCachedStudies || bytes+e.bytes > maxCachedBytes) {
			delete(c.entries, e.name)
		} else {
			bytes += e.bytes
		}
	}
}

// estimateBytes is a rough size of what the entry holds, and 0 if that is nothing.
func (e *Entry) estimateBytes() int {
	const (
		perStudy  = 4 << 10
		perRecord = 512     // a point or an observation, which are protobuf maps
		perBelief = 1 << 20 // what it keeps of its scan of the space
		perPair   = 32      // of emulated cells, in the Cholesky factors of one metric
		// mostEmulated is how many cells core's emulators take.
		mostEmulated = 2000
	)
	e.mu.Lock()
	defer e.mu.Unlock()
	s := e.LastSettings()
	if s == nil {
		return 0
	}
	bytes := perStudy + e.seriesBytes + perRecord*len(s.Study.GetPoints())
	if e.fitted != nil {
		n, metrics := min(len(e.fitted.Observed), mostEmulated), len(s.SearchedMetrics())
		bytes += perBelief*s.Questions() + perRecord*len(e.fitted.Observations) + perPair*metrics*n*n
	}
	return bytes
}

// DeleteStudy implements the RPC.
func (e *Entry) DeleteStudy(ctx context.Context, req *pb.DeleteStudyRequest) (*pb.DeleteStudyResponse, error) {
	reply, err := e.Handle.DeleteStudy(ctx, req)
	if err == nil {
		e.forget()
	}
	return reply, err
}

// forget frees the memory of a study that has been deleted.
func (e *Entry) forget() {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, c := range e.unclaimed {
		c.cancel()
	}
	e.series, e.seriesBytes = nil, 0
	e.fitted, e.rounds, e.unclaimed = nil, nil, nil
}

// errStopping ends the calls that compute or wait when the cache stops.
var errStopping = status.Error(codes.Unavailable, "the server is shutting down")

// Stop makes calls that compute or wait end with UNAVAILABLE, now and from now on, and returns
// once no fit runs. Reports and other short calls still work.
func (c *Cache) Stop() {
	c.fitsMu.Lock()
	c.stop()
	c.fitsMu.Unlock()
	c.fits.Wait()
}

// FavorShortCalls makes later computations give way to reports and other short calls when the
// processors are busy. It costs each one a thread, which is worth it only with many callers.
func (c *Cache) FavorShortCalls() { c.favorShortCalls.Store(true) }
