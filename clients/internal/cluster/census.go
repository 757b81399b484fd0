package cluster

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/words"
)

// longWait is the shortest wait for a start that is worth a word.
const longWait = 10 * time.Second

// A census sums up the batches that are under way. Retries are batches of their own.
type census struct {
	mu      sync.Mutex
	tallies map[*batch]tally
	queued  int
	reason  string
	told    map[string]bool // the reasons that the log has named
	toldOf  time.Duration   // the longest wait that it has named
}

type tally struct {
	submitted int            // tasks
	oldest    time.Time      // of the submissions
	queued    map[string]int // runs that have not started, by reason, which may be empty
	idle      int            // tasks that have not started
	wait      time.Duration  // the longest of theirs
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
			own.idle, own.wait = own.idle+1, max(own.wait, time.Since(t.submitted))
		}
		for _, r := range t.runs {
			if t.queued() || t.begun && !r.started {
				own.queued[t.reasonIfQueued()]++
			}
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
	all := c.sum()
	for _, t := range b.tasks {
		if reason := t.reasonIfQueued(); reason != "" && !c.told[reason] {
			c.told[reason] = true
			b.Logger.InfoContext(ctx, words.Count(own.queued[reason], "run")+" queued; Slurm's reason is "+reason)
		}
	}
	// The log names a wait each time that it has doubled, and at least once an hour.
	switch {
	case all.wait < c.toldOf:
		c.toldOf = 0
	case all.wait >= max(longWait, min(2*c.toldOf, c.toldOf+time.Hour)):
		c.toldOf = all.wait
		b.Logger.InfoContext(ctx, fmt.Sprintf("%s not yet started, waiting for %s", words.Count(all.idle, "task"), roughly(all.wait)))
	}
	if queued, reason := all.describe(); b.Queued != nil && (queued != c.queued || reason != c.reason) {
		c.queued, c.reason = queued, reason
		b.Queued(queued, reason)
	}
}

func (t *task) reasonIfQueued() string {
	if !t.queued() {
		return ""
	}
	return t.reason
}

func (c *census) sum() tally {
	all := tally{queued: map[string]int{}}
	for _, one := range c.tallies {
		all.submitted, all.idle, all.wait = all.submitted+one.submitted, all.idle+one.idle, max(all.wait, one.wait)
		for reason, count := range one.queued {
			all.queued[reason] += count
		}
	}
	return all
}

func (t tally) describe() (queued int, why string) {
	var reasons []string
	for _, reason := range slices.Sorted(maps.Keys(t.queued)) {
		queued, reasons = queued+t.queued[reason], append(reasons, when(reason != "", reason)...)
	}
	return queued, strings.Join(append(reasons, when(t.wait >= longWait, "waiting for "+roughly(t.wait))...), ", ")
}

func roughly(d time.Duration) string {
	switch {
	case d < 2*time.Minute:
		return words.Count(int(d.Seconds()), "second")
	case d < 2*time.Hour:
		return words.Count(int(d.Minutes()), "minute")
	default:
		return words.Count(int(d.Hours()), "hour")
	}
}

// age returns how long the oldest task has been in the scheduler's hands.
func (c *census) age() (age time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, tally := range c.tallies {
		age = max(age, time.Since(tally.oldest))
	}
	return age
}

// room returns how many of the wanted tasks a new array may have. A scheduler that throttles does so
// for each array by itself, so only one that is alone can be larger than the throttle.
func (c *census) room(wanted, throttle int, throttles bool) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	submitted := c.sum().submitted
	if throttle == 0 || throttles && submitted == 0 {
		return wanted
	}
	return min(wanted, max(throttle-submitted, 0))
}
