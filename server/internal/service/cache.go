package service

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/leadline-opt/leadline/server/internal/store"
)

// The cache keeps the studies last used while there are at most this many, of at most this
// estimated size. Studies in use, and the last one used, always stay.
const (
	maxCachedStudies = 64
	maxCachedBytes   = 1 << 30
)

// A cache holds what this process remembers about studies. None of it is needed for a right
// answer: every use is checked against the store.
type cache struct {
	mu      sync.Mutex
	entries map[string]*entry
	uses    uint64
}

// An entry is the cache's part for one study name.
type entry struct {
	name       string
	suggesting *semaphore.Weighted // one suggestion at a time, in order of arrival
	computing  *semaphore.Weighted // the study's share of the server's slots

	// Guarded by cache.mu.
	users   int
	lastUse uint64
	bytes   int

	mu          sync.Mutex
	settings    *settings
	settingsKey settingsKey
	fitted      *fit
	fitting     *fitting
	rounds      roundCache     // of the last snapshot; replaced, never changed
	unclaimed   []*computation // oldest first
	changes     chan struct{}  // closed at the next write
}

// A settingsKey identifies one version of one study's settings.
type settingsKey struct{ study, revision int64 }

func settingsKeyOf(study *store.Study) settingsKey {
	return settingsKey{study.ID, study.SettingsRevision}
}

func (c *cache) acquire(name string, slots int64) *entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.entries[name]
	if e == nil {
		e = &entry{name: name, suggesting: semaphore.NewWeighted(1), computing: semaphore.NewWeighted(slots)}
		if c.entries == nil {
			c.entries = map[string]*entry{}
		}
		c.entries[name] = e
	}
	e.users++
	return e
}

func (c *cache) release(e *entry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.uses++
	before := e.bytes
	e.users, e.lastUse, e.bytes = e.users-1, c.uses, e.estimateBytes()
	if e.users == 0 && e.bytes == 0 {
		delete(c.entries, e.name)
	} else if e.bytes > before || len(c.entries) > maxCachedStudies {
		c.evict()
	}
}

func (c *cache) evict() {
	entries := make([]*entry, 0, len(c.entries))
	for _, e := range c.entries {
		entries = append(entries, e)
	}
	slices.SortFunc(entries, func(a, b *entry) int { return cmp.Compare(b.lastUse, a.lastUse) })
	bytes := 0
	for i, e := range entries {
		if i > 0 && e.users == 0 && (i >= maxCachedStudies || bytes+e.bytes > maxCachedBytes) {
			delete(c.entries, e.name)
		} else {
			bytes += e.bytes
		}
	}
}

// estimateBytes is a rough size of what the entry holds, and 0 if that is nothing.
func (e *entry) estimateBytes() int {
	const (
		perStudy  = 4 << 10
		perRecord = 512     // a point or an observation, which are protobuf maps
		perBelief = 1 << 20 // what it keeps of its scan of the space
		perPair   = 32      // of emulated cells, in the Cholesky factors of one metric
		// mostEmulated is how many cells core's emulators take.
		mostEmulated = 2000
	)
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.settings == nil {
		return 0
	}
	bytes := perStudy + perRecord*len(e.settings.study.GetPoints())
	if e.fitted != nil {
		n, metrics := min(len(e.fitted.observed), mostEmulated), len(e.settings.searchedMetrics())
		bytes += perBelief*e.settings.questions() + perRecord*len(e.fitted.observations) + perPair*metrics*n*n
	}
	return bytes
}

// settingsOf returns the settings of study, from tx unless they are cached.
func (e *entry) settingsOf(tx *store.Tx, study *store.Study) (*settings, error) {
	e.mu.Lock()
	cached, key := e.settings, e.settingsKey
	e.mu.Unlock()
	if cached != nil && key == settingsKeyOf(study) {
		return cached, nil
	}
	stored, err := tx.Settings(study)
	if err != nil {
		return nil, err
	}
	loaded, err := newSettings(stored)
	if err != nil {
		// Not wrapped: the request is not at fault.
		return nil, fmt.Errorf("the stored settings of %s are not valid: %s", quote(e.name), err.Error())
	}
	e.keepSettings(study, loaded)
	return loaded, nil
}

func (e *entry) keepSettings(study *store.Study, s *settings) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.settings, e.settingsKey = s, settingsKeyOf(study)
}

// forget frees the memory of a study that has been deleted.
func (e *entry) forget() {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, c := range e.unclaimed {
		c.cancel()
	}
	e.settings, e.fitted, e.rounds, e.unclaimed = nil, nil, nil, nil
}

// nextChange returns a channel that is closed when this process next changes the study.
func (e *entry) nextChange() <-chan struct{} {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.changes == nil {
		e.changes = make(chan struct{})
	}
	return e.changes
}

func (e *entry) announce() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.changes != nil {
		close(e.changes)
		e.changes = nil
	}
}
