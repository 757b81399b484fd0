package store

import (
	"errors"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// provenanceKey files a study's provenance among its receipts, which last as long as it does, so
// that every version of the schema can hold it. The key of a request begins with its message's name.
const provenanceKey = "provenance"

// Provenance returns what has made the study's results. It is empty if nothing is known.
func (t *Tx) Provenance(s *Study) (*pb.Provenance, error) {
	provenance := &pb.Provenance{}
	if _, err := t.Reply(Receipt{Study: s.Name, Key: provenanceKey}, provenance); err != nil && !errors.Is(err, ErrNotFound) {
		return nil, err
	}
	return provenance, nil
}

// SaveProvenance replaces the study's provenance, which counts as part of its history.
func (t *Tx) SaveProvenance(s *Study, provenance *pb.Provenance) error {
	s.reviseHistory()
	return t.save(provenance, `INSERT INTO receipts (study_name, request_key, digest, reply) VALUES ($1, $2, '', $3)
		ON CONFLICT (study_name, request_key) DO UPDATE SET reply = excluded.reply`, s.Name, provenanceKey)
}
