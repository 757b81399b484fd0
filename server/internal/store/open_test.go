package store

import (
	"bytes"
	"database/sql"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestSchemaVersionIsTheLastMigration(t *testing.T) {
	if files, err := migrations.ReadDir("migrations"); err != nil || len(files) != schemaVersion {
		t.Errorf("%d migrations for schema version %d (%v)", len(files), schemaVersion, err)
	}
}

func TestOneWriterHoldsAFileUnderAllItsNames(t *testing.T) {
	path := storetest.File(t)
	first, err := Open(t.Context(), path, false)
	must(t, err)
	link := filepath.Join(t.TempDir(), "link.db")
	must(t, os.Symlink(path, link))
	for _, name := range []string{path, link} {
		if _, err := Open(t.Context(), name, false); !errors.Is(err, ErrInUse) || !strings.Contains(err.Error(), "--server") {
			t.Errorf("second Open(%s) = %v", name, err)
		}
	}
	hard := filepath.Join(filepath.Dir(path), "hard.db")
	must(t, os.Link(path, hard))
	if _, err := Open(t.Context(), hard, false); runtime.GOOS != "windows" && (err == nil || !strings.Contains(err.Error(), "hard link")) {
		t.Errorf("Open of a hard link = %v", err)
	}
	addStudy(t, first, "a")
	must(t, errors.Join(first.Close(), os.Remove(hard)))
	must(t, open(t, link, false).Check(t.Context()))
}

func TestFilesAreDurablePrivateAndNamedAsAsked(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has neither these modes nor these names")
	}
	dir, name := t.TempDir(), "cod? 100% #1.db"
	s := open(t, filepath.Join(dir, name), false)
	addStudy(t, s, "a")
	inTx(t, s, func(tx *Tx) {
		var mode string
		var synchronous, fullfsync int
		must(t, tx.scan([]any{&mode, &synchronous}, `SELECT * FROM pragma_journal_mode, pragma_synchronous`))
		if must(t, tx.scan([]any{&fullfsync}, `PRAGMA fullfsync`)); fullfsync != 1 {
			t.Error("macOS would not flush the drive")
		}
		if mode != "wal" || synchronous != 2 {
			t.Errorf("journal_mode %s and synchronous %d, want wal and 2 (FULL)", mode, synchronous)
		}
	})
	files, err := os.ReadDir(dir)
	must(t, err)
	for _, file := range files {
		info, err := file.Info()
		if must(t, err); info.Mode() != 0o600 || !strings.HasPrefix(file.Name(), name) {
			t.Errorf("%s has mode %v", file.Name(), info.Mode())
		}
	}
}

func TestClosingMovesTheLogIntoTheFile(t *testing.T) {
	path := storetest.File(t)
	s, err := Open(t.Context(), path, false)
	must(t, err)
	addStudy(t, s, "a")
	must(t, errors.Join(s.Check(t.Context()), s.Close()))
	if _, err := os.Stat(path + "-wal"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the log is still there (%v)", err)
	}
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	table, foreign := storetest.File(t), storetest.File(t)
	must(t, os.WriteFile(table, bytes.Repeat([]byte("Ftarget,catch\n"), 100), 0o600))
	db, err := sql.Open("sqlite", foreign)
	must(t, err)
	_, err = db.Exec(`CREATE TABLE studies (study_name TEXT)`)
	must(t, errors.Join(err, db.Close()))

	for path, want := range map[string]string{table: "not a database", foreign: "another program"} {
		before, err := os.ReadFile(path)
		must(t, err)
		if _, err := Open(t.Context(), path, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Open = %v, want %q", err, want)
		}
		if after, err := os.ReadFile(path); err != nil || !bytes.Equal(before, after) {
			t.Errorf("the file that is %s was changed (%v)", want, err)
		}
	}
}

func TestReadOnlyMakesNoFile(t *testing.T) {
	path := storetest.File(t)
	if _, err := Open(t.Context(), path, true); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("Open = %v", err)
	}
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) > 0 {
		t.Errorf("it made %v", files)
	}
}

func TestReplicasMayStartAtOnce(t *testing.T) {
	database := storetest.Postgres(t)
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			s, err := Open(t.Context(), database, false)
			if err == nil {
				err = errors.Join(s.Check(t.Context()), s.Close())
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
}

func TestCommitsAreDurableWhateverPostgresPrefers(t *testing.T) {
	inTx(t, open(t, storetest.Postgres(t)+"&synchronous_commit=off", false), func(tx *Tx) {
		var setting string
		if must(t, tx.scan([]any{&setting}, `SHOW synchronous_commit`)); setting != "on" {
			t.Errorf("synchronous_commit is %s", setting)
		}
	})
}

func TestErrorsHoldNoPassword(t *testing.T) {
	// Each is refused unread, or leads to a socket in an empty folder.
	nowhere := "host=" + t.TempDir()
	for _, database := range []string{
		"postgres://me:hunter2@/db?" + nowhere,
		"postgres:///db?password=hunter2&" + nowhere,
		"postgres://me:hunter2@/db?sslmode=maybe&" + nowhere,
		"postgres://me:hunter2%zz@/db?" + nowhere,
		"postgres://me:1/hunter2@/db?" + nowhere,
		"postgres://me:a@hunter2@/db?" + nowhere,
		"postgres:/me:hunter2@/db",
		"postgresql:me:hunter2@/db",
		"mysql://me:hunter2@/db",
		nowhere + " password=hunter2",
	} {
		if _, err := Open(t.Context(), database, false); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("Open(%s) = %v", database, err)
		}
	}
}
