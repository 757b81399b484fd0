package store

import (
	"iter"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

const candidateKind = "c"

// CandidateNumber returns a candidate's place in the study, from 1, or 0 if id is not the study's.
func (s *Study) CandidateNumber(id string) int64 { return s.recordNumber(candidateKind, id) }

// Settled reports whether c is neither leased nor queued.
func Settled(c *pb.Candidate) bool {
	return c.GetState() != pb.CandidateState_CANDIDATE_STATE_LEASED && c.GetState() != pb.CandidateState_CANDIDATE_STATE_QUEUED
}

// AddCandidate gives c its id and stores it.
func (t *Tx) AddCandidate(s *Study, c *pb.Candidate) error {
	s.CandidateCount++
	s.LastRound = max(s.LastRound, c.GetRound())
	c.Id = s.recordID(candidateKind, s.CandidateCount)
	return t.save(c, `INSERT INTO candidates (study_id, number, settled, record) VALUES ($1, $2, $3, $4)`,
		s.ID, s.CandidateCount, Settled(c))
}

// SaveCandidate stores the changes to c.
func (t *Tx) SaveCandidate(s *Study, c *pb.Candidate) error {
	return t.save(c, `UPDATE candidates SET settled = $3, record = $4 WHERE study_id = $1 AND number = $2`,
		s.ID, s.CandidateNumber(c.GetId()), Settled(c))
}

// Candidate returns the candidate with that id, or ErrNotFound.
func (t *Tx) Candidate(s *Study, id string) (*pb.Candidate, error) {
	return first(records[pb.Candidate](t, `SELECT record FROM candidates WHERE study_id = $1 AND number = $2`,
		s.ID, s.CandidateNumber(id)))
}

// Candidates returns the candidates whose number is above after, oldest first.
func (t *Tx) Candidates(s *Study, after int64) iter.Seq2[*pb.Candidate, error] {
	return records[pb.Candidate](t, `SELECT record FROM candidates WHERE study_id = $1 AND number > $2 ORDER BY number`,
		s.ID, after)
}

// OpenCandidates is Candidates without those that are [Settled].
func (t *Tx) OpenCandidates(s *Study, after int64) iter.Seq2[*pb.Candidate, error] {
	return records[pb.Candidate](t, `SELECT record FROM candidates WHERE study_id = $1 AND number > $2 AND NOT settled
		ORDER BY number`, s.ID, after)
}
