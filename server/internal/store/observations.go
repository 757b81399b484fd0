package store

import (
	"iter"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const observationKind = "o"

// ObservationNumber returns an observation's place in the study, from 1, or 0 if id is not the
// study's.
func (s *Study) ObservationNumber(id string) int64 { return s.recordNumber(observationKind, id) }

// AddObservation gives o its id and stores it. Its series go to [Tx.SaveSeries] instead.
func (t *Tx) AddObservation(s *Study, o *pb.Observation) error {
	s.ObservationCount++
	s.reviseHistory()
	s.LastResultRound = max(s.LastResultRound, o.GetRound())
	o.Id = s.recordID(observationKind, s.ObservationCount)
	return t.save(o, `INSERT INTO observations (study_id, number, candidate_id, cell, record) VALUES ($1, $2, $3, $4, $5)`,
		s.ID, s.ObservationCount, o.GetCandidateId(), cellHash(o))
}

// SaveObservation stores the changes to o, whose candidate stays the same.
func (t *Tx) SaveObservation(s *Study, o *pb.Observation) error {
	s.reviseHistory()
	return t.save(o, `UPDATE observations SET cell = $3, record = $4 WHERE study_id = $1 AND number = $2`,
		s.ID, s.ObservationNumber(o.GetId()), cellHash(o))
}

// Observation returns the observation with that id, or ErrNotFound.
func (t *Tx) Observation(s *Study, id string) (*pb.Observation, error) {
	return first(records[pb.Observation](t, `SELECT record FROM observations WHERE study_id = $1 AND number = $2`,
		s.ID, s.ObservationNumber(id)))
}

// Observations returns the observations whose number is above after, oldest first.
func (t *Tx) Observations(s *Study, after int64) iter.Seq2[*pb.Observation, error] {
	return records[pb.Observation](t, `SELECT record FROM observations WHERE study_id = $1 AND number > $2 ORDER BY number`,
		s.ID, after)
}

// SomeObservations is Observations, but returns at most limit of them.
func (t *Tx) SomeObservations(s *Study, after int64, limit int) iter.Seq2[*pb.Observation, error] {
	return records[pb.Observation](t, `SELECT record FROM observations WHERE study_id = $1 AND number > $2 ORDER BY number LIMIT $3`,
		s.ID, after, limit)
}

// ObservationsOf returns the observations of one candidate, oldest first.
func (t *Tx) ObservationsOf(s *Study, candidateID string) iter.Seq2[*pb.Observation, error] {
	return records[pb.Observation](t, `SELECT record FROM observations WHERE study_id = $1 AND candidate_id = $2
		ORDER BY number`, s.ID, candidateID)
}
