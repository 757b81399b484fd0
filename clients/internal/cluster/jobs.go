package cluster

import (
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/runner"
)

const callTimeout = 5 * time.Minute

// A presence says whether a scheduler still has a job.
type presence int

const (
	unheard presence = iota // it cannot be asked, or gave no clear answer
	present
	absent
)

// jobs shares the answers about whole jobs between their tasks. A task that is cancelled before it
// starts leaves nothing in the folder, so only the scheduler can tell it from one that waits.
type jobs struct {
	mu      sync.Mutex
	answers map[string]answer
}

type answer struct {
	presence
	time time.Time
}

func (j *jobs) presence(ctx context.Context, t *task, interval time.Duration) presence {
	j.mu.Lock()
	defer j.mu.Unlock()
	s, last := t.scheduler, j.answers[t.job]
	if s.query == nil || min(time.Since(last.time), time.Since(t.since)) < interval {
		return last.presence
	}
	text, err := call(ctx, s.query[0], append(slices.Clone(s.query[1:]), t.job)...)
	if last.presence = present; err != nil {
		text, last.presence = err.Error(), unheard
	}
	if s.gone.MatchString(text) && (s.live == nil || !s.live.MatchString(text)) {
		last.presence = absent
	}
	if j.answers == nil {
		j.answers = map[string]answer{}
	}
	j.answers[t.job] = answer{last.presence, time.Now()}
	return last.presence
}

// unwanted matches a user's defaults that would hide tasks or keep a program from returning, and
// what a driver that is itself a task must not hand down to its own.
var unwanted = regexp.MustCompile(`^(SQUEUE_|SCANCEL_|(SBATCH_WAIT|SBATCH_ARRAY_INX|SLURM_RESTART_COUNT|` + strings.Join(taskVariables, "|") + `)=)`)

func environ() []string { return slices.DeleteFunc(runner.Environ(), unwanted.MatchString) }

// call runs one of a scheduler's programs and returns what it printed, its complaints last.
func call(ctx context.Context, program string, arguments ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, arguments...)
	var complaint strings.Builder
	// A cluster's wrapper that is killed may leave the program itself holding the pipes.
	cmd.Env, cmd.Stderr, cmd.WaitDelay = environ(), &complaint, submitGrace
	output, err := cmd.Output()
	if err != nil && (cmd.ProcessState == nil || !cmd.ProcessState.Success()) {
		return "", fmt.Errorf("%s failed (%w)\n%s", program, err, strings.TrimSpace(complaint.String()))
	}
	return strings.TrimSpace(string(output) + "\n" + complaint.String()), nil
}
