package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// SQLite's files beside a database: its log, and the index of the log, which it can make anew.
const (
	logSuffix   = "-wal"
	indexSuffix = "-shm"
)

// fence shuts out an earlier owner that was only paused. That one may wake in the middle of a
// write, where no check can stop it. So the database's files are replaced by copies: what it
// writes then goes to files without a name, and it acknowledges none of that, because it looks at
// the owner's record after each commit.
func (o *ownership) fence(ctx context.Context) error {
	// Of hosts that take over at the same time, the last to write the record wins.
	if err := sleep(ctx, heartbeat); err != nil {
		return err
	}
	// In this order, the log has all that a checkpoint under way has yet to bring to the database.
	for _, path := range []string{o.database, o.database + logSuffix} {
		if err := ignore(copyFile(path, path, o.confirm), fs.ErrNotExist); err != nil {
			return fmt.Errorf("cannot take it over: %w", err)
		}
	}
	if err := ignore(os.Remove(o.database+indexSuffix), fs.ErrNotExist); err != nil {
		return err
	}
	if folder, err := os.Open(filepath.Dir(o.database)); err == nil {
		_ = folder.Sync() // Not every system can.
		_ = folder.Close()
	}
	o.mu.Lock()
	o.me.Fencing = false
	o.mu.Unlock()
	o.beat()
	return nil
}

// copyFile is replaceFile with the content and the mode of a file, which may be the same one.
func copyFile(from, to string, allowed func() error) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	info, err := source.Stat()
	if err != nil {
		return err
	}
	// Windows cannot replace a file that is open.
	if err := replaceFile(to, source, func() error { return errors.Join(source.Close(), allowed()) }); err != nil {
		return err
	}
	_ = os.Chmod(to, info.Mode()) // Where it fails, the file stays private.
	return nil
}

// replaceFile puts a new file in place in one step, if that is allowed once it has been written.
func replaceFile(path string, content io.Reader, allowed func() error) error {
	fresh := path + "-new-" + rand.Text()[:8]
	if err := createFile(fresh, content); err != nil {
		return err
	}
	err := allowed()
	if err == nil {
		err = os.Rename(fresh, path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(fresh))
	}
	return nil
}

// createFile writes a file that must not exist to the disk, or leaves none.
func createFile(path string, content io.Reader) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, privateFile)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
