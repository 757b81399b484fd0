//go:build linux

package cluster

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/leadline-opt/leadline/clients/internal/drive"
	"github.com/leadline-opt/leadline/clients/internal/runner"
	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"
)

// The clock is the test's, so a quarter of an hour takes only as long as the calls.
func TestADriverOutwaitsSlurmWithoutPesteringIt(t *testing.T) {
	const down = `echo 'Unable to contact slurm controller (connect failure)' >&2; exit 1`
	for name, c := range map[string]struct {
		sbatch, squeue string
		least, most    int
	}{
		"a long queue":           {`echo 7; echo "$*" | sed 's/.* //' >"$0.script"`, `echo "0|7|PENDING|1|p|Priority|$(cat "${0%/*}/sbatch.script")"`, 25, 40},
		"an outage in the queue": {"echo 7", down, 25, 40},
		"an outage at the start": {down, "", 10, 15},
	} {
		dir := t.TempDir()
		for program, script := range map[string]string{"sbatch": c.sbatch, "squeue": c.squeue} {
			if err := os.WriteFile(filepath.Join(dir, program), []byte("#!/bin/sh\necho >>\"${0%/*}/calls\"\n"+script+"\n"), 0o777); err != nil {
				t.Fatal(err)
			}
		}
		t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 15*time.Minute)
			defer cancel()
			r := &Runner{
				Scheduler: slurm, Command: runner.Command{"true"}, Journal: runner.Journal{Dir: dir},
				LostAfter: DefaultLostAfter, Logger: slog.New(slog.DiscardHandler),
			}
			r.Run(ctx, []*leadlinev1.Candidate{{Id: "a"}}, func(outcomes ...drive.Outcome) {
				if ctx.Err() == nil {
					t.Errorf("%s: it gave up with %v", name, outcomes[0].Err)
				}
			})
		})
		text, _ := os.ReadFile(filepath.Join(dir, "calls"))
		if calls := strings.Count(string(text), "\n"); calls < c.least || calls > c.most {
			t.Errorf("%s: %d calls", name, calls)
		}
	}
}
