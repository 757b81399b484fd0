package store

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"testing"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

// writeAsGroup adds a study for each of the endings, all in one group, and returns the errors of
// the writes and the names that were kept.
func writeAsGroup(t *testing.T, s *Store, endings ...func(*Tx) error) (errs []error, kept string) {
	t.Helper()
	errs = make([]error, len(endings))
	var wg sync.WaitGroup
	s.queue.turn <- struct{}{}
	for i, ending := range endings {
		wg.Go(func() {
			defer func() {
				if p := recover(); p != nil {
					errs[i] = fmt.Errorf("panic: %v", p)
				}
			}()
			errs[i] = s.Write(t.Context(), "a", func(tx *Tx) error {
				if _, err := tx.AddStudy(&pb.Study{Name: fmt.Sprint(i)}); err != nil {
					return err
				}
				return ending(tx)
			})
		})
	}
	for int(s.queue.waiting.Load()) < len(endings) {
		runtime.Gosched()
	}
	<-s.queue.turn
	wg.Wait()
	must(t, s.Read(t.Context(), func(tx *Tx) error {
		studies, err := All(tx.Studies("", len(endings)))
		for _, study := range studies {
			kept += study.GetName()
		}
		return err
	}))
	return errs, kept
}

func succeed(*Tx) error { return nil }

func TestAWriteThatFailsLeavesTheRestOfItsGroup(t *testing.T) {
	errs, kept := writeAsGroup(t, open(t, storetest.File(t), false),
		succeed, func(*Tx) error { return errors.New("refused") }, func(*Tx) error { panic("bug") }, succeed)
	if got := fmt.Sprint(errs); got != "[<nil> refused panic: bug <nil>]" || kept != "03" {
		t.Errorf("the errors are %s, and the studies kept %q", got, kept)
	}
}

func TestAFullDiskAcknowledgesOnlyWhatIsKept(t *testing.T) {
	s := open(t, storetest.File(t), false)
	inTx(t, s, func(tx *Tx) { must(t, tx.exec(`PRAGMA max_page_count = 50`)) })
	errs, kept := writeAsGroup(t, s, succeed, succeed, func(tx *Tx) error {
		return tx.AddReceipt(Receipt{}, &pb.ReportFile{Content: make([]byte, 1<<20)})
	}, succeed)
	acknowledged := ""
	for i, err := range errs {
		if err == nil {
			acknowledged += fmt.Sprint(i)
		} else if !errors.Is(err, ErrFull) {
			t.Errorf("write %d: %v", i, err)
		}
	}
	if errs[2] == nil || kept != acknowledged {
		t.Errorf("the errors are %v, and the studies kept %q", errs, kept)
	}
	addStudy(t, s, "afterwards")
}
