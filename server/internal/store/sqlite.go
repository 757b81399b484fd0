package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/gofrs/flock"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

const (
	sqliteOptions = "_pragma=busy_timeout(10000)&_pragma=foreign_keys(1)"
	// On macOS only fullfsync flushes the drive's own cache. Elsewhere it changes nothing.
	sqliteWriterOptions = sqliteOptions + "&_pragma=synchronous(FULL)&_pragma=fullfsync(1)&_pragma=temp_store(MEMORY)&_txlock=immediate"
	sqliteReaders       = 4
	wayToLocks          = "give --db a file on a local disk or a postgres:// URL, or use --server"
	privateFile         = 0o600
)

func openMemory(ctx context.Context, readOnly bool) (*Store, error) {
	db, err := sqlitePool("file::memory:?"+sqliteWriterOptions, 1)
	if err != nil {
		return nil, err
	}
	s := &Store{reader: db, writer: db, readOnly: readOnly, queue: newQueue(db, nil)}
	return s.closeOnError(migrate(ctx, db, sqliteDialect))
}

func openFile(ctx context.Context, path string, readOnly bool, logger *slog.Logger) (*Store, error) {
	path, err := realPath(path, !readOnly)
	if err != nil {
		return nil, err
	}
	if readOnly {
		return readFile(ctx, path)
	}
	s, err := newFileStore(path, false)
	if err != nil {
		return nil, err
	}
	return s.closeOnError(s.ownFile(ctx, path, logger))
}

// newFileStore returns a store that can read, and has not touched the file yet.
func newFileStore(path string, readOnly bool) (*Store, error) {
	reader, err := sqlitePool(fileURI(path)+"?mode=ro&"+sqliteOptions, sqliteReaders)
	if err != nil {
		return nil, err
	}
	return &Store{reader: reader, writer: reader, readOnly: readOnly, queue: newQueue(reader, nil)}, nil
}

func fileURI(path string) string {
	// The slash before a Windows drive letter is SQLite's convention.
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

// readFile opens a file for reading, beside its owner if that is on this host.
func readFile(ctx context.Context, path string) (*Store, error) {
	reach, err := lockReach(path)
	if err != nil {
		return nil, err
	}
	// Another user's record is private. Such a reader cannot write to the log's index either.
	other, err := readOwner(path)
	if ignore(err, fs.ErrPermission) != nil {
		return nil, err
	}
	if other != nil && other.Reach != reach {
		// Read in place, SQLite would think itself alone, and reset the index of the log under the owner.
		if _, err := awaitSilence(ctx, path, other, leastWatch()); err != nil {
			return nil, err
		}
		return readCopy(ctx, path, func() error {
			_, err := awaitSilence(ctx, path, other, 0)
			return err
		})
	}
	s, err := readInPlace(ctx, path)
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		switch e.Code() & primaryCode {
		case sqlite3.SQLITE_IOERR:
			err = fmt.Errorf("%w; if its file system has no locks, %s", err, wayToLocks)
		case sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN:
			// SQLite cannot make the index of the log in this folder. Told that the file is immutable,
			// it would pass over the log, and misread a file whose owner comes back to it.
			return readCopy(ctx, path, unchanged(path))
		}
	}
	return s, err
}

func readInPlace(ctx context.Context, path string) (*Store, error) {
	s, err := newFileStore(path, true)
	if err != nil {
		return nil, err
	}
	return s.closeOnError(requireReadableSchema(ctx, s.reader))
}

// readCopy opens a copy of a database and its log, which counts only if nobody was writing.
func readCopy(ctx context.Context, path string, atRest func() error) (*Store, error) {
	dir, err := os.MkdirTemp("", "leadline")
	if err != nil {
		return nil, err
	}
	cleanUp := func() error { return os.RemoveAll(dir) }
	copied := filepath.Join(dir, filepath.Base(path))
	for _, suffix := range []string{"", logSuffix} {
		if err := ignore(copyFile(path+suffix, copied+suffix, atRest), fs.ErrNotExist); err != nil {
			return nil, errors.Join(err, cleanUp())
		}
		_ = os.Chmod(copied+suffix, privateFile) // There may be no log.
	}
	s, err := newFileStore(copied, true)
	if err != nil {
		return nil, errors.Join(err, cleanUp())
	}
	s.cleanUp = cleanUp
	// The file itself cannot be brought to this release's schema, but its copy can.
	writer, err := sqlitePool(fileURI(copied)+"?"+sqliteWriterOptions, 1)
	if err == nil {
		err = errors.Join(migrateFile(ctx, writer), writer.Close())
	}
	return s.closeOnError(err)
}

// unchanged returns a function that fails once a database or its log has been written to.
func unchanged(path string) func() error {
	stamp := func() (stamp string) {
		for _, suffix := range []string{"", logSuffix} {
			if info, err := os.Stat(path + suffix); err == nil {
				stamp += fmt.Sprintln(suffix, info.Size(), info.ModTime())
			}
		}
		return stamp
	}
	before := stamp()
	return func() error {
		if stamp() != before {
			return errors.New("it changed while it was being read; try again")
		}
		return nil
	}
}

// lockError says what to do about a file system without locks, such as Lustre with noflock.
func lockError(err error) error {
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) {
		return fmt.Errorf("its file system has no locks (%w), which SQLite needs; %s", err, wayToLocks)
	}
	return fmt.Errorf("cannot lock it: %w", err)
}

// keepLog stops SQLite from removing the log when db is closed: its name may be another owner's.
func keepLog(db *sql.DB) {
	conn, err := db.Conn(context.Background())
	if err != nil {
		return // It is closed already.
	}
	defer conn.Close()
	_ = conn.Raw(func(raw any) error {
		_, err := raw.(sqlite.FileControl).FileControlPersistWAL("main", 1)
		return err
	})
}

// ownFile makes this process the file's one writer. The lock is the kernel's, so it ends with
// the process however that ends. It is on a file of its own because closing any descriptor of
// the database would drop SQLite's locks.
func (s *Store) ownFile(ctx context.Context, path string, logger *slog.Logger) (err error) {
	lock := flock.New(path+"-lock", flock.SetPermissions(privateFile), flock.SetFlag(os.O_CREATE|os.O_RDWR))
	if locked, err := lock.TryLock(); err != nil {
		return lockError(err)
	} else if !locked {
		holder, _ := readOwner(path) // It is refused with or without a name.
		return inUse(holder)
	}
	s.cleanUp = lock.Unlock
	if s.ownership, err = own(ctx, path, logger); err != nil {
		return err
	}
	writer, err := sqlitePool(fileURI(path)+"?"+sqliteWriterOptions, 1)
	if err != nil {
		return err
	}
	s.writer, s.queue = writer, newQueue(writer, s.ownership)
	return migrateFile(ctx, writer)
}

// migrateFile brings a file's schema up to date, unless the file is not Leadline's.
func migrateFile(ctx context.Context, writer *sql.DB) error {
	var tables, ours int
	err := writer.QueryRowContext(ctx, `SELECT count(*), count(*) FILTER (WHERE name = $1) FROM sqlite_schema`,
		versionTable).Scan(&tables, &ours)
	if err != nil {
		return err
	}
	if tables > 0 && ours == 0 {
		return errors.New("it belongs to another program")
	}
	if _, err := writer.ExecContext(ctx, `PRAGMA journal_mode = WAL`); err != nil {
		return classify(ctx, err)
	}
	return migrate(ctx, writer, sqliteDialect)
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
