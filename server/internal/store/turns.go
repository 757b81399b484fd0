package store

import (
	"context"
	"sync"

	"golang.org/x/sync/semaphore"
)

// turns lets the writes to one PostgreSQL study wait for each other in this process. Waiting for
// the study's lock instead, each would hold a connection, and a study that a stalled replica has
// locked would take them all.
type turns struct {
	mu    sync.Mutex
	lines map[string]*line
}

type line struct {
	turn    *semaphore.Weighted
	writers int // guarded by turns.mu
}

// take calls write once the earlier writes to the study have returned.
func (t *turns) take(ctx context.Context, study string, write func() error) error {
	t.mu.Lock()
	l := t.lines[study]
	if l == nil {
		if t.lines == nil {
			t.lines = map[string]*line{}
		}
		l = &line{turn: semaphore.NewWeighted(1)}
		t.lines[study] = l
	}
	l.writers++
	t.mu.Unlock()
	defer func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		if l.writers--; l.writers == 0 {
			delete(t.lines, study)
		}
	}()
	if err := l.turn.Acquire(ctx, 1); err != nil {
		return classify(ctx, err)
	}
	defer l.turn.Release(1)
	return write()
}
