package store

import (
	"context"
	"errors"
	"sync"
	"testing"
	"time"

	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func lock(ctx context.Context, s *Store, name string, then func()) error {
	return s.Write(ctx, name, func(tx *Tx) error {
		_, err := tx.LockStudy(name)
		then()
		return err
	})
}

// stall has another replica lock a new study "a", until the function that it returns is called.
func stall(t *testing.T, database string) (resume func()) {
	t.Helper()
	replica, locked, resumed := open(t, database, false), make(chan struct{}), make(chan struct{})
	addStudy(t, replica, "a")
	ended := make(chan error)
	go func() { ended <- lock(t.Context(), replica, "a", func() { close(locked); <-resumed }) }()
	<-locked
	return func() { close(resumed); must(t, <-ended) }
}

func TestALockedStudyHoldsUpNoOther(t *testing.T) {
	const writers = 2 * postgresConnections
	database := storetest.Postgres(t)
	s, resume := open(t, database, false), stall(t, database)
	var wg sync.WaitGroup
	for range writers {
		wg.Go(func() {
			if err := lock(t.Context(), s, "a", func() {}); err != nil {
				t.Error(err)
			}
		})
	}
	waiting := func() bool {
		s.turns.mu.Lock()
		defer s.turns.mu.Unlock()
		return s.turns.lines["a"] != nil && s.turns.lines["a"].writers == writers
	}
	for !waiting() && !t.Failed() {
		time.Sleep(time.Millisecond)
	}
	addStudy(t, s, "b")
	must(t, s.Check(t.Context()))
	resume()
	if wg.Wait(); len(s.turns.lines) > 0 {
		t.Errorf("lines are left: %v", s.turns.lines)
	}
}

func TestSilenceMakesPostgresUnavailable(t *testing.T) {
	database := storetest.Postgres(t)
	s, resume := open(t, database, false), stall(t, database)
	s.patience = 50 * time.Millisecond
	errs := make(chan error)
	for range 3 {
		go func() { errs <- lock(t.Context(), s, "a", func() {}) }()
		go func() { errs <- s.Read(t.Context(), func(tx *Tx) error { return tx.exec(`SELECT pg_sleep(30)`) }) }()
	}
	for range 6 {
		if err := <-errs; !errors.Is(err, ErrUnavailable) {
			t.Errorf("got %v", err)
		}
	}
	resume()
	s.patience = postgresPatience
	must(t, lock(t.Context(), s, "a", func() {}))
}

func TestEachQueryRenewsThePatience(t *testing.T) {
	s := open(t, storetest.Postgres(t), false)
	study := addStudy(t, s, "a")
	inTx(t, s, func(tx *Tx) {
		renewals := 0
		tx.renew = func() { renewals++ }
		_, found := tx.Study("a")
		_, listed := All(tx.Observations(study, 0))
		if must(t, errors.Join(found, listed, tx.SaveStudy(study))); renewals != 3 {
			t.Errorf("%d renewals for 3 queries", renewals)
		}
	})
}
