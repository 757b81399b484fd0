// Package harness gives black-box tests the built leadline binary, servers on loopback, and the
// outside programs and tables that they need.
package harness

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
)

// Patience is how long the harness waits for anything. It is far above what a loaded machine
// needs, so that reaching it means a hang.
const Patience = 3 * time.Minute

// Root returns the top folder of the repository.
func Root(t testing.TB) string {
	t.Helper()
	root, err := findRoot()
	if err != nil {
		t.Fatal(err)
	}
	return root
}

// startDir is read before any test can change the working directory.
var startDir, _ = os.Getwd()

func findRoot() (string, error) {
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "buf.yaml")); err == nil {
			return dir, nil
		}
	}
	return "", fmt.Errorf("%q is not inside the repository", startDir)
}

// Binary returns the path of the leadline binary, which is built once for each test run. Its
// folder holds no other program, so it can go on PATH.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := buildOnce()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

var buildOnce = sync.OnceValues(func() (string, error) {
	root, err := findRoot()
	if err != nil {
		return "", err
	}
	// Reading the source folders makes go test drop its cached results when they change.
	for _, dir := range []string{"clients", "core", "gen", "server"} {
		_ = filepath.WalkDir(filepath.Join(root, dir), func(string, fs.DirEntry, error) error { return nil })
	}
	path := filepath.Join(root, "bin", "leadline")
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	// Test packages run side by side, so the binary is put in place by a rename.
	fresh := fmt.Sprintf("%s.%d", path, os.Getpid())
	build := exec.Command("go", "build", "-o", fresh, "./clients/cmd/leadline")
	build.Dir, build.Env = root, startEnv
	if out, err := build.CombinedOutput(); err != nil {
		return "", errors.Join(fmt.Errorf("building leadline: %w", err), errors.New(string(out)))
	}
	return path, os.Rename(fresh, path)
})

// startEnv is read before any test can change the environment.
var startEnv = os.Environ()

// Environ returns this process's environment without the developer's own LEADLINE_ settings,
// followed by extra, which are NAME=value pairs.
func Environ(extra ...string) []string {
	var env []string
	for _, pair := range os.Environ() {
		if !strings.HasPrefix(pair, "LEADLINE_") {
			env = append(env, pair)
		}
	}
	return append(env, extra...)
}

// PathWithBinary returns a PATH=... pair under which "leadline" is the built binary.
func PathWithBinary(t testing.TB) string {
	t.Helper()
	return "PATH=" + filepath.Dir(Binary(t)) + string(os.PathListSeparator) + os.Getenv("PATH")
}

// Eventually polls until done returns true, and fails the test after [Patience].
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
