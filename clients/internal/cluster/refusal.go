package cluster

import (
	"regexp"
	"sync"
	"time"
)

// A refusal is what a failure to submit means. The exit code is the same for all, so they are told
// apart by the schedulers' own words. The user's line may call any of them, so all are looked for.
type refusal int

const (
	wrong    refusal = iota // it would fail again
	down                    // there is no job, but there may be later
	full                    // there is no job, but there may be a smaller one, or later
	tooLarge                // only a smaller array can do
	unknown                 // there may be a job
)

var refusals = []struct {
	refusal
	words *regexp.Regexp
}{
	// Grid Engine and PBS say this beside "Connection refused", which from Slurm leaves the job in doubt.
	{down, regexp.MustCompile(`unable to (send message to|contact) qmaster|cannot connect to server`)},
	// Slurm
	{down, regexp.MustCompile(`\(connect failure\)|in standby mode|problem talking to the database|partition not available`)},
	{unknown, regexp.MustCompile(`Unable to contact slurm controller|Socket timed out|Zero Bytes were|(Message|Communication) \w+ failure|` +
		`Unexpected (missing socket|message)|Protocol authentication error|Connection (reset|refused|timed out)|failed \((signal|context)`)},
	{full, regexp.MustCompile(`(Max|Grp)SubmitJob|MaxJobCount limit|job queue full|temporarily (unavailable|unable)|Unable to create job record`)},
	{tooLarge, regexp.MustCompile(`Invalid job array specification`)},
	// PBS
	{down, regexp.MustCompile(`Queue is not enabled`)},
	{full, regexp.MustCompile(`Maximum number of jobs|would exceed (queue \S+|complex)'s per-\w+ limit`)},
	{tooLarge, regexp.MustCompile(`Array job exceeds server or queue size limit`)},
	// LSF
	{down, regexp.MustCompile(`LSF is down|daemon not responding`)},
	{full, regexp.MustCompile(`Pending job threshold reached`)},
	{tooLarge, regexp.MustCompile(`Job array index too large`)},
	// Grid Engine
	{unknown, regexp.MustCompile(`failed receiving gdi request`)},
	{full, regexp.MustCompile(`only \d+ jobs are allowed per`)},
	{tooLarge, regexp.MustCompile(`a job with more than \d+ tasks`)},
}

func refusalOf(err error) refusal {
	for _, r := range refusals {
		if r.words.MatchString(err.Error()) {
			return r.refusal
		}
	}
	return wrong
}

const (
	firstPause   = 2 * time.Second
	longestPause = 2 * time.Minute
	largestArray = 1 << 20
)

// A backoff says when an array may be submitted again, and with how many tasks. All batches share one.
type backoff struct {
	mu    sync.Mutex
	due   time.Time
	pause time.Duration
	most  int  // 0 is no limit
	full  bool // the pause is for a submit limit
}

// allows returns how many of the wanted tasks may be submitted now.
func (b *backoff) allows(wanted int) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case time.Now().Before(b.due):
		return 0
	case b.most > 0:
		return min(wanted, b.most)
	}
	return wanted
}

func (b *backoff) accepted() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.pause, b.full, b.most = 0, false, min(2*b.most, largestArray)
}

// refused returns the pause after an array of that size was refused, and the size of the next.
func (b *backoff) refused(r refusal, size int) (time.Duration, int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.pause, b.full = min(max(2*b.pause, firstPause), longestPause), r == full
	if r == full || r == tooLarge {
		if b.most = max(size/2, 1); size > 1 {
			b.pause = firstPause
		}
		size = b.most
	}
	b.due = time.Now().Add(b.pause)
	return b.pause, size
}

// roomWasMade cuts short a wait for a submit limit, as one of our own tasks has ended.
func (b *backoff) roomWasMade() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if soon := time.Now().Add(firstPause); b.full && soon.Before(b.due) {
		b.due, b.pause = soon, firstPause
	}
}
