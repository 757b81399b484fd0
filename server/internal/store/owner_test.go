package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

// abroad opens a store that seems to be on another host: its lock cannot be seen, and its record
// says so. It does not beat until it is told to. The integration tests use two real mounts.
func abroad(t *testing.T, path string) *Store {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no locks that hold on one host only")
	}
	usualBeat, usualSilence := heartbeat, deadAfter
	heartbeat, deadAfter = 20*time.Millisecond, 200*time.Millisecond
	t.Cleanup(func() { heartbeat, deadAfter = usualBeat, usualSilence })
	s := open(t, path, false)
	s.ownership.stop()
	s.ownership.me.Host, s.ownership.me.Reach = "login2", "elsewhere"
	s.ownership.beat()
	must(t, os.Remove(path+"-lock"))
	return s
}

func names(t *testing.T, s *Store) (all string) {
	t.Helper()
	must(t, s.Read(t.Context(), func(tx *Tx) error {
		studies, err := All(tx.Studies("", 100))
		for _, study := range studies {
			all += study.GetName()
		}
		return err
	}))
	return all
}

func TestALiveOwnerOnAnotherHostKeepsItsDatabaseWhateverItsClockSays(t *testing.T) {
	path := storetest.File(t)
	first := abroad(t, path)
	heartbeat, deadAfter = 20*time.Second, time.Minute // No watch ends but by a sign of life.
	for _, skew := range []time.Duration{0, -time.Hour, time.Hour} {
		for _, readOnly := range []bool{false, true} {
			t.Run(fmt.Sprint(skew, readOnly), func(t *testing.T) {
				record := first.ownership.me
				beat := func() {
					record.Beat = time.Now().Add(skew)
					must(t, replaceFile(path+ownerSuffix, strings.NewReader(string(record.encode())), func() error { return nil }))
				}
				beat()
				refusal := make(chan error, 1)
				go func() {
					_, err := Open(t.Context(), path, readOnly)
					refusal <- err
				}()
				for ; len(refusal) == 0; time.Sleep(10 * time.Millisecond) {
					beat()
				}
				if err := <-refusal; !errors.Is(err, ErrInUse) || !strings.Contains(err.Error(), `"login2"`) {
					t.Errorf("Open = %v", err)
				}
			})
		}
	}
	addStudy(t, first, "a")
}

func TestAnOwnerThatWakesInAWriteChangesNothing(t *testing.T) {
	path := storetest.File(t)
	first := abroad(t, path)
	addStudy(t, first, "a")
	var second *Store
	err := first.Write(t.Context(), "x", func(tx *Tx) error {
		second = open(t, path, false)
		addStudy(t, second, "b")
		_, err := tx.AddStudy(&pb.Study{Name: "x"})
		return err
	})
	if !errors.Is(err, ErrTakenOver) || !errors.Is(first.Check(t.Context()), ErrTakenOver) {
		t.Errorf("the paused owner's write gave %v", err)
	}
	first.ownership.beat()
	must(t, first.Close())
	addStudy(t, second, "c")
	_, err = os.Stat(path + logSuffix)
	must(t, errors.Join(err, second.Close()))
	if got := names(t, open(t, path, false)); got != "abc" {
		t.Errorf("the studies are %q", got)
	}
}

func TestASilentOwnersDatabaseIsReadWithoutTakingIt(t *testing.T) {
	path := storetest.File(t)
	first := abroad(t, path)
	addStudy(t, first, "a")
	if got := names(t, open(t, path, true)); got != "a" {
		t.Errorf("the studies are %q", got)
	}
	addStudy(t, first, "b")
}

func TestWhatAnOwnerLeftBehindKeepsNobodyOut(t *testing.T) {
	path := storetest.File(t)
	first := abroad(t, path)
	addStudy(t, first, "a")
	must(t, first.Close())
	if _, err := os.Stat(path + ownerSuffix); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("closing left the record (%v)", err)
	}
	reach, err := lockReach(path)
	must(t, err)
	for name, c := range map[string]struct {
		record []byte
		fenced bool
	}{
		"a crash here":           {(&owner{Token: "t", Reach: reach, Beat: time.Now()}).encode(), false},
		"a crash in a takeover":  {(&owner{Token: "t", Reach: reach, Fencing: true}).encode(), true},
		"a clock that was ahead": {(&owner{Token: "t", Beat: time.Now().Add(time.Hour)}).encode(), true},
		"an empty record":        {nil, true},
		"a damaged record":       {[]byte("{\"host\": \x00"), true},
	} {
		must(t, os.WriteFile(path+ownerSuffix, c.record, 0o600))
		file, err := os.Open(path) // so that its identity is not reused
		must(t, err)
		before, err := file.Stat()
		must(t, err)
		s := open(t, path, false)
		after, err := os.Stat(path)
		if got := names(t, s); err != nil || got != "a" || os.SameFile(before, after) == c.fenced {
			t.Errorf("after %s: the studies are %q, and the file is the same: %v", name, got, os.SameFile(before, after))
		}
		must(t, errors.Join(s.Close(), file.Close()))
	}
}

func TestAFileSystemWithoutLocksIsNamedWithTheCure(t *testing.T) {
	for code, want := range map[syscall.Errno]bool{syscall.ENOSYS: true, syscall.ENOLCK: true, syscall.EOPNOTSUPP: true, syscall.EACCES: false} {
		if text := lockError(code).Error(); strings.Contains(text, "local disk") != want {
			t.Errorf("%v: %s", code, text)
		}
	}
}
