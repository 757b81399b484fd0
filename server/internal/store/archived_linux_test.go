package store

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestAFileInAReadOnlyFolderIsRead(t *testing.T) {
	path := storetest.File(t)
	s, err := Open(t.Context(), path, false)
	must(t, err)
	addStudy(t, s, "a")
	// Not t.TempDir, whose parent is closed to other users.
	archive, err := os.MkdirTemp("", "leadline-archive")
	must(t, err)
	t.Cleanup(func() { must(t, errors.Join(os.Chmod(archive, 0o700), os.RemoveAll(archive))) })
	keep := func(from, name string) {
		content, err := os.ReadFile(from)
		must(t, errors.Join(err, os.WriteFile(filepath.Join(archive, name), content, 0o444)))
	}
	keep(path, "crashed.db")
	keep(path+logSuffix, "crashed.db"+logSuffix) // Only the log has the study.
	must(t, s.Close())
	keep(path, "closed.db")
	must(t, os.Chmod(archive, 0o555))

	if os.Geteuid() == 0 { // Root may write anywhere.
		const nobody = 65534
		must(t, syscall.Seteuid(nobody))
		defer func() { must(t, syscall.Seteuid(0)) }()
		t.Setenv("TMPDIR", "/tmp")
	}
	for _, name := range []string{"closed.db", "crashed.db"} {
		s, err := Open(t.Context(), filepath.Join(archive, name), true)
		must(t, err)
		if got := names(t, s); got != "a" {
			t.Errorf("%s has the studies %q", name, got)
		}
		must(t, s.Close())
	}
}
