package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"sync/atomic"
)

// maxGroup bounds how long the first write of a group waits for the others.
const maxGroup = 32

// A queue lets SQLite's writes, which must take turns, share a commit. Waiting for the disk is
// most of a write's time, so the writes that arrive during one wait join one transaction, each
// under a savepoint, and the last of them commits for all.
type queue struct {
	db        *sql.DB
	ownership *ownership
	turn      chan struct{} // holds a token during a write; senders are served in order
	waiting   atomic.Int32
	open      *group // guarded by turn
}

// A group is the writes of one transaction.
type group struct {
	tx   *sql.Tx
	size int
	done chan struct{}
	err  error // why nothing was kept; final once done is closed
}

func newQueue(db *sql.DB, o *ownership) *queue {
	return &queue{db: db, ownership: o, turn: make(chan struct{}, 1)}
}

// write returns only when its group has ended, even if write failed: it may have seen changes of
// the group that are never kept.
func (q *queue) write(tx *Tx, write func(*Tx) error) error {
	g, err := q.takeTurn(tx, write)
	<-g.done
	return cmp.Or(g.err, err)
}

func (q *queue) takeTurn(tx *Tx, write func(*Tx) error) (g *group, err error) {
	// A writer never leaves the line, because the one before it relies on it to commit.
	q.waiting.Add(1)
	q.turn <- struct{}{}
	q.waiting.Add(-1)
	if q.open == nil {
		q.open = &group{done: make(chan struct{}), err: q.ownership.check()}
		if q.open.err == nil {
			q.open.tx, err = q.db.BeginTx(tx.ctx, nil)
			q.open.err = classify(tx.ctx, err)
		}
	}
	g = q.open
	defer func() {
		if g.size++; g.err != nil || g.size == maxGroup || q.waiting.Load() == 0 {
			g.end(tx.ctx, q.ownership)
			q.open = nil
		}
		<-q.turn
	}()
	if g.err != nil {
		return g, nil
	}
	tx.tx = g.tx
	return g, g.add(tx, write)
}

// add runs write, and undoes its changes alone if it fails or panics.
func (g *group) add(tx *Tx, write func(*Tx) error) (err error) {
	if g.err = tx.exec(`SAVEPOINT write`); g.err != nil {
		return nil
	}
	ending := `ROLLBACK TO write; RELEASE write`
	defer func() {
		// A failing disk may make SQLite roll the whole transaction back, savepoint and all.
		if g.err = tx.exec(ending); errors.Is(err, ErrFull) || errors.Is(err, ErrUnavailable) {
			g.err = err
		}
	}()
	if err = write(tx); err == nil {
		ending = `RELEASE write`
	}
	return err
}

func (g *group) end(ctx context.Context, o *ownership) {
	if g.err == nil {
		g.err = classify(ctx, g.tx.Commit())
	} else if g.tx != nil {
		_ = g.tx.Rollback() // It fails if SQLite has rolled back already.
	}
	// A commit counts only if it came before any takeover, for then it is in the new owner's copy.
	g.err = cmp.Or(o.confirm(), g.err)
	close(g.done)
}
