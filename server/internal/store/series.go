package store

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// An observation's record never holds its series. They have a row of their own, and are read only
// by those who ask for them.

// cellHash is the same for observations of one cell, even after rounding, and for few others. It is
// stored, so it may never change. It is nil for what is no block of futures.
func cellHash(o *pb.Observation) *int64 {
	if o.GetFirstIteration() == 0 {
		return nil
	}
	var text []byte
	for _, name := range slices.Sorted(maps.Keys(o.GetParameters())) {
		text = fmt.Appendf(text, "%q%.8g", name, o.GetParameters()[name]+0) // -0 + 0 is 0.
	}
	for _, name := range slices.Sorted(maps.Keys(o.GetLabels())) {
		text = fmt.Appendf(text, "%q%q", name, o.GetLabels()[name])
	}
	digest := sha256.Sum256(text)
	return new(int64(binary.BigEndian.Uint64(digest[:])))
}

// BlocksNear returns, oldest first, the blocks and failed blocks whose cell is that of the block o
// to eight digits.
func (t *Tx) BlocksNear(s *Study, o *pb.Observation) iter.Seq2[*pb.Observation, error] {
	return records[pb.Observation](t, `SELECT record FROM observations WHERE study_id = $1 AND cell = $2 ORDER BY number`,
		s.ID, cellHash(o))
}

// SaveSeries adds or replaces the series of an observation.
func (t *Tx) SaveSeries(s *Study, id string, series []*pb.Series) error {
	shape := &pb.Observation{}
	for _, one := range series {
		shape.Series = append(shape.Series, &pb.Series{Name: one.GetName(), Years: one.GetYears()})
	}
	encoded, err := proto.Marshal(shape)
	if err != nil {
		return err
	}
	s.reviseHistory()
	return t.save(&pb.Observation{Series: series}, `INSERT INTO series (study_id, number, revision, shape, record) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (study_id, number) DO UPDATE SET revision = excluded.revision, shape = excluded.shape, record = excluded.record`,
		s.ID, s.ObservationNumber(id), rand.Int64(), encoded)
}

// Series returns the series of an observation, or ErrNotFound if it has none.
func (t *Tx) Series(s *Study, id string) ([]*pb.Series, error) {
	o, err := first(records[pb.Observation](t, `SELECT record FROM series WHERE study_id = $1 AND number = $2`, s.ID, s.ObservationNumber(id)))
	return o.GetSeries(), err
}

// Shape is Series without the values.
func (t *Tx) Shape(s *Study, id string) ([]*pb.Series, error) {
	o, err := first(records[pb.Observation](t, `SELECT shape FROM series WHERE study_id = $1 AND number = $2`, s.ID, s.ObservationNumber(id)))
	return o.GetSeries(), err
}

// SeriesRevisions returns a number for the id of each observation that has series. Series that were
// read under the same number are still those that are stored.
func (t *Tx) SeriesRevisions(s *Study) (map[string]int64, error) {
	t.renew()
	rows, err := t.tx.QueryContext(t.ctx, `SELECT number, revision FROM series WHERE study_id = $1`, s.ID)
	if err != nil {
		return nil, classify(t.ctx, err)
	}
	defer rows.Close()
	revisions := map[string]int64{}
	for rows.Next() {
		var number, revision int64
		if err := rows.Scan(&number, &revision); err != nil {
			return nil, classify(t.ctx, err)
		}
		revisions[s.recordID(observationKind, number)] = revision
	}
	return revisions, classify(t.ctx, rows.Err())
}
