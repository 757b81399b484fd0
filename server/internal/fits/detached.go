package fits

import (
	"context"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/server/internal/ledger"
)

// maxUnclaimed bounds a study's computations that go on, or are kept, without a caller.
const maxUnclaimed = 4

// A query says what a computation is for, so that a retry can find it.
type query struct {
	// what is equal for two calls that get the same answer from the same study.
	what string
	// requestID may be empty. A retry that has one takes the answer to its first try even if the
	// study has changed since, as it would have if that try had waited.
	requestID string
}

// queryOf returns the query of a request that has no effect.
func queryOf(req proto.Message) query {
	content, _ := proto.MarshalOptions{Deterministic: true}.Marshal(req) // It came from the wire.
	return query{what: fmt.Sprintf("%T %s", req, content)}
}

// A computation is the slow part of one call. It has at most one caller at a time.
type computation struct {
	query
	version    string // of the study, when it began
	historyKey ledger.HistoryKey
	cancel     context.CancelFunc
	done       chan struct{}
	value      any // these two are set before done is closed
	err        error
}

// Answer returns what work makes of the study's belief. Like [detached], it outlives its caller.
func Answer[T any](ctx context.Context, e *Entry, req proto.Message, work func(context.Context, *ledger.View, *Fit) (T, error)) (value T, err error) {
	arrival := e.cache.ticks.Add(1)
	v, err := e.View(ctx)
	if err != nil {
		return value, err
	}
	return detached(ctx, e, v, queryOf(req), func(ctx context.Context) (value T, err error) {
		err = e.withFitSince(ctx, v, arrival, func(ctx context.Context, v *ledger.View, f *Fit) (err error) {
			value, err = work(ctx, v, f)
			return err
		})
		return value, err
	})
}

// detached returns what work returns. If ctx ends first, work goes on, and a retry takes it up
// in place of its own. Otherwise work that is slower than the callers' deadline would never end.
func detached[T any](ctx context.Context, e *Entry, v *ledger.View, q query, work func(context.Context) (T, error)) (value T, err error) {
	c, outdated := e.claim(v, q)
	for _, old := range outdated {
		old.cancel()
	}
	if c == nil {
		c, err = e.launch(v, q, func(ctx context.Context) (any, error) {
			for _, old := range outdated {
				<-old.done // Or work would join its fit, and keep that going.
			}
			return work(ctx)
		})
		if err != nil {
			return value, err
		}
	}
	select {
	case <-c.done:
		value, _ = c.value.(T) // There is none after a panic.
		return value, c.err
	case <-ctx.Done():
		e.leave(c)
		return value, ctx.Err()
	}
}

func (e *Entry) launch(v *ledger.View, q query, work func(context.Context) (any, error)) (*computation, error) {
	e.cache.fitsMu.Lock()
	defer e.cache.fitsMu.Unlock()
	if e.cache.running.Err() != nil {
		return nil, errStopping
	}
	ctx, cancel := context.WithCancel(context.Background())
	c := &computation{query: q, version: v.Version(), historyKey: v.HistoryKey(), cancel: cancel, done: make(chan struct{})}
	e.cache.fits.Go(func() {
		defer close(c.done)
		defer cancel()
		// The cache must not drop the entry under it.
		defer e.cache.release(e.cache.acquire(e.name))
		defer recoverInto(&c.err)
		c.value, c.err = work(ctx)
	})
	return c, nil
}

// recoverInto turns a panic into an error. No interceptor covers the cache's own goroutines,
// and one study must not end the server.
func recoverInto(err *error) {
	if p := recover(); p != nil {
		*err = fmt.Errorf("the computation panicked: %v", p)
	}
}

// claim returns the unclaimed computation that answers q, or nil. It also gives up those that v
// shows to be of no more use. One that only a lease has outdated stays, for the sake of its fit.
func (e *Entry) claim(v *ledger.View, q query) (found *computation, outdated []*computation) {
	version, key := v.Version(), v.HistoryKey()
	e.mu.Lock()
	defer e.mu.Unlock()
	e.unclaimed = slices.DeleteFunc(e.unclaimed, func(c *computation) bool {
		switch {
		case c.historyKey.Settings != key.Settings, c.historyKey != key && c.requestID == "":
			outdated = append(outdated, c)
		case found == nil && c.what == q.what && (c.version == version || q.requestID != "" && c.query == q):
			found = c
		default:
			return false
		}
		return true
	})
	return found, outdated
}

// leave keeps c for a retry.
func (e *Entry) leave(c *computation) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.unclaimed = append(e.unclaimed, c); len(e.unclaimed) > maxUnclaimed {
		e.unclaimed[0].cancel()
		e.unclaimed = slices.Delete(e.unclaimed, 0, 1)
	}
}
