package slurm

import (
	"strings"
	"testing"
	"time"

	leadlinev1 "github.com/leadline-opt/leadline/gen/go/leadline/v1"

	"github.com/leadline-opt/leadline/clients/internal/runner"
)

func TestShortRunsAskForLessTimeUntilOneIsRepeated(t *testing.T) {
	journal := runner.Journal{Dir: t.TempDir(), Study: &leadlinev1.Study{Iterations: &leadlinev1.Iterations{Full: 1000}}}
	short := []*task{newTask(&leadlinev1.Candidate{Id: "a", Iterations: 50}), newTask(&leadlinev1.Candidate{Id: "b", Iterations: 75})}
	for options, want := range map[string]string{
		"": "--time=15", "--time=4:00:00": "--time=60", "--mem=1G -t 240": "--time=60", "-t239:59": "--time=60", "--time=9 --time 0-4": "--time=60",
		"--time=1-0:40": "--time=370", "--time=1": "", "--time=UNLIMITED": "", "--time=0": "", "--time-min=50": "", "--signal=USR1@600": "",
	} {
		r := &Runner{Journal: journal, Options: strings.Fields(options), Timeout: time.Hour}
		if got := strings.Join(r.shorterTime(short), " "); got != want {
			t.Errorf("%q: got %q, want %q", options, got, want)
		}
	}
	r := &Runner{Journal: journal, Timeout: time.Hour}
	if got := r.shorterTime(append(short, newTask(&leadlinev1.Candidate{Id: "c", Iterations: 1000}))); got != nil {
		t.Errorf("beside a full run, got %q", got)
	}
	for try := range 2 {
		if _, err := journal.NewRun(short[0].Candidate); err != nil || (r.shorterTime(short) == nil) != (try == 1) {
			t.Errorf("try %d: got %q, %v", try+1, r.shorterTime(short), err)
		}
	}
}
