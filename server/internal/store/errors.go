package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// The errors that callers act on, with errors.Is.
var (
	ErrNotFound    = errors.New("not found")
	ErrExists      = errors.New("already exists")
	ErrInUse       = errors.New("another process is using it")
	ErrTakenOver   = errors.New("this process no longer owns the database")
	ErrReadOnly    = errors.New("the database is open for reading only")
	ErrFull        = errors.New("the database's disk is full or cannot be written")
	ErrUnavailable = errors.New("the database is unavailable")
)

// classify wraps a driver's error in the error above that says what to do about it, if any.
func classify(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, sql.ErrNoRows):
		return ErrNotFound
	case errors.Is(context.Cause(ctx), ErrUnavailable):
		return context.Cause(ctx)
	case ctx.Err() != nil:
		return ctx.Err()
	}
	kind := ErrUnavailable // Neither database answered: the connection is broken or closed.
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		kind = sqliteKind(e.Code())
	} else if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		kind = postgresKind(e.Code)
	}
	if kind == nil {
		return err
	}
	return fmt.Errorf("%w: %w", kind, err)
}

// primaryCode masks the detail out of one of SQLite's codes.
const primaryCode = 0xff

func sqliteKind(code int) error {
	switch code {
	// SQLite says FULL for ENOSPC alone. A quota or a limit on file size is a failed write.
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE, sqlite3.SQLITE_IOERR_SHMSIZE:
		return ErrFull
	}
	switch code & primaryCode {
	case sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN:
		return ErrUnavailable
	}
	return nil
}

// postgresKind reads a SQLSTATE, as listed in appendix A of PostgreSQL's manual.
func postgresKind(code string) error {
	if code == "53100" {
		return ErrFull
	}
	// Connection, transaction state (a standby), rollback, resources, operator intervention.
	for _, class := range []string{"08", "25", "40", "53", "57"} {
		if strings.HasPrefix(code, class) {
			return ErrUnavailable
		}
	}
	return nil
}
