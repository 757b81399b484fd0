package cluster

import (
	"context"
	"log/slog"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

// A listing is squeue's line about one task.
type listing struct{ job, state, nodes, partitions, reason string }

// A snapshot is the state of the user's tasks at one time. It needs no accounting database, but
// Slurm forgets a task some minutes after its end.
type snapshot struct {
	time  time.Time
	tasks map[taskID]listing
	stale bool // Slurm has not answered since
}

// A queue shares calls of squeue between all the batches that are waiting.
type queue struct {
	mu        sync.Mutex
	snapshots map[string]snapshot // by cluster
	asked     map[string]time.Time
	down      bool
}

// view returns the latest snapshot, or the zero one if that is from before since. It first asks
// for a new one if both since and the last call are at least interval ago.
func (q *queue) view(ctx context.Context, logger *slog.Logger, cluster string, since time.Time, interval time.Duration) snapshot {
	q.mu.Lock()
	defer q.mu.Unlock()
	if time.Since(since) >= interval && time.Since(q.asked[cluster]) >= max(interval, fastestLastWord) {
		q.ask(ctx, logger, cluster)
	}
	if latest := q.snapshots[cluster]; latest.time.After(since) {
		latest.stale = q.down
		return latest
	}
	return snapshot{}
}

func (q *queue) ask(ctx context.Context, logger *slog.Logger, cluster string) {
	if q.asked == nil {
		q.asked, q.snapshots = map[string]time.Time{}, map[string]snapshot{}
	}
	start := time.Now()
	text, err := call(ctx, "squeue", onCluster(cluster, "--me", "--all", "--array", "--noheader", "--states=all", "--format=%K|%F|%T|%D|%P|%r|%o")...)
	q.asked[cluster] = time.Now()
	switch {
	case ctx.Err() != nil:
	case err != nil && !q.down:
		logger.WarnContext(ctx, "Slurm does not answer; still waiting for the tasks", "error", err)
	case err == nil && q.down:
		logger.InfoContext(ctx, "Slurm answers again")
	}
	if q.down = err != nil; !q.down {
		q.snapshots[cluster] = snapshot{time: start, tasks: parseListings(text)}
	}
}

func parseListings(text string) map[taskID]listing {
	tasks := map[taskID]listing{}
	for line := range strings.Lines(text) {
		if f := strings.SplitN(strings.TrimSpace(line), "|", 7); len(f) == 7 {
			tasks[taskID{script: filepath.Base(f[6]), index: f[0]}] = listing{job: f[1], state: f[2], nodes: f[3], partitions: f[4], reason: f[5]}
		}
	}
	return tasks
}

func onCluster(cluster string, arguments ...string) []string {
	if cluster == "" {
		return arguments
	}
	return append([]string{"--clusters=" + cluster}, arguments...)
}
