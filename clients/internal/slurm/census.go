package slurm

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

// A census sums up the batches that are under way. Retries are batches of their own.
type census struct {
	mu      sync.Mutex
	tallies map[*batch]tally
	queued  int
	reason  string
	told    map[string]bool // the reasons that the log has named
}

type tally struct {
	submitted int
	oldest    time.Time      // of the submissions
	queued    map[string]int // by reason, which may be empty
}

// count brings the census up to date with the batch, and tells what has changed.
func (b *batch) count(ctx context.Context) {
	own := tally{submitted: len(b.tasks), oldest: time.Now(), queued: map[string]int{}}
	if len(b.waiting) > 0 {
		own.queued["not yet submitted"] = len(b.waiting)
	}
	for _, t := range b.tasks {
		if t.since.Before(own.oldest) {
			own.oldest = t.since
		}
		if t.queued() {
			own.queued[t.reason]++
		}
	}

	c := &b.census
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.tallies == nil {
		c.tallies, c.told = map[*batch]tally{}, map[string]bool{}
	}
	if c.tallies[b] = own; len(b.tasks)+len(b.waiting) == 0 {
		delete(c.tallies, b)
	}
	for _, t := range b.tasks {
		if t.queued() && t.reason != "" && !c.told[t.reason] {
			c.told[t.reason] = true
			b.Logger.InfoContext(ctx, words.Count(own.queued[t.reason], "task")+" queued; Slurm's reason is "+t.reason)
		}
	}
	if queued, reason := c.sum(); b.Queued != nil && (queued != c.queued || reason != c.reason) {
		c.queued, c.reason = queued, reason
		b.Queued(queued, reason)
	}
}

func (c *census) sum() (queued int, reason string) {
	reasons := map[string]bool{}
	for _, tally := range c.tallies {
		for reason, count := range tally.queued {
			queued, reasons[reason] = queued+count, true
		}
	}
	delete(reasons, "")
	return queued, strings.Join(slices.Sorted(maps.Keys(reasons)), ", ")
}

// age returns how long the oldest task has been in Slurm's hands.
func (c *census) age() (age time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, tally := range c.tallies {
		age = max(age, time.Since(tally.oldest))
	}
	return age
}

// room returns how many of the wanted tasks a new array may have. Slurm throttles each array by
// itself, so only one that is alone can be larger than the throttle.
func (c *census) room(wanted, throttle int) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	submitted := 0
	for _, tally := range c.tallies {
		submitted += tally.submitted
	}
	if throttle == 0 || submitted == 0 {
		return wanted
	}
	return min(wanted, max(throttle-submitted, 0))
}
