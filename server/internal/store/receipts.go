package store

import (
	"time"

	"google.golang.org/protobuf/proto"
)

// A Receipt identifies a request that has been answered, so that a retry gets the same reply.
type Receipt struct {
	// Study is the study's name, and Key is unique among its requests.
	Study, Key string
	// Digest stands for the request's content.
	Digest string
}

// Reply reads the reply stored under r's study and key, and returns the digest that it was
// stored with, or ErrNotFound.
func (t *Tx) Reply(r Receipt, reply proto.Message) (digest string, err error) {
	var encoded []byte
	err = t.scan([]any{&digest, &encoded}, `SELECT digest, reply FROM receipts WHERE study_name = $1 AND request_key = $2`,
		r.Study, r.Key)
	if err != nil {
		return "", err
	}
	return digest, decode(encoded, reply)
}

// AddReceipt keeps the reply for as long as the study exists.
func (t *Tx) AddReceipt(r Receipt, reply proto.Message) error {
	return t.addReceipt(r, reply, nil)
}

// AddExpiringReceipt keeps the reply for at least lifetime, and clears away the study's
// receipts that have expired.
func (t *Tx) AddExpiringReceipt(r Receipt, reply proto.Message, now time.Time, lifetime time.Duration) error {
	if err := t.exec(`DELETE FROM receipts WHERE study_name = $1 AND expire_time < $2`, r.Study, now.Unix()); err != nil {
		return err
	}
	return t.addReceipt(r, reply, new(now.Add(lifetime).Unix()))
}

func (t *Tx) addReceipt(r Receipt, reply proto.Message, expireTime *int64) error {
	return t.save(reply, `INSERT INTO receipts (study_name, request_key, digest, expire_time, reply) VALUES ($1, $2, $3, $4, $5)`,
		r.Study, r.Key, r.Digest, expireTime)
}
