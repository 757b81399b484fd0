package store

import (
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// A Study is a study's identity and counters. The methods of [Tx] that change the study's
// records update the counters here, and [Tx.SaveStudy] stores them.
type Study struct {
	// ID is random, so that a study made anew under an old name is a different study.
	ID   int64
	Name string
	// Revision rises with each SaveStudy.
	Revision int64
	// HistoryRevision is drawn anew with each observation that is added or changed. It is random so
	// that it never comes back with other observations, as after a failover that lost some.
	HistoryRevision int64
	// SettingsRevision is drawn anew with each change of settings. It is random so that settings
	// may be cached under it even from a write that is then not kept.
	SettingsRevision int64
	// CandidateCount and ObservationCount are also the numbers of the newest of each.
	CandidateCount, ObservationCount int64
	// LastRound is the highest round of a candidate, and LastResultRound of an observation.
	LastRound, LastResultRound int32
}

func (s *Study) reviseHistory() { s.HistoryRevision = rand.Int64() }

const studyColumns = `id, revision, settings_revision, history_revision,
	candidate_count, observation_count, last_round, last_result_round`

// Study returns the study of that name, or ErrNotFound.
func (t *Tx) Study(name string) (*Study, error) {
	return t.study(`SELECT `+studyColumns+` FROM studies WHERE name = $1`, name)
}

// LockStudy is Study, and makes every other LockStudy of that name wait for this transaction.
func (t *Tx) LockStudy(name string) (*Study, error) {
	// SQLite has no SELECT FOR UPDATE; an update that changes nothing locks the row in both.
	return t.study(`UPDATE studies SET revision = revision WHERE name = $1 RETURNING `+studyColumns, name)
}

func (t *Tx) study(query, name string) (*Study, error) {
	s := &Study{Name: name}
	err := t.scan([]any{&s.ID, &s.Revision, &s.SettingsRevision, &s.HistoryRevision,
		&s.CandidateCount, &s.ObservationCount, &s.LastRound, &s.LastResultRound}, query, name)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// AddStudy stores a new study, or returns ErrExists.
func (t *Tx) AddStudy(settings *pb.Study) (*Study, error) { return t.AddStudyOf(settings, "") }

// AddStudyOf is AddStudy for a study whose records are to have ids like one that they had before.
func (t *Tx) AddStudyOf(settings *pb.Study, recordID string) (*Study, error) {
	id := rand.Int64()
	if _, ending, found := strings.Cut(recordID, "-"); found {
		low, _ := strconv.ParseUint(ending, 16, 16) // With a bad ending, the ids will not match.
		id = id&^0xffff | int64(low)
	}
	s := &Study{Name: settings.GetName()}
	err := t.scan([]any{&s.ID}, `INSERT INTO studies (id, name) VALUES ($1, $2) ON CONFLICT (name) DO NOTHING RETURNING id`,
		id, s.Name)
	if errors.Is(err, ErrNotFound) {
		return nil, ErrExists
	} else if err != nil {
		return nil, err
	}
	if err := t.SaveSettings(s, settings); err != nil {
		return nil, err
	}
	return s, t.SaveStudy(s)
}

// SaveStudy stores the counters as a new revision.
func (t *Tx) SaveStudy(s *Study) error {
	s.Revision++
	return t.exec(`UPDATE studies SET revision = $2, settings_revision = $3, history_revision = $4,
		candidate_count = $5, observation_count = $6, last_round = $7, last_result_round = $8 WHERE id = $1`,
		s.ID, s.Revision, s.SettingsRevision, s.HistoryRevision,
		s.CandidateCount, s.ObservationCount, s.LastRound, s.LastResultRound)
}

// DeleteStudy removes the study with all its records and receipts, but for those that have no
// reply: they are of earlier deletions, whose retries must not remove a later study of that name.
func (t *Tx) DeleteStudy(s *Study) error {
	if err := t.exec(`DELETE FROM receipts WHERE study_name = $1 AND length(reply) > 0`, s.Name); err != nil {
		return err
	}
	return t.exec(`DELETE FROM studies WHERE id = $1`, s.ID)
}

// Settings returns the study's settings.
func (t *Tx) Settings(s *Study) (*pb.Study, error) {
	var record, points []byte
	if err := t.scan([]any{&record, &points}, `SELECT record, points FROM settings WHERE study_id = $1`, s.ID); err != nil {
		return nil, err
	}
	settings := &pb.Study{}
	return settings, errors.Join(decode(record, settings), decode(points, settings))
}

// SaveSettings replaces the study's settings.
func (t *Tx) SaveSettings(s *Study, settings *pb.Study) error {
	record := proto.CloneOf(settings)
	points, err := proto.Marshal(&pb.Study{Points: record.GetPoints()})
	if err != nil {
		return err
	}
	record.Points = nil
	s.SettingsRevision = rand.Int64()
	return t.save(record, `INSERT INTO settings (study_id, points, record) VALUES ($1, $2, $3)
		ON CONFLICT (study_id) DO UPDATE SET points = excluded.points, record = excluded.record`, s.ID, points)
}

// Studies returns, in order of name and without points, the studies whose name comes after after.
func (t *Tx) Studies(after string, limit int) iter.Seq2[*pb.Study, error] {
	return records[pb.Study](t, `SELECT record FROM studies JOIN settings ON study_id = id
		WHERE name > $1 ORDER BY name LIMIT $2`, after, limit)
}

// recordID names the study's numbered record, as in "c12-7f3a". The letter keeps spreadsheets
// from reading a number or a date, and the ending keeps a result meant for another study, or
// for an earlier one of the same name, from being filed under the wrong cell.
func (s *Study) recordID(kind string, number int64) string {
	return fmt.Sprintf("%s%d-%04x", kind, number, uint16(s.ID))
}

// recordNumber undoes recordID. It returns 0, which no record has, for any other text.
func (s *Study) recordNumber(kind, id string) int64 {
	digits, _, _ := strings.Cut(strings.TrimPrefix(id, kind), "-")
	number, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || id != s.recordID(kind, number) {
		return 0
	}
	return number
}
