// Package ledger makes every write to a study: its settings, leases, observations and the replies
// to request ids. A write holds the study's lock for one short transaction, and never fits.
package ledger

import (
	"fmt"
	"sync"
	"time"

	"github.com/leadline-opt/leadline/server/internal/refusal"
	"github.com/leadline-opt/leadline/server/internal/store"
	"github.com/leadline-opt/leadline/server/internal/study"
)

// A Ledger is the studies of one store.
type Ledger struct {
	store *store.Store
	now   func() time.Time
}

// New returns the ledger of db, whose leases run out by the clock now.
func New(db *store.Store, now func() time.Time) *Ledger { return &Ledger{db, now} }

// ReadOnly reports whether every write is refused.
func (l *Ledger) ReadOnly() bool { return l.store.ReadOnly() }

// A Handle reaches the study of one name, which need not exist. It is worth keeping, since it
// remembers the checked settings and tells those who wait of its writes.
type Handle struct {
	ledger *Ledger
	name   string

	mu          sync.Mutex
	settings    *study.Settings
	settingsKey settingsKey
	changes     chan struct{} // closed at the next write
}

// Handle returns a new handle.
func (l *Ledger) Handle(name string) *Handle { return &Handle{ledger: l, name: name} }

// LastSettings returns the settings that the handle remembers, or nil. They may be out of date.
func (h *Handle) LastSettings() *study.Settings {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.settings
}

// A settingsKey identifies one version of one study's settings.
type settingsKey struct{ study, revision int64 }

func settingsKeyOf(record *store.Study) settingsKey {
	return settingsKey{record.ID, record.SettingsRevision}
}

// settingsOf returns the settings of a study, from tx unless they are cached.
func (h *Handle) settingsOf(tx *store.Tx, record *store.Study) (*study.Settings, error) {
	h.mu.Lock()
	cached, key := h.settings, h.settingsKey
	h.mu.Unlock()
	if cached != nil && key == settingsKeyOf(record) {
		return cached, nil
	}
	stored, err := tx.Settings(record)
	if err != nil {
		return nil, err
	}
	loaded, err := study.New(stored)
	if err != nil {
		// Not wrapped: the request is not at fault.
		return nil, fmt.Errorf("the stored settings of %s are not valid: %s", refusal.Quote(h.name), err.Error())
	}
	h.keepSettings(record, loaded)
	return loaded, nil
}

func (h *Handle) keepSettings(record *store.Study, s *study.Settings) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.settings, h.settingsKey = s, settingsKeyOf(record)
}

// NextChange returns a channel that is closed when this process next changes the study.
func (h *Handle) NextChange() <-chan struct{} {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.changes == nil {
		h.changes = make(chan struct{})
	}
	return h.changes
}

func (h *Handle) announce() {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.changes != nil {
		close(h.changes)
		h.changes = nil
	}
}
