package service

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/server/internal/store"
)

// idleReceiptLifetime is how long the reply to a request without effect is kept. Workers that
// wait send such requests for days.
const idleReceiptLifetime = time.Hour

// A transaction is a store transaction about one study, at one moment.
type transaction struct {
	*store.Tx
	study    *store.Study
	settings *settings
	now      time.Time
	// changed is set by a write that has an effect, which makes a new revision of the study.
	changed bool
}

// begin finds the entry's study with find, which is tx.Study or tx.LockStudy.
func (s *Service) begin(tx *store.Tx, e *entry, find func(name string) (*store.Study, error)) (*transaction, error) {
	study, err := find(e.name)
	if err != nil {
		return nil, err
	}
	settings, err := e.settingsOf(tx, study)
	return &transaction{Tx: tx, study: study, settings: settings, now: s.now()}, err
}

func (s *Service) read(ctx context.Context, e *entry, read func(*transaction) error) error {
	return s.store.Read(ctx, func(tx *store.Tx) error {
		t, err := s.begin(tx, e, tx.Study)
		if err != nil {
			return missing(err, "study", "study", e.name)
		}
		return read(t)
	})
}

// write calls change, which fills in reply, with the study locked. If req has a request_id that
// has been answered, reply is filled in with that answer instead.
func (s *Service) write(ctx context.Context, e *entry, req, reply proto.Message, change func(*transaction) error) error {
	r, err := receiptOf(e.name, req)
	if err != nil {
		return err
	}
	changed := false
	err = s.store.Write(ctx, e.name, func(tx *store.Tx) error {
		t, notFound := s.begin(tx, e, tx.LockStudy)
		if notFound != nil && !errors.Is(notFound, store.ErrNotFound) {
			return notFound
		}
		// Under the lock, to wait for a twin in flight; without a study too, for DeleteStudy.
		if answered, err := r.replay(tx, reply); answered || err != nil {
			return err
		}
		if notFound != nil {
			return missing(notFound, "study", "study", e.name)
		}
		if err := change(t); err != nil {
			return err
		}
		if changed = t.changed; changed {
			if err := tx.SaveStudy(t.study); err != nil {
				return err
			}
		}
		return r.keep(t, reply)
	})
	if err == nil && changed {
		e.announce()
	}
	return err
}

// A receipt makes a request safe to repeat. That of a request without an id is nil, and does nothing.
type receipt struct {
	store.Receipt
	requestID string
}

func receiptOf(study string, req proto.Message) (*receipt, error) {
	identified, ok := req.(interface{ GetRequestId() string })
	if !ok || identified.GetRequestId() == "" {
		return nil, nil
	}
	id := identified.GetRequestId()
	if err := checkLength("request_id", id, maxNameLength); err != nil {
		return nil, err
	}
	content, err := proto.MarshalOptions{Deterministic: true}.Marshal(req)
	if err != nil {
		return nil, err
	}
	return &receipt{requestID: id, Receipt: store.Receipt{
		Study:  study,
		Key:    fmt.Sprintf("%s %+q", req.ProtoReflect().Descriptor().Name(), id), // PostgreSQL's text has no NUL.
		Digest: fmt.Sprintf("%x", sha256.Sum256(content)),
	}}, nil
}

// replay reports whether the request has been answered, and if so reads that answer into reply.
func (r *receipt) replay(tx *store.Tx, reply proto.Message) (bool, error) {
	if r == nil {
		return false, nil
	}
	switch digest, err := tx.Reply(r.Receipt, reply); {
	case errors.Is(err, store.ErrNotFound):
		return false, nil
	case err != nil:
		return false, err
	case digest != r.Digest:
		return false, invalid("request_id", "is %s, which was used for a request with other content; each new request needs a new id",
			quote(r.requestID))
	}
	return true, nil
}

func (r *receipt) keep(t *transaction, reply proto.Message) error {
	switch {
	case r == nil:
		return nil
	case t.changed:
		return t.AddReceipt(r.Receipt, reply)
	}
	return t.AddExpiringReceipt(r.Receipt, reply, t.now, idleReceiptLifetime)
}
