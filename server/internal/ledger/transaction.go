package ledger

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// idleReceiptLifetime is how long the reply to a request without effect is kept. Workers that
// wait send such requests for days.
const idleReceiptLifetime = time.Hour

// A Transaction is a store transaction about one study, at one moment.
type Transaction struct {
	*store.Tx
	Study    *store.Study
	Settings *study.Settings
	Now      time.Time
	// Changed is set by a write that has an effect, which makes a new revision of the study.
	Changed bool
}

// begin finds the study with find, which is tx.Study or tx.LockStudy.
func (h *Handle) begin(tx *store.Tx, find func(name string) (*store.Study, error)) (*Transaction, error) {
	record, err := find(h.name)
	if err != nil {
		return nil, err
	}
	settings, err := h.settingsOf(tx, record)
	return &Transaction{Tx: tx, Study: record, Settings: settings, Now: h.ledger.now()}, err
}

// Read calls read on the study as it is now.
func (h *Handle) Read(ctx context.Context, read func(*Transaction) error) error {
	return h.ledger.store.Read(ctx, func(tx *store.Tx) error {
		t, err := h.begin(tx, tx.Study)
		if err != nil {
			return missing(err, "study", "study", h.name)
		}
		return read(t)
	})
}

// Write calls change, which fills in reply, with the study locked. If req has a request_id that
// has been answered, reply is filled in with that answer instead.
func (h *Handle) Write(ctx context.Context, req, reply proto.Message, change func(*Transaction) error) error {
	r, err := receiptOf(h.name, req)
	if err != nil {
		return err
	}
	changed := false
	err = h.ledger.store.Write(ctx, h.name, func(tx *store.Tx) error {
		t, notFound := h.begin(tx, tx.LockStudy)
		if notFound != nil && !errors.Is(notFound, store.ErrNotFound) {
			return notFound
		}
		// Under the lock, to wait for a twin in flight; without a study too, for DeleteStudy.
		if answered, err := r.replay(tx, reply); answered || err != nil {
			return err
		}
		if notFound != nil {
			return missing(notFound, "study", "study", h.name)
		}
		if err := change(t); err != nil {
			return err
		}
		if changed = t.Changed; changed {
			if err := tx.SaveStudy(t.Study); err != nil {
				return err
			}
		}
		return r.keep(t, reply)
	})
	if err == nil && changed {
		h.announce()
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
	if err := refusal.CheckLength("request_id", id, refusal.MaxNameLength); err != nil {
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
		return false, refusal.Invalid("request_id", "is %s, which was used for a request with other content; each new request needs a new id",
			refusal.Quote(r.requestID))
	}
	return true, nil
}

func (r *receipt) keep(t *Transaction, reply proto.Message) error {
	switch {
	case r == nil:
		return nil
	case t.Changed:
		return t.AddReceipt(r.Receipt, reply)
	}
	return t.AddExpiringReceipt(r.Receipt, reply, t.Now, idleReceiptLifetime)
}

// missing words the store's ErrNotFound for the field that held id. Other errors pass through.
func missing(err error, field, kind, id string) error {
	if errors.Is(err, store.ErrNotFound) {
		return refusal.New(codes.NotFound, field, "is %s, but there is no such %s", refusal.Quote(id), kind)
	}
	return err
}
