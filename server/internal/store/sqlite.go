package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
	"github.com/pressly/goose/v3"
	"modernc.org/sqlite"
)

const (
	sqliteOptions       = "_pragma=busy_timeout(10000)&_pragma=foreign_keys(1)"
	sqliteWriterOptions = sqliteOptions + "&_pragma=synchronous(FULL)&_pragma=temp_store(MEMORY)&_txlock=immediate"
	sqliteReaders       = 4
	privateFile         = 0o600
)

func openMemory(ctx context.Context, readOnly bool) (*Store, error) {
	db, err := sqlitePool("file::memory:?"+sqliteWriterOptions, 1)
	if err != nil {
		return nil, err
	}
	s := &Store{reader: db, writer: db, readOnly: readOnly, queue: newQueue(db)}
	return s.closeOnError(migrate(ctx, db, goose.DialectSQLite3))
}

func openFile(ctx context.Context, path string, readOnly bool) (*Store, error) {
	path, err := realPath(path, !readOnly)
	if err != nil {
		return nil, err
	}
	// The slash before a Windows drive letter is SQLite's convention.
	uri := (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
	reader, err := sqlitePool(uri+"?mode=ro&"+sqliteOptions, sqliteReaders)
	if err != nil {
		return nil, err
	}
	s := &Store{reader: reader, writer: reader, readOnly: readOnly, queue: newQueue(reader)}
	if readOnly {
		return s.closeOnError(requireCurrentSchema(ctx, reader))
	}
	return s.closeOnError(s.ownFile(ctx, path, uri))
}

// ownFile makes this process the file's one writer. The lock is the kernel's, so it ends with
// the process however that ends. It is on a file of its own because closing any descriptor of
// the database would drop SQLite's locks.
func (s *Store) ownFile(ctx context.Context, path, uri string) error {
	lock := flock.New(path+"-lock", flock.SetPermissions(privateFile), flock.SetFlag(os.O_CREATE|os.O_RDWR))
	if locked, err := lock.TryLock(); err != nil {
		return fmt.Errorf("cannot lock it: %w", err)
	} else if !locked {
		return fmt.Errorf("%w; stop that process, or share the file through one `leadline serve` and give the others --server", ErrInUse)
	}
	s.unlock = lock.Unlock
	writer, err := sqlitePool(uri+"?"+sqliteWriterOptions, 1)
	if err != nil {
		return err
	}
	s.writer, s.queue = writer, newQueue(writer)

	var tables, ours int
	err = writer.QueryRowContext(ctx, `SELECT count(*), count(*) FILTER (WHERE name = $1) FROM sqlite_schema`,
		goose.DefaultTablename).Scan(&tables, &ours)
	if err != nil {
		return err
	}
	if tables > 0 && ours == 0 {
		return errors.New("it belongs to another program")
	}
	if _, err := writer.ExecContext(ctx, `PRAGMA journal_mode = WAL`); err != nil {
		return classify(ctx, err)
	}
	return migrate(ctx, writer, goose.DialectSQLite3)
}

// realPath returns the file's absolute path without links, so that all its names share a lock.
// For writing it makes a missing file, for its owner alone; SQLite's side files copy that mode.
func realPath(path string, writing bool) (string, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && writing:
		file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY, privateFile)
		if err != nil {
			return "", err
		}
		if err := file.Close(); err != nil {
			return "", err
		}
	case err != nil:
		return "", err
	case !info.Mode().IsRegular():
		return "", errors.New("it is not a file")
	case writing && hardLinked(info):
		// Each name would have its own lock and its own log, and their writes would undo each other.
		return "", errors.New("it has a second name, a hard link, which SQLite cannot write safely; remove the other name, or work on a copy")
	}
	if path, err = filepath.Abs(path); err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

func sqlitePool(uri string, connections int) (*sql.DB, error) {
	connector, err := sqlite.NewConnector(uri)
	if err != nil {
		return nil, err
	}
	db := sql.OpenDB(preparer{connector})
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return db, nil
}

// closeOnError ends an attempt to open s.
func (s *Store) closeOnError(err error) (*Store, error) {
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}
