// Package storetest gives tests an empty database of each kind.
package storetest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"go.uber.org/goleak"
)

// Each runs test with a new SQLite file and with a new PostgreSQL database.
func Each(t *testing.T, test func(t *testing.T, database string)) {
	t.Run("SQLite", func(t *testing.T) { test(t, File(t)) })
	t.Run("PostgreSQL", func(t *testing.T) { test(t, Postgres(t)) })
}

// File returns a path that has no file yet.
func File(t *testing.T) string { return filepath.Join(t.TempDir(), "leadline.db") }

// Postgres returns the URL of an empty schema on a server that starts at the first call.
// The package's TestMain must be [Main].
func Postgres(t *testing.T) string {
	t.Helper()
	url, err := start()
	if errors.Is(err, errNotInstalled) && os.Getenv("CI") != "true" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	schema := "test_" + strings.ToLower(rand.Text())
	if err := execute(t.Context(), url, "CREATE SCHEMA "+schema); err != nil {
		t.Fatal(err)
	}
	return url + "&search_path=" + schema
}

// Main runs a package's tests, removes the PostgreSQL server if they started one, and fails if
// they left a goroutine behind.
func Main(m *testing.M) { goleak.VerifyTestMain(thenStop{m}) }

type thenStop struct{ tests *testing.M }

func (m thenStop) Run() int {
	defer func() { stop() }()
	return m.tests.Run()
}

var (
	errNotInstalled = errors.New("PostgreSQL is not installed")
	stop            = func() {}
)

// root is the top of the repository, found before any test can change the working directory.
var root = func() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "buf.yaml")); err == nil {
			break
		}
	}
	return dir
}()

var start = sync.OnceValues(func() (string, error) {
	dir, err := os.MkdirTemp("", "leadline-pg")
	if err != nil {
		return "", err
	}
	cmd := exec.Command("sh", filepath.Join(root, "integration/testdata/postgres.sh"), dir)
	var log strings.Builder
	cmd.Stderr = &log
	if err := cmd.Start(); err != nil {
		return "", errors.Join(errNotInstalled, os.Remove(dir))
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait() // The exit code is read below.
		close(exited)
	}()
	stop = func() {
		_ = cmd.Process.Signal(syscall.SIGQUIT)
		<-exited
		_ = os.RemoveAll(dir)
	}

	url := "postgres://leadline@/postgres?port=5432&host=" + dir
	for deadline := time.After(3 * time.Minute); execute(context.Background(), url, "SELECT 1") != nil; {
		select {
		case <-exited:
			if cmd.ProcessState.ExitCode() == 127 {
				return "", errNotInstalled
			}
			return "", fmt.Errorf("PostgreSQL did not start: %s", &log)
		case <-deadline:
			return "", errors.New("PostgreSQL does not answer")
		case <-time.After(20 * time.Millisecond):
		}
	}
	return url, nil
})

func execute(ctx context.Context, url, statement string) error {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	_, err = conn.Exec(ctx, statement)
	return errors.Join(err, conn.Close(ctx))
}
