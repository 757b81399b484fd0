// Package store keeps studies, candidates and observations in SQLite or PostgreSQL, with one
// schema and one set of queries. A write that has returned is on disk.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"
)

// A Store is an open database. It is safe for concurrent use.
type Store struct {
	reader, writer *sql.DB
	readOnly       bool
	// queue takes the writes to SQLite. It is nil for PostgreSQL.
	queue *queue
	// turns orders the writes to PostgreSQL, and patience bounds each wait for it.
	turns    turns
	patience time.Duration
	// ownership is nil unless this process writes to a SQLite file.
	ownership *ownership
	// cleanUp, if it is not nil, gives up the file's lock or removes its copy.
	cleanUp func() error
}

// Open opens a SQLite file, a postgres:// URL or, for "" and ":memory:", a database in memory,
// and brings its schema up to date. Its errors never contain a password.
func Open(ctx context.Context, database string, readOnly bool) (*Store, error) {
	return OpenAloud(ctx, database, readOnly, slog.New(slog.DiscardHandler))
}

// OpenAloud is [Open], and tells the logger if it has to wait for a file's owner on another host.
func OpenAloud(ctx context.Context, database string, readOnly bool, logger *slog.Logger) (*Store, error) {
	scheme, _, isURL := strings.Cut(database, "://")
	switch {
	case database == "" || database == ":memory:":
		return openMemory(ctx, readOnly)
	case isURL && (scheme == "postgres" || scheme == "postgresql"):
		return openPostgres(ctx, database, readOnly)
	case isURL || strings.Contains(database, "password=") || strings.HasPrefix(database, "postgres:") || strings.HasPrefix(database, "postgresql:"):
		return nil, errors.New("the database must be the path of a file or a URL that starts with postgres://")
	}
	s, err := openFile(ctx, database, readOnly, logger)
	if err != nil {
		return nil, fmt.Errorf("database %s: %w", database, err)
	}
	return s, nil
}

// Close closes the database and lets another process have its file.
func (s *Store) Close() error {
	if s.ownership.confirm() != nil {
		keepLog(s.writer)
	}
	err := errors.Join(s.reader.Close(), s.writer.Close(), s.ownership.release())
	if s.cleanUp != nil {
		err = errors.Join(err, s.cleanUp())
	}
	return err
}

// ReadOnly reports whether every write is refused.
func (s *Store) ReadOnly() bool { return s.readOnly }

// Check reports whether the database answers a query, and on PostgreSQL whether it takes writes.
func (s *Store) Check(ctx context.Context) error {
	if s.queue == nil && !s.readOnly {
		return s.checkWritable(ctx)
	}
	return s.Read(ctx, func(tx *Tx) error {
		return tx.exec(`SELECT 1 FROM studies LIMIT 1`)
	})
}

// Read calls read on a view of the database at one moment.
func (s *Store) Read(ctx context.Context, read func(*Tx) error) error {
	return s.watch(ctx, func(tx *Tx) error {
		return tx.run(s.reader, &sql.TxOptions{ReadOnly: true}, read)
	})
}

// Write calls write, which changes the named study, and keeps all of its changes if it returns nil
// and none otherwise. To exclude other writers of the study, write begins with [Tx.LockStudy].
// After [ErrUnavailable] the changes may or may not have been kept. What write reads is not certain
// to be kept either until Write returns nil.
func (s *Store) Write(ctx context.Context, study string, write func(*Tx) error) error {
	if s.readOnly {
		return ErrReadOnly
	}
	return s.watch(ctx, func(tx *Tx) error {
		if s.queue != nil {
			return s.queue.write(tx, write)
		}
		return s.turns.take(tx.ctx, study, func() error {
			return tx.run(s.writer, nil, write)
		})
	})
}

// watch calls use with a transaction that has not begun. On PostgreSQL it is cut off when it has
// waited too long for one step: a host that is frozen or unplugged gives no error, only silence.
func (s *Store) watch(ctx context.Context, use func(*Tx) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if s.queue != nil {
		if err := s.ownership.check(); err != nil {
			return err
		}
		// SQLite's transactions are short, and cancelling one discards its connection, which
		// for a database in memory is the database.
		return use(&Tx{ctx: context.WithoutCancel(ctx), renew: func() {}})
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	patience := s.patience
	timer := time.AfterFunc(patience, func() {
		cancel(fmt.Errorf("%w: it has not answered, or the study has been locked, for %v", ErrUnavailable, patience))
	})
	defer timer.Stop()
	return use(&Tx{ctx: ctx, renew: func() { timer.Reset(patience) }})
}
