package slurm

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/runner"
)

const (
	completed = "COMPLETED"
	failed    = "FAILED"

	callTimeout = 5 * time.Minute
)

// endStates are the states of squeue(1) that a task does not leave.
var endStates = []string{
	completed, failed, "BOOT_FAIL", "CANCELLED", "DEADLINE", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT",
}

// A snapshot is the state of the user's tasks at one time. It needs no accounting database, but
// Slurm forgets a task some minutes after its end.
type snapshot struct {
	time   time.Time
	states map[taskID]string
}

// A queue shares calls of squeue between all the batches that are waiting.
type queue struct {
	mu        sync.Mutex
	snapshots map[string]snapshot // by cluster
	asked     map[string]time.Time
	down      bool
}

// view returns the latest snapshot, and first asks for a new one if it last did so over maxAge
// ago. Only the first failure in a row is returned.
func (q *queue) view(ctx context.Context, cluster string, maxAge time.Duration) (snapshot, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if time.Since(q.asked[cluster]) < maxAge {
		return q.snapshots[cluster], nil
	}
	if q.asked == nil {
		q.asked, q.snapshots = map[string]time.Time{}, map[string]snapshot{}
	}
	arguments := []string{"--me", "--all", "--array", "--noheader", "--states=all", "--format=%K %T %o"}
	if cluster != "" {
		arguments = append(arguments, "--clusters="+cluster)
	}
	start := time.Now()
	listing, err := call(ctx, "squeue", arguments...)
	q.asked[cluster] = time.Now()
	wasDown := q.down
	if q.down = err != nil; !q.down {
		q.snapshots[cluster] = snapshot{time: start, states: parseStates(listing)}
	} else if wasDown {
		err = nil
	}
	return q.snapshots[cluster], err
}

func parseStates(listing string) map[taskID]string {
	states := map[taskID]string{}
	for line := range strings.Lines(listing) {
		if fields := strings.SplitN(strings.TrimSpace(line), " ", 3); len(fields) == 3 {
			states[taskID{script: filepath.Base(fields[2]), index: fields[0]}] = fields[1]
		}
	}
	return states
}

// call runs one of Slurm's programs and returns what it printed.
func call(ctx context.Context, program string, arguments ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, arguments...)
	// A user's defaults for squeue would hide tasks.
	cmd.Env = slices.DeleteFunc(runner.Environ(), func(pair string) bool { return strings.HasPrefix(pair, "SQUEUE_") })
	var complaint strings.Builder
	cmd.Stderr = &complaint
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w)\n%s", program, err, strings.TrimSpace(complaint.String()))
	}
	return strings.TrimSpace(string(output)), nil
}
