package store

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
	"github.com/leadline-opt/leadline/server/internal/store/storetest"
)

func TestMain(m *testing.M) { storetest.Main(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, database string, readOnly bool) *Store {
	t.Helper()
	s, err := Open(t.Context(), database, readOnly)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func addStudy(t *testing.T, s *Store, name string) (study *Study) {
	t.Helper()
	must(t, s.Write(t.Context(), name, func(tx *Tx) (err error) {
		study, err = tx.AddStudy(&pb.Study{Name: name})
		return err
	}))
	return study
}

// inTx runs steps that check their own errors in one write transaction.
func inTx(t *testing.T, s *Store, steps func(*Tx)) {
	t.Helper()
	must(t, s.Write(t.Context(), "a", func(tx *Tx) error {
		steps(tx)
		return nil
	}))
}

func equal[M proto.Message](a, b []M) bool {
	return slices.EqualFunc(a, b, func(a, b M) bool { return proto.Equal(a, b) })
}

// TestConformance is what every kind of store must do.
func TestConformance(t *testing.T) {
	for name, test := range map[string]func(*testing.T, *Store){
		"studies":      testStudies,
		"candidates":   testCandidates,
		"observations": testObservations, "series": testSeries,
		"receipts": testReceipts,
		"deletion": testDeletion,
		"rollback": testRollback,
		"locking":  testLocking,
	} {
		t.Run(name, func(t *testing.T) {
			t.Run("memory", func(t *testing.T) { test(t, open(t, "", false)) })
			storetest.Each(t, func(t *testing.T, database string) { test(t, open(t, database, false)) })
		})
	}
}

func testStudies(t *testing.T, s *Store) {
	const name = `b'; DROP TABLE studies; -- Ø`
	settings := &pb.Study{Name: name, Description: "a\x00b", Points: []*pb.Point{{Parameters: map[string]float64{"x": 1e-153}}}}
	addStudy(t, s, "c")
	addStudy(t, s, "a")
	study := addStudy(t, s, name)
	inTx(t, s, func(tx *Tx) {
		if _, err := tx.AddStudy(settings); !errors.Is(err, ErrExists) {
			t.Errorf("second AddStudy: %v", err)
		}
		before := study.SettingsRevision
		if must(t, tx.SaveSettings(study, settings)); study.SettingsRevision == before {
			t.Error("new settings have the old revision")
		}
		must(t, tx.SaveStudy(study))
	})
	must(t, s.Read(t.Context(), func(tx *Tx) error {
		if got, err := tx.Study(name); err != nil || *got != *study {
			t.Errorf("Study = %+v, %v; want %+v", got, err, study)
		}
		if _, err := tx.Study("A"); !errors.Is(err, ErrNotFound) {
			t.Errorf("a name in another case: %v", err)
		}
		if got, err := tx.Settings(study); err != nil || !proto.Equal(got, settings) {
			t.Errorf("Settings = %v, %v", got, err)
		}
		got, err := All(tx.Studies("a", 1))
		if want := []*pb.Study{{Name: name, Description: "a\x00b"}}; !equal(got, want) {
			t.Errorf("Studies = %v, want %v", got, want)
		}
		return err
	}))
}

func testCandidates(t *testing.T, s *Store) {
	study, other := addStudy(t, s, "a"), &Study{}
	other.ID = study.ID + 1
	var all []*pb.Candidate
	inTx(t, s, func(tx *Tx) {
		for round := range int32(3) {
			c := &pb.Candidate{Round: round + 1, State: pb.CandidateState_CANDIDATE_STATE_LEASED}
			must(t, tx.AddCandidate(study, c))
			all = append(all, c)
		}
		all[1].State = pb.CandidateState_CANDIDATE_STATE_OBSERVED
		must(t, tx.SaveCandidate(study, all[1]))
	})
	if study.CandidateCount != 3 || study.LastRound != 3 {
		t.Errorf("counters: %+v", study)
	}
	inTx(t, s, func(tx *Tx) {
		if got, err := All(tx.Candidates(study, 1)); err != nil || !equal(got, all[1:]) {
			t.Errorf("Candidates = %v, %v", got, err)
		}
		if got, err := All(tx.OpenCandidates(study, 0)); err != nil || !equal(got, []*pb.Candidate{all[0], all[2]}) {
			t.Errorf("OpenCandidates = %v, %v", got, err)
		}
		if got, err := tx.Candidate(study, all[2].Id); err != nil || !proto.Equal(got, all[2]) {
			t.Errorf("Candidate = %v, %v", got, err)
		}
		for _, id := range []string{"", "1", "\x00", other.recordID(candidateKind, 1), study.recordID(observationKind, 1), study.recordID(candidateKind, 4)} {
			if _, err := tx.Candidate(study, id); !errors.Is(err, ErrNotFound) {
				t.Errorf("Candidate(%q): %v", id, err)
			}
		}
	})
}

func testObservations(t *testing.T, s *Store) {
	study := addStudy(t, s, "a")
	all := []*pb.Observation{
		{CandidateId: "one", Failure: "a\x00b", Round: 2},
		{Metrics: map[string]float64{"catch": 0.30000000000000004}},
		{CandidateId: "one", Metrics: map[string]float64{"catch": 5e-324}, Round: 2},
	}
	inTx(t, s, func(tx *Tx) {
		for _, o := range all {
			must(t, tx.AddObservation(study, o))
		}
		before := study.HistoryRevision
		all[1].WithdrawReason = "typo"
		if must(t, tx.SaveObservation(study, all[1])); study.HistoryRevision == before {
			t.Error("a changed observation left the history's revision as it was")
		}
	})
	if study.ObservationCount != 3 || study.LastResultRound != 2 {
		t.Errorf("counters: %+v", study)
	}
	inTx(t, s, func(tx *Tx) {
		if got, err := All(tx.Observations(study, 0)); err != nil || !equal(got, all) {
			t.Errorf("Observations = %v, %v", got, err)
		}
		if got, err := All(tx.ObservationsOf(study, "one")); err != nil || !equal(got, []*pb.Observation{all[0], all[2]}) {
			t.Errorf("ObservationsOf = %v, %v", got, err)
		}
		if got, err := tx.Observation(study, all[1].Id); err != nil || !proto.Equal(got, all[1]) {
			t.Errorf("Observation = %v, %v", got, err)
		}
	})
}

func testSeries(t *testing.T, s *Store) {
	study := addStudy(t, s, "a")
	at := func(f float64, first int32) *pb.Observation {
		return &pb.Observation{Parameters: map[string]float64{"F": f}, Labels: map[string]string{"rule": "A"}, FirstIteration: first}
	}
	all := []*pb.Observation{at(0.3, 1), at(0.4, 1), at(0.30000000000000004, 3), at(0.3, 0)}
	series := []*pb.Series{{Name: "ssb", Years: []int32{2030, 2031}, Values: []float64{5e-324, math.NaN(), -1, 0.1}}, {Name: "Blim", Values: []float64{1, 2}}}
	inTx(t, s, func(tx *Tx) {
		for _, o := range all {
			must(t, tx.AddObservation(study, o))
		}
		if got, err := All(tx.BlocksNear(study, all[0])); err != nil || !equal(got, []*pb.Observation{all[0], all[2]}) {
			t.Errorf("BlocksNear = %v, %v", got, err)
		}
		must(t, tx.SaveSeries(study, all[0].Id, series[:1]))
		before, err := tx.SeriesRevisions(study)
		must(t, errors.Join(err, tx.SaveSeries(study, all[0].Id, series)))
		if after, err := tx.SeriesRevisions(study); err != nil || len(after) != 1 || after[all[0].Id] == before[all[0].Id] {
			t.Errorf("the revisions went from %v to %v, %v", before, after, err)
		}
	})
	inTx(t, s, func(tx *Tx) {
		if got, err := tx.Series(study, all[0].Id); err != nil || !equal(got, series) {
			t.Errorf("Series = %v, %v", got, err)
		}
		if got, err := tx.Shape(study, all[0].Id); err != nil || !equal(got, []*pb.Series{{Name: "ssb", Years: series[0].Years}, {Name: "Blim"}}) {
			t.Errorf("Shape = %v, %v", got, err)
		}
		must(t, tx.DeleteStudy(study))
		if _, err := tx.Series(study, all[0].Id); !errors.Is(err, ErrNotFound) {
			t.Errorf("the series of a deleted study: %v", err)
		}
	})
}

func testReceipts(t *testing.T, s *Store) {
	now, reply := time.Now(), &pb.ReportObservationsResponse{ObservationIds: []string{"x"}}
	receipt := func(key string) Receipt { return Receipt{Study: "a", Key: key, Digest: "of " + key} }
	inTx(t, s, func(tx *Tx) {
		must(t, tx.AddReceipt(receipt("permanent"), reply))
		must(t, tx.AddExpiringReceipt(receipt("old"), reply, now.Add(-2*time.Hour), time.Hour))
		must(t, tx.AddExpiringReceipt(receipt("recent"), reply, now.Add(-time.Minute), time.Hour))
		must(t, tx.AddExpiringReceipt(receipt("new"), reply, now, time.Hour))
		for _, key := range []string{"permanent", "recent", "new"} {
			got := &pb.ReportObservationsResponse{}
			if digest, err := tx.Reply(receipt(key), got); err != nil || digest != "of "+key || !proto.Equal(got, reply) {
				t.Errorf("Reply(%s) = %q, %v, %v", key, digest, got, err)
			}
		}
		if _, err := tx.Reply(receipt("old"), reply); !errors.Is(err, ErrNotFound) {
			t.Errorf("an expired receipt: %v", err)
		}
	})
}

func testDeletion(t *testing.T, s *Store) {
	doomed, kept := addStudy(t, s, "a"), addStudy(t, s, "b")
	inTx(t, s, func(tx *Tx) {
		for _, study := range []*Study{doomed, kept} {
			must(t, tx.AddCandidate(study, &pb.Candidate{}))
			must(t, tx.AddObservation(study, &pb.Observation{}))
			must(t, tx.AddReceipt(Receipt{Study: study.Name, Key: "k"}, &pb.Study{Name: "reply"}))
		}
		must(t, tx.DeleteStudy(doomed))
		for _, table := range []string{"studies", "settings", "candidates", "observations", "receipts"} {
			var n int
			if must(t, tx.scan([]any{&n}, `SELECT count(*) FROM `+table)); n != 1 {
				t.Errorf("%s has %d rows, want the other study's 1", table, n)
			}
		}
	})
	if again := addStudy(t, s, "a"); again.ID == doomed.ID {
		t.Error("a new study has the id of a deleted one")
	}
}

func testRollback(t *testing.T, s *Store) {
	study, failure := addStudy(t, s, "a"), errors.New("changed my mind")
	ctx, cancel := context.WithCancel(t.Context())
	err := s.Write(ctx, "a", func(tx *Tx) error {
		must(t, tx.AddObservation(study, &pb.Observation{}))
		cancel() // It must not cost a database in memory its connection.
		return failure
	})
	if !errors.Is(err, failure) {
		t.Errorf("Write = %v", err)
	}
	must(t, s.Check(t.Context()))
	inTx(t, s, func(tx *Tx) {
		if got, err := All(tx.Observations(study, 0)); err != nil || len(got) > 0 {
			t.Errorf("after a rollback: %v, %v", got, err)
		}
	})
}

func testLocking(t *testing.T, s *Store) {
	const writers = 40
	addStudy(t, s, "a")
	var wg sync.WaitGroup
	for i := range writers {
		wg.Go(func() {
			// Under names of their own they meet only at the lock, as the writes of replicas do.
			err := s.Write(t.Context(), strconv.Itoa(i), func(tx *Tx) error {
				study, err := tx.LockStudy("a")
				if err != nil {
					return err
				}
				return errors.Join(tx.AddObservation(study, &pb.Observation{}), tx.SaveStudy(study))
			})
			err = errors.Join(err, s.Read(t.Context(), func(tx *Tx) error {
				study, err := tx.Study("a")
				if err != nil {
					return err
				}
				all, err := All(tx.Observations(study, 0))
				if int64(len(all)) != study.ObservationCount {
					t.Errorf("a read saw %d observations and a count of %d", len(all), study.ObservationCount)
				}
				return err
			}))
			if err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	inTx(t, s, func(tx *Tx) {
		if study, err := tx.Study("a"); err != nil || study.ObservationCount != writers {
			t.Errorf("Study = %+v, %v", study, err)
		}
	})
}

func TestReadOnlySeesWritesAndMakesNone(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		writer := open(t, database, false)
		reader := open(t, database, true)
		addStudy(t, writer, "a")
		must(t, reader.Read(t.Context(), func(tx *Tx) error {
			_, err := tx.Study("a")
			return err
		}))
		if err := reader.Write(t.Context(), "a", func(*Tx) error { return nil }); !errors.Is(err, ErrReadOnly) {
			t.Errorf("Write = %v", err)
		}
	})
}

func TestNewerSchemaIsRefused(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s, err := Open(t.Context(), database, false)
		must(t, err)
		inTx(t, s, func(tx *Tx) {
			must(t, tx.exec(`INSERT INTO goose_db_version (version_id, is_applied) VALUES (99, true)`))
		})
		must(t, s.Close())
		for _, readOnly := range []bool{false, true} {
			if _, err := Open(t.Context(), database, readOnly); err == nil || !strings.Contains(err.Error(), "version 99, from a newer Leadline") {
				t.Errorf("Open = %v", err)
			}
		}
	})
}

func TestSchema1IsMigratedWithItsRecords(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database string) {
		s := open(t, database, false)
		study, o := addStudy(t, s, "a"), &pb.Observation{Metrics: map[string]float64{"catch": 1}}
		inTx(t, s, func(tx *Tx) {
			must(t, tx.AddObservation(study, o))
			for _, undo := range []string{`DROP TABLE series`, `DROP INDEX blocks_of_cells`, `ALTER TABLE observations DROP COLUMN cell`,
				`DELETE FROM goose_db_version WHERE version_id = 2`} {
				must(t, tx.exec(undo))
			}
		})
		must(t, s.Close())
		for _, readOnly := range []bool{true, false} {
			s = open(t, database, readOnly)
			must(t, s.Read(t.Context(), func(tx *Tx) error {
				if got, err := All(tx.Observations(study, 0)); err != nil || !equal(got, []*pb.Observation{o}) {
					t.Errorf("Observations = %v, %v", got, err)
				}
				return nil
			}))
		}
		inTx(t, s, func(tx *Tx) { must(t, tx.SaveSeries(study, o.Id, []*pb.Series{{Name: "ssb", Values: []float64{1}}})) })
	})
}
